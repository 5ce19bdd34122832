"""Pictures as arrays, and points in them. A point is [x, y], and [0, 0] is the top left pixel's centre."""

from dataclasses import dataclass
from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray

Picture = NDArray[Any]
"""uint8: (rows, columns, 3) in RGB order, or (rows, columns) in grey."""

Mask = NDArray[Any]
"""bool, (rows, columns)."""

Points = NDArray[Any]
"""float, (..., 2)."""


@dataclass(frozen=True, eq=False)
class Frame:
    """A camera's picture, and when it was taken."""

    stamp: float
    picture: Picture
    frame_id: str = "camera"


def as_grey(picture: Picture) -> Picture:
    return picture if picture.ndim == 2 else cv2.cvtColor(picture, cv2.COLOR_RGB2GRAY)


def as_rgb(picture: Picture) -> Picture:
    return picture if picture.ndim == 3 else cv2.cvtColor(picture, cv2.COLOR_GRAY2RGB)


def shrunk(picture: Picture, longest: float) -> Picture:
    """With no side past `longest` pixels."""
    factor = longest / max(picture.shape[:2])
    if factor >= 1:
        return picture
    rows, columns = (max(1, round(side * factor)) for side in picture.shape[:2])
    return cv2.resize(picture, (columns, rows), interpolation=cv2.INTER_AREA)


def rescaled(points: Points, source: tuple[int, ...], target: tuple[int, ...]) -> Points:
    """`points` of a picture of shape `source`, in the same picture resized to the shape `target`."""
    return (points + 0.5) * (target[1] / source[1], target[0] / source[0]) - 0.5


def disk(radius: float) -> NDArray[Any]:
    """A structuring element."""
    return cv2.getStructuringElement(cv2.MORPH_ELLIPSE, (2 * round(radius) + 1,) * 2)


def depth_in(mask: Mask) -> NDArray[Any]:
    """Each pixel's distance from the nearest one outside the mask."""
    return cv2.distanceTransform(mask.astype(np.uint8), cv2.DIST_L2, cv2.DIST_MASK_PRECISE)
