"""The plates in a picture: whatever lies on a plain table."""

from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from bci_vision.pictures import Mask, Picture, depth_in, disk, shrunk

BLACK_LEVEL = 30
"""Added before a logarithm, so that noise in the dark is not magnified."""
_WORKING_PX = 320
_CALM = 0.012
"""The table's log brightness changes by less than this from one pixel to the next."""
_LIGHTER = 0.1
_LEAST_PATCH_PX, _LEAST_PLATE_PX = 100, 250
_THIN_PX = 8
_MOST_PLATES = 40


def find_plates(grey: Picture) -> list[Mask]:
    """Largest first. Plates that touch are one, and so is a picture that shows no table."""
    levels = cv2.log(shrunk(grey, _WORKING_PX).astype(np.float32) + BLACK_LEVEL)
    things = cv2.morphologyEx((~_table(levels)).astype(np.uint8), cv2.MORPH_OPEN, disk(4))
    _, labels, stats, _ = cv2.connectedComponentsWithStats(things, connectivity=4)
    areas, plates = stats[:, cv2.CC_STAT_AREA], []
    for number in 1 + np.argsort(-areas[1:])[:_MOST_PLATES]:
        if areas[number] > _LEAST_PLATE_PX and not _is_tracery(labels == number):
            # A small hole is glare. A large one is the table, of which this is the surroundings.
            filled = ndimage.binary_fill_holes(labels == number)
            plate = filled if filled.sum() < 1.5 * areas[number] else labels == number
            plates.append(cv2.resize(plate.astype(np.float32), grey.shape[::-1]) > 0.5)
    return plates


def _is_tracery(thing: Mask) -> bool:
    """Thin lines that bend or cross, such as beads on a smooth plate that was taken for the table."""
    hull = cv2.contourArea(cv2.convexHull(cv2.findNonZero(thing.astype(np.uint8))))
    return bool(thing.sum() < 0.6 * hull and np.percentile(depth_in(thing)[thing], 90) < _THIN_PX)


def mean_within(values: NDArray[Any], weights: NDArray[Any], sigma: float) -> NDArray[Any]:
    """A Gaussian blur that takes nothing from where the weights are 0."""
    total = cv2.GaussianBlur(values * weights, (0, 0), sigma)
    return np.asarray(total / np.maximum(cv2.GaussianBlur(weights, (0, 0), sigma), 1e-4))


def _table(levels: NDArray[Any]) -> Mask:
    """Patches without edges that are large, or lighter than what they border. Steel in shade is calm too."""
    smooth = cv2.GaussianBlur(levels, (0, 0), 0.7)
    edges = cv2.magnitude(cv2.Sobel(smooth, -1, 1, 0), cv2.Sobel(smooth, -1, 0, 1)) / 8
    busy = cv2.morphologyEx((edges > _CALM).astype(np.uint8), cv2.MORPH_CLOSE, disk(1))
    _, labels, stats, _ = cv2.connectedComponentsWithStats(1 - busy, connectivity=4)
    areas, table = stats[:, cv2.CC_STAT_AREA], np.zeros(levels.shape, np.float32)
    for number in 1 + np.flatnonzero(areas[1:] > _LEAST_PATCH_PX):
        patch = (labels == number).astype(np.float32)
        beyond = cv2.dilate(patch, disk(4)) > cv2.dilate(patch, disk(2))
        lighter = (mean_within(levels, patch, 3) - levels)[beyond] > _LIGHTER
        if areas[number] > levels.size / 4 or lighter.sum() > 0.3 * lighter.size:
            table += patch
    # What a thin ring encloses is more of the same surface.
    differences = np.where(table > 0, 0, np.abs(levels - mean_within(levels, table, 20)))
    usual = np.bincount(labels.ravel(), differences.ravel()) / np.maximum(areas, 1)
    table[((usual < _LIGHTER) & (areas > _LEAST_PLATE_PX))[labels] & (labels > 0)] = 1
    alike = np.abs(levels - mean_within(levels, table, 5)) < _LIGHTER
    return np.asarray((table > 0) | (alike & (cv2.dilate(table, disk(3)) > 0)))
