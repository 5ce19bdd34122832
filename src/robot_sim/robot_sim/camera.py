"""A pinhole camera on any scene, painted with OpenCV: perspective, shading, occlusion and noise.

It has no cast shadows or lens distortion, and shows of the arm only what the scene has: the gripper.
"""

from itertools import product

import cv2
import numpy as np
from pydantic import Field
from scipy.spatial.transform import Rotation

from bci_core.errors import BciError
from bci_core.settings import Settings
from bci_vision.calibration import TableCalibration
from bci_vision.pictures import Picture
from robot_bridges.joints import Vector
from robot_sim.scene import WANTED, Box, Scene

SIZE_PX = (640, 400)
_SUBPIXEL_BITS = 4
_NOISE, _NOISES = 2.5, 3
_NEAREST_M = 0.05
_FLAT_M = 0.002
_SIDE_LIGHT = 0.75
_TURN = np.linspace(0, 2 * np.pi, 32, endpoint=False)
_RIMS = {"box": np.array(list(product((-0.5, 0.5), repeat=2)))}
_CIRCLE = np.column_stack([np.cos(_TURN), np.sin(_TURN)]) / 2


class SimulatedCameraSettings(Settings):
    position_m: tuple[float, float, float] = Field(description="Where it is; a task sets it.")
    looks_at_m: tuple[float, float, float] = Field(description="What is in the middle of its picture.")
    width_m: float = Field(gt=0, le=10, description="How much the picture's width spans there.")
    rate_hz: float = Field(5.0, gt=0, le=12, description="Images a second, at most.")


class SimulatedCamera:
    def __init__(self, settings: SimulatedCameraSettings) -> None:
        self._lens = np.array(settings.position_m)
        ahead = np.subtract(settings.looks_at_m, self._lens)
        if ahead[2] >= 0:
            raise BciError("the simulated camera must look down at the table")
        right = np.cross(ahead, (0, 0, 1)) if ahead[:2].any() else np.array([1.0, 0, 0])
        axes = np.array([axis / np.linalg.norm(axis) for axis in (right, np.cross(ahead, right), ahead)])
        focal = SIZE_PX[0] * np.linalg.norm(ahead) / settings.width_m
        inner = np.array([[focal, 0, SIZE_PX[0] / 2], [0, focal, SIZE_PX[1] / 2], [0, 0, 1]])
        self._projection = inner @ np.column_stack([axes, -axes @ self._lens])
        self._random = np.random.default_rng(0)
        light = np.linspace(0.9, 1.05, SIZE_PX[0])[:, None]
        shape = (_NOISES, *SIZE_PX[::-1], 3)
        self._gains = (light + self._random.normal(0, _NOISE / 160, shape)).astype(np.float32)

    @property
    def calibration(self) -> TableCalibration:
        """What `bci vision calibrate` would find, were it exact."""
        return TableCalibration.from_homography(np.linalg.inv(self._projection[:, [0, 1, 3]]), SIZE_PX)

    def picture(self, scene: Scene) -> Picture:
        """What only the person knows to be wanted is not in it, nor are the marks that hang in the air."""
        table = scene["table"].rgba if "table" in scene else (0.8, 0.8, 0.8)
        picture = np.tile(np.multiply(table[:3], 255).astype(np.uint8), (*SIZE_PX[::-1], 1))
        shown = [box for name, box in scene.items() if name != "table" and not name.startswith(WANTED)]
        for box in sorted(filter(_opaque, shown), key=self._order):
            self._paint(picture, box)
        return cv2.multiply(picture, self._gains[self._random.integers(_NOISES)], dtype=cv2.CV_8U)

    def _order(self, box: Box) -> tuple[bool, float]:
        return box.size[2] > _FLAT_M, -float(np.linalg.norm(self._lens - box.position))

    def _paint(self, picture: Picture, box: Box) -> None:
        rim = _RIMS.get(box.shape, _CIRCLE)
        ends = np.array([np.column_stack([rim, np.full(len(rim), z)]) for z in (-0.5, 0.5)]) * box.size
        ends = ends @ Rotation.from_quat(box.orientation, scalar_first=True).as_matrix().T + box.position
        colour = 255 * np.array(box.rgba[:3])
        self._fill(picture, np.vstack(ends), _SIDE_LIGHT * colour)
        self._fill(picture, max(ends, key=lambda end: end[:, 2].mean()), colour)

    def _fill(self, picture: Picture, points: Vector, colour: Vector) -> None:
        seen = points @ self._projection[:, :3].T + self._projection[:, 3]
        if seen[:, 2].min() > _NEAREST_M:
            pixels = np.rint(seen[:, :2] / seen[:, 2:] * 2**_SUBPIXEL_BITS).astype(np.int32)
            cv2.fillConvexPoly(picture, cv2.convexHull(pixels), colour.tolist(), cv2.LINE_AA, _SUBPIXEL_BITS)


def _opaque(box: Box) -> bool:
    return box.rgba[3] == 1
