"""The surface that parts lie on, and how much each pixel differs from it.

Brightness is taken as a natural logarithm, so a contrast of 0.1 is about a tenth in any light.
"""

from dataclasses import dataclass
from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray

from bci_vision.pictures import Mask, Picture, disk

_BLACK_LEVEL = 40
"""Added before the logarithm, so that noise in the dark is not magnified."""
_LEAST_EDGE = 0.015
_EDGE_TO_TEXTURE = 3.5
_LARGE_PATCH, _SMALL_PATCH = 0.2, 0.01
"""Shares of the picture."""
_ALIKE = 0.1
_RIM_GRAINS = 8
_PRIOR = 0.05
"""The weight of a coarse average beside a finer one."""


@dataclass(frozen=True, eq=False)
class Surface:
    contrast: NDArray[Any]
    """Of each pixel with the surface as it would look there."""
    darker: Mask
    """Where the picture is darker than that, and so may be in shadow."""
    texture: float
    """The bare surface's usual contrast with itself."""
    field: Mask
    """All of it, under the parts too, but without its rim and what lies beyond."""


def find_surface(picture: Picture, grain: float) -> Surface:
    """`grain` is the size in pixels of detail that is mere texture."""
    colours = cv2.log(picture.astype(np.float32) + _BLACK_LEVEL)
    smooth = cv2.GaussianBlur(colours, (0, 0), grain)
    edges = cv2.magnitude(*(_size(cv2.Sobel(smooth, -1, *order, scale=1 / 8)) for order in ((1, 0), (0, 1))))
    busy = edges > max(_LEAST_EDGE / grain, _EDGE_TO_TEXTURE * float(np.median(edges[::3, ::3])))
    bare, expected = _bare(smooth, cv2.dilate(busy.astype(np.uint8), disk(2 * grain)) == 0)
    change = cv2.GaussianBlur(colours, (0, 0), 0.6 * grain) - expected
    contrast, darker = _size(change), cv2.transform(change, np.ones((1, 3))) < 0
    return Surface(contrast, darker, float(np.median(contrast[bare][::7])), _field(bare, grain))


def _size(change: NDArray[Any]) -> NDArray[Any]:
    """Of a change in colour."""
    return cv2.sqrt(cv2.transform(change * change, np.full((1, 3), 1 / 3)))


def _bare(colours: NDArray[Any], calm: Mask) -> tuple[Mask, NDArray[Any]]:
    """Where the surface shows, and its colour everywhere.

    It is the largest patch without edges, other large ones at the picture's border (beyond a shadow's edge,
    say), and smaller ones that look the same.
    """
    if not calm.any():
        return ~calm, colours
    count, labels, stats, _ = cv2.connectedComponentsWithStats(calm.astype(np.uint8), connectivity=4)
    shares = stats[:, cv2.CC_STAT_AREA] * (np.arange(count) > 0) / calm.size
    at_border = np.isin(np.arange(count), np.concatenate([*labels[[0, -1]], *labels.T[[0, -1]]]))
    chosen = (shares == shares.max()) | (at_border & (shares > _LARGE_PATCH))
    expected = _spread(colours, chosen[labels])
    if len(others := np.flatnonzero(~chosen & (shares > _SMALL_PATCH))):
        contrast = _size(colours - expected)
        chosen[others] = [np.percentile(contrast[labels == other], 25) < _ALIKE for other in others]
        if chosen[others].any():
            expected = _spread(colours, chosen[labels])
    return chosen[labels], expected


def _spread(values: NDArray[Any], known: Mask) -> NDArray[Any]:
    """The known values, smoothed, and carried across the gaps by ever coarser averages."""
    weight = known.astype(np.float32)
    levels = [cv2.merge([*(channel * weight for channel in cv2.split(values)), weight])]
    while max(levels[-1].shape[:2]) > 1:
        levels.append(cv2.pyrDown(levels[-1]))
    filled = levels[-1][..., :3] / np.maximum(levels[-1][..., 3:], 1e-9)
    for level in levels[-2:1:-1]:
        filled = (level[..., :3] + _PRIOR * cv2.resize(filled, level.shape[1::-1])) / (
            level[..., 3:] + _PRIOR
        )
    return cv2.resize(filled, values.shape[1::-1])


def _field(bare: Mask, grain: float) -> Mask:
    outlines, _ = cv2.findContours(bare.astype(np.uint8), cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)
    hull = cv2.fillConvexPoly(np.zeros(bare.shape, np.uint8), cv2.convexHull(np.vstack(outlines)), 1)
    return cv2.erode(hull, np.ones((2 * round(_RIM_GRAINS * grain) + 1,) * 2, np.uint8)) > 0
