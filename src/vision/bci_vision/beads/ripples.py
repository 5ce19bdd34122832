"""Real beads with no training: nearly straight bands that ripple and glint more than the plate beside them.

Ripples are changes of brightness along the band. So an edge, a scratch or a band of heat tint, which change
only across their course, count for nothing.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray

from bci_vision.beads.plates import BLACK_LEVEL, find_plates, mean_within
from bci_vision.beads.tracing import Bead, from_top_left
from bci_vision.curves import resampled
from bci_vision.pictures import Mask, Picture, Points, as_grey, disk, rescaled, shrunk

_WORKING_PX = 640
_PLATE_PX = 90
"""Each plate is scaled to the area of a square of this side. The lengths below are at that scale."""
_HALF_WIDTHS_PX = (2, 3, 5, 7, 10)
_RIM_PX = 3
_ANGLES_DEG = range(0, 180, 4)
_MOST_ON_A_PLATE = 4
_LEAST_WIDTHS_ALONE = 5
_DETAIL_PX = (1, 3)
"""Finer detail is the plate's grain, and coarser is its lighting."""
_FAINT = 0.003
_EVEN_SCORE = 0.18
"""The score that gives a confidence of a half."""
_FURTHER = 0.6
"""Each further bead on a plate counts this much less, since spatter beside the first ripples too."""


@dataclass(frozen=True, eq=False)
class _Band:
    """It runs along a row of the plate's picture, once that has been turned."""

    score: float
    turn: NDArray[Any]
    row: int
    half: int
    detail: NDArray[Any]
    ripples: NDArray[Any]
    plate: NDArray[Any]


def rippled_beads(picture: Picture, whole: bool = False) -> list[Bead]:
    """With doubtful ones. With `whole`, the picture is taken for a close-up of one plate."""
    grey = shrunk(as_grey(picture), _WORKING_PX)
    scale = max(picture.shape[:2]) / max(grey.shape)
    beads = [
        Bead(_finished(rescaled(line, grey.shape, picture.shape), picture), width * scale, False, confidence)
        for plate in ([np.ones(grey.shape, bool)] if whole else find_plates(grey))
        for line, width, confidence in _on_plate(grey, plate)
    ]
    # With no plate to go by, any small thing on a table would pass for a short bead.
    return [bead for bead in beads if not whole or bead.length > _LEAST_WIDTHS_ALONE * bead.width]


def _finished(points: Points, picture: Picture) -> Points:
    return from_top_left(resampled(points.clip(0, np.subtract(picture.shape[1::-1], 1)), 1))


def _on_plate(grey: Picture, plate: Mask) -> Iterator[tuple[Points, float, float]]:
    x, y, columns, rows = cv2.boundingRect(plate.astype(np.uint8))
    factor = min(1.3, _PLATE_PX / np.sqrt(plate.sum()))
    size, box = (
        (max(1, round(columns * factor)), max(1, round(rows * factor))),
        np.s_[y : y + rows, x : x + columns],
    )
    small = cv2.resize(grey[box].astype(np.float32), size, interpolation=cv2.INTER_AREA)
    inside = cv2.resize(plate[box].astype(np.float32), size) > 0.5
    inside = cv2.erode(inside.astype(np.float32), disk(_RIM_PX))
    levels = cv2.log(small + BLACK_LEVEL)
    detail = np.subtract(*(mean_within(levels, inside, sigma) for sigma in _DETAIL_PX))
    trust = 1 - _cut_share(plate)
    for _ in range(_MOST_ON_A_PLATE):
        if inside.sum() < 100:
            return
        band = max((_best_band(detail, inside, angle) for angle in _ANGLES_DEG), key=lambda one: one.score)
        if band.score <= 0 or (followed := _follow(band)) is None:
            return
        line, evenness = followed
        line = cv2.transform(line[None], cv2.invertAffineTransform(band.turn))[0]
        odds = (band.score * trust * evenness * _unlike_an_edge(band) / _EVEN_SCORE) ** 3
        yield (
            np.add(rescaled(line, small.shape, (rows, columns)), (x, y)),
            (2 * band.half + 1) / factor,
            odds / (1 + odds),
        )
        if odds < 1:
            return
        cv2.polylines(inside, [np.rint(line).astype(np.int32)], False, 0, 4 * band.half + 3)
        trust *= _FURTHER


def _cut_share(plate: Mask) -> float:
    """Of its outline, by the picture's edge. Little can be told from a sliver. A close-up is no sliver."""
    rim = cv2.erode(plate.astype(np.uint8), disk(1), borderValue=0) < plate
    return float(1 - rim[1:-1, 1:-1].sum() / rim.sum()) * max(0.0, 1 - 2 * float(plate.mean()))


def _best_band(detail: NDArray[Any], inside: NDArray[Any], angle: float) -> _Band:
    side, middle = int(np.hypot(*detail.shape)) + 2, np.divide(detail.shape[::-1], 2)
    turn = cv2.getRotationMatrix2D(tuple(middle), angle, 1)
    turn[:, 2] += side / 2 - middle
    turned, plate = (cv2.warpAffine(values, turn, (side, side)) for values in (detail, inside))
    plate = (plate > 0.9).astype(np.float32)
    # The root keeps one bright drop of spatter from outweighing a row of ripples.
    ripples = np.sqrt(np.abs(cv2.Sobel(turned, -1, 1, 0)) / 8 + _FAINT) * plate
    sums = np.cumsum(np.pad([ripples.sum(axis=1), plate.sum(axis=1)], ((0, 0), (1, 0))), axis=1)
    rows, half = np.arange(side), np.array(_HALF_WIDTHS_PX)[:, None]

    def between(first: NDArray[Any], last: NDArray[Any]) -> tuple[NDArray[Any], NDArray[Any]]:
        total, area = sums[:, (rows + last + 1).clip(0, side)] - sums[:, (rows + first).clip(0, side)]
        return total / np.maximum(area, 1), area

    (on, area), (above, above_area), (below, below_area) = (
        between(first, last)
        for first, last in ((-half, half), (-3 * half - 2, -half - 2), (half + 2, 3 * half + 2))
    )
    beside = 0.75 * np.maximum(above, below) + 0.25 * np.minimum(above, below)
    flanked = np.minimum(1, np.minimum(above_area, below_area) / np.maximum(0.4 * area, 1))
    length = area / (2 * half + 1)
    scores = (on - beside) * sums[1, -1] / max(sums[0, -1], 1e-9) * flanked * (length > 6 * half)
    # Chance favours short, narrow bands, and those along the plate's rim.
    scores *= np.sqrt(np.minimum(length / _PLATE_PX, 2)) * (half / 5) ** 0.25
    scores *= 1 - 0.3 * (2 * sums[1, :-1] / max(sums[1, -1], 1) - 1) ** 2
    width, row = np.unravel_index(scores.argmax(), scores.shape)
    return _Band(float(scores[width, row]), turn, int(row), _HALF_WIDTHS_PX[width], turned, ripples, plate)


def _unlike_an_edge(band: _Band) -> float:
    """From 0 to 1. An edge that lies a little aslant changes along the band too, but far more across it."""
    rows = np.s_[max(0, band.row - band.half) : band.row + band.half + 1]
    along, across = (
        float((np.abs(cv2.Sobel(band.detail, -1, *order)) * band.plate)[rows].sum())
        for order in ((1, 0), (0, 1))
    )
    return float(np.clip((along / max(across, 1e-9) - 0.12) / 0.2, 0, 1))


def _follow(band: _Band) -> tuple[Points, float] | None:
    """The band's own curve, as far as it ripples; and how evenly it does, from 0 to 1."""
    offsets = np.arange(len(band.plate))[:, None] - band.row
    on, near = np.abs(offsets) <= band.half, np.abs(offsets) <= 2 * band.half + 1
    flanks = band.plate * (~on & (np.abs(offsets) <= 3 * band.half + 2))
    columns = np.flatnonzero((band.plate * on).sum(axis=0) > band.half)
    if len(columns) < 12:
        return None

    def along(weights: NDArray[Any]) -> NDArray[Any]:
        area = weights.sum(axis=0, keepdims=True)
        return mean_within(
            (band.ripples * weights).sum(axis=0, keepdims=True) / np.maximum(area, 1), area, 4
        )[0]

    beside = along(flanks)
    excess = (along(band.plate * on) - beside)[columns]
    gains = np.concatenate([[0], np.cumsum(excess - 0.05 * excess.mean())])
    last = int((gains - np.minimum.accumulate(gains)).argmax())
    first = int(gains[: last + 1].argmin())
    columns, excess = columns[first:last], excess[first:last]
    if len(columns) < 12:
        return None
    weights = (np.maximum(mean_within(band.ripples, band.plate, 1.5) - beside, 0) * band.plate * near)[
        :, columns
    ]
    middles = (weights * offsets).sum(axis=0) / np.maximum(weights.sum(axis=0), 1e-9)
    degree = int(np.clip(len(columns) // (8 * band.half), 1, 3))
    curve = np.polynomial.Polynomial.fit(columns, middles, degree, w=np.sqrt(weights.sum(axis=0)) + 1e-6)
    xs = np.arange(columns[0] - _RIM_PX / 2, columns[-1] + _RIM_PX / 2)
    evenness = float(np.minimum(excess / excess.mean(), 1).clip(0).mean())
    return np.column_stack([xs, band.row + curve(xs)]), evenness
