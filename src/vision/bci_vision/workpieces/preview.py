"""A picture of the seam to come, by Eq. 2.4 of Li 2020. It is no thermal model."""

import cv2
import numpy as np

from bci_core.workpieces import WeldProcedure
from bci_vision.curves import resampled
from bci_vision.pictures import Picture, Points, as_rgb

# The paper's r in mm² and c in mm²/s. It gives no values; these make its own weld 6 mm wide and 2 mm high.
_R, _C = 28.6, 11.9
_COPPER = np.array([255, 170, 70])
_LIGHT = np.array([-0.4, -0.5, 0.77])


def seam_heights(shape: tuple[int, ...], path: Points, mm_per_px: float, weld: WeldProcedure) -> Points:
    """Millimetres at each pixel: the highest of the half ellipsoids along `path`, which is in pixels."""
    work, travel = np.radians([weld.work_angle_deg, weld.travel_angle_deg])
    along = _R / weld.stand_off_mm
    across = along / (np.sin(work) * np.cos(travel))
    reach = int(across / mm_per_px) + 1
    heights, centres = np.zeros(shape[:2]), resampled(path, 1.0)
    for (x, y), ahead in zip(centres, np.gradient(centres @ (1, 1j)), strict=True):
        rows, columns = (
            np.arange(max(int(at) - reach, 0), min(int(at) + reach + 2, size))
            for at, size in zip((y, x), heights.shape, strict=True)
        )
        offsets = mm_per_px * (columns - x + 1j * (rows[:, None] - y))
        turned = offsets * np.exp(1j * (travel - np.angle(ahead)))
        inside = np.maximum(1 - (turned.real / along) ** 2 - (turned.imag / across) ** 2, 0)
        patch = np.ix_(rows, columns)
        heights[patch] = np.maximum(heights[patch], _C / weld.speed_mm_s * np.sqrt(inside))
    return heights


def draw_seam(picture: Picture, path: Points, mm_per_px: float, weld: WeldProcedure) -> Picture:
    """The seam in relief, lit from the upper left."""
    heights = seam_heights(picture.shape, path, mm_per_px, weld)
    down, right = np.gradient(cv2.GaussianBlur(heights, (3, 3), 0), mm_per_px)
    seam = heights > 0
    normals = np.column_stack([-right[seam], -down[seam], np.ones(seam.sum())])
    shade = np.clip(normals @ _LIGHT / np.linalg.norm(normals, axis=1), 0, 1)
    canvas = as_rgb(picture).copy()
    canvas[seam] = np.outer(0.25 + 0.75 * shade, _COPPER)
    return canvas
