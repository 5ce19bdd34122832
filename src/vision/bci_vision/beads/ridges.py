"""A bead mask with no training: long bands that are lighter, or darker, than what lies on both sides."""

from dataclasses import replace
from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from bci_vision.beads.skeleton import depth_along
from bci_vision.beads.tracing import Bead, beads_in_mask
from bci_vision.curves import turned, unit
from bci_vision.pictures import Mask, Picture, as_grey, as_rgb, disk, rescaled, shrunk

_WORKING_PX = 960
_WIDTHS_PX = 3 * 2 ** (np.arange(9) / 2)
_LEAST_CONTRAST = 8
"""In grey levels."""


def ridge_beads(picture: Picture) -> list[Bead]:
    """A bead's confidence is high if it stands out evenly from two sides that look alike."""
    small = cv2.GaussianBlur(as_rgb(shrunk(picture, _WORKING_PX)).astype(np.float32), (0, 0), 1)
    found = []
    for bead in beads_in_mask(ridge_mask(picture)):
        points = rescaled(bead.points, picture.shape, small.shape)
        across = turned(unit(np.gradient(points, axis=0))) * (bead.width * len(small) / len(picture) + 2)
        left, on, right = (
            np.array([depth_along(points + side * across, colour) for colour in cv2.split(small)])
            for side in (-1, 0, 1)
        )
        rise = on - (left + right) / 2
        usual = np.median(rise, axis=1, keepdims=True)
        strays = np.maximum(*(np.linalg.norm(change, axis=0) for change in (rise - usual, left - right)))
        found.append(replace(bead, confidence=float(np.mean(strays < 0.5 * np.linalg.norm(usual))) ** 1.5))
    return found


def ridge_mask(picture: Picture) -> Mask:
    """All beads in a picture are taken to be alike: all light or all dark, and of similar width."""
    small = shrunk(picture, _WORKING_PX)
    widths = _WIDTHS_PX[min(small.shape[:2]) / 6 > _WIDTHS_PX]
    found = [
        (*ridge, width, grey)
        for grey in _channels(small)
        for width in widths
        for ridge in _ridges(grey, width)
    ]
    if not found or max(ridge[0] for ridge in found) == 0:
        return np.zeros(picture.shape[:2], bool)
    _, sign, crests, width, grey = max(found, key=lambda ridge: ridge[0])
    height = _heights(sign * grey, width)
    crests = cv2.resize(crests.astype(np.uint8), grey.shape[::-1], interpolation=cv2.INTER_NEAREST) > 0
    level = float(np.median(height[crests])) / 2
    labels, _ = ndimage.label(height > level, np.ones((3, 3)))
    kept = np.isin(labels, labels[crests]) & (labels > 0)
    height[(labels > 0) & ~kept] = 0
    return cv2.resize(height, picture.shape[1::-1]) > level


def _channels(picture: Picture) -> list[NDArray[Any]]:
    """Brightness; and red against green and yellow against blue, where those vary."""
    red, green, blue = cv2.split(as_rgb(picture).astype(np.float32))
    hues = ((red - green) / 2, (red + green) / 4 - blue / 2)
    return [as_grey(picture).astype(np.float32), *(hue for hue in hues if np.ptp(hue) > 2 * _LEAST_CONTRAST)]


def _ridges(grey: NDArray[Any], width: float) -> list[tuple[float, int, Mask]]:
    """For light and for dark bands of this width: their weight, their sign and their crests."""
    small = shrunk(grey, max(grey.shape) * 4 / width)
    step = width * max(small.shape) / max(grey.shape)
    smooth = cv2.GaussianBlur(small, (0, 0), step / 4)
    xx, yy, xy = (cv2.Sobel(smooth, cv2.CV_32F, *order) for order in ((2, 0), (0, 2), (1, 1)))
    rows, columns = np.indices(small.shape, np.float32)
    found = []
    for sign in (1, -1):
        angle = np.arctan2(-2 * sign * xy, sign * (yy - xx)) / 2
        x, y = np.cos(angle) * np.float32(step), np.sin(angle) * np.float32(step)
        sides = [
            cv2.remap(
                sign * smooth, columns + k * x, rows + k * y, cv2.INTER_LINEAR, None, cv2.BORDER_REPLICATE
            )
            for k in (1, -1)
        ]
        # Against the higher side, so that the edge of a plate counts for nothing.
        contrast = sign * smooth - np.maximum(*sides)
        floor = max(_LEAST_CONTRAST, 5 * float(np.median(np.abs(contrast[::3, ::3]))))
        strong = contrast > max(floor, 0.35 * float(np.percentile(contrast, 99.9)))
        _, labels, stats, _ = cv2.connectedComponentsWithStats(strong.astype(np.uint8))
        crests = strong & (np.hypot(stats[:, 2], stats[:, 3]) > 4 * step)[labels]
        found.append((float((contrast[crests] ** 2).sum()) * width / step**2, sign, crests))
    return found


def _heights(grey: NDArray[Any], width: float) -> NDArray[Any]:
    """Above the surface that remains when everything as narrow as two crossing beads is levelled."""
    smooth = cv2.GaussianBlur(grey, (0, 0), width / 6)
    coarse = shrunk(smooth, max(grey.shape) * 8 / width)
    radius = 1.5 * width * max(coarse.shape) / max(grey.shape)
    return smooth - cv2.resize(cv2.morphologyEx(coarse, cv2.MORPH_OPEN, disk(radius)), grey.shape[::-1])
