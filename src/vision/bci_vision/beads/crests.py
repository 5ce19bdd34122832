"""Beads from a network that has learnt from boxes.

Its blobs have no true outline, so their skeletons would branch. Each gives one smooth line along its crest.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage
from scipy.special import expit

from bci_vision.beads.skeleton import depth_along
from bci_vision.beads.tracing import Bead, from_top_left
from bci_vision.curves import resampled
from bci_vision.pictures import Mask, Picture, rescaled, shrunk

_WORKING_PX = 160
_LEVELS = (-1, 0, 1, 2)
"""Log odds. A blob that is fat, or has a weak stretch, is cut again at the next."""
_LEAST_PX, _SURE_PX, _SURE_WIDTHS = 8, 20, 2.5
_SHARPNESS = 1.9
"""Chances along a crest are high by its choice. This power of them puts the doubtful ones under a half."""


def beads_along_crests(odds: NDArray[Any], picture: Picture) -> list[Bead]:
    """`odds` are the network's log odds, at any size."""
    odds = shrunk(odds, _WORKING_PX)
    scale = max(picture.shape[:2]) / max(odds.shape)
    limits = np.subtract(picture.shape[1::-1], 1)
    return [
        replace(
            bead,
            points=from_top_left(
                resampled(rescaled(bead.points, odds.shape, picture.shape).clip(0, limits), 1)
            ),
            width=bead.width * scale,
        )
        for bead in _crests(odds, np.ones(odds.shape, bool), 0)
    ]


def _crests(odds: NDArray[Any], within: Mask, level: int) -> Iterator[Bead]:
    labels, count = ndimage.label(within & (odds > _LEVELS[level]))
    chances = expit(odds)
    for number in range(1, count + 1):
        blob = labels == number
        if (found := _crest(chances, blob)) is None:
            continue
        bead, plain = found
        if not plain and level + 1 < len(_LEVELS) and odds[blob].max() > _LEVELS[level + 1]:
            yield from _crests(odds, blob, level + 1)
        else:
            yield bead


def _crest(chances: NDArray[Any], blob: Mask) -> tuple[Bead, bool] | None:
    """And whether the blob is plainly that one bead."""
    pixels, weights = np.argwhere(blob)[:, ::-1], chances[blob] ** 2
    if np.ptp(pixels, axis=0).sum() < _LEAST_PX:
        return None
    middle = np.average(pixels, 0, weights)
    spreads, axes = np.linalg.eigh(np.cov(pixels.T, aweights=weights))
    across, along = ((pixels - middle) @ axes).T
    curve = np.polynomial.Polynomial.fit(
        along, across, 1 + (spreads[1] > 16 * spreads[0]), w=np.sqrt(weights)
    )
    steps = np.arange(along.min(), along.max())
    line = middle + np.column_stack([curve(steps), steps]) @ axes.T
    heights = depth_along(line, chances)
    kept = np.flatnonzero(heights > 0.35 * heights.max())
    if len(kept) < _LEAST_PX:
        return None
    line, heights = line[kept[0] : kept[-1] + 1], heights[kept[0] : kept[-1] + 1]
    width = max(1.0, float(np.sqrt(12 * np.average((across - curve(along)) ** 2, weights=weights))))
    sure = min(1, len(line) / _SURE_PX) * min(1, len(line) / (_SURE_WIDTHS * width))
    plain = width < 0.3 * len(line) and heights.mean() > 0.7 * heights.max()
    return Bead(line, width, False, float(heights.mean() * sure) ** _SHARPNESS), bool(plain)
