"""From a mask to ordered centre lines."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from bci_vision.beads.separation import Path, separate
from bci_vision.beads.skeleton import depth_along, repair, thin
from bci_vision.curves import resampled, smoothed, travelled, turned, unit
from bci_vision.pictures import Mask, Points, depth_in, disk, rescaled, shrunk

_WORKING_RADIUS = 8
"""Wider beads are thinned in a shrunken mask, which is quicker and as exact."""
_LEAST_LENGTH_PX = 12
_LEAST_WIDTHS = 2
"""A blob shorter than this many of its own widths is no bead."""


@dataclass(frozen=True, eq=False)
class Bead:
    points: Points
    """(points, 2) along the centre line, a pixel apart. A closed bead ends on its first point."""
    width: float
    closed: bool = False
    confidence: float = 1.0
    """From 0 to 1. It ranks beads, and is no calibrated probability."""

    @property
    def length(self) -> float:
        return float(travelled(self.points)[-1])


def beads_in_mask(mask: Mask) -> list[Bead]:
    """Longest first, in pixels."""
    _, labels, stats, _ = cv2.connectedComponentsWithStats(_without_cracks(mask > 0))
    beads = [
        Bead(np.add(bead.points, (x, y)), bead.width, bead.closed)
        for number, (x, y, width, height, _) in enumerate(stats)
        if number and np.hypot(width, height) >= _LEAST_LENGTH_PX
        for bead in _beads_in_blob(labels[y : y + height, x : x + width] == number)
    ]
    beads.sort(key=lambda bead: -bead.length)
    return [
        Bead(bead.points.clip(0, np.subtract(mask.shape[::-1], 1)), bead.width, bead.closed)
        for bead in beads
        if bead.length >= max(_LEAST_LENGTH_PX, _LEAST_WIDTHS * max(bead.width, beads[0].width))
    ]


def _beads_in_blob(blob: Mask) -> Iterator[Bead]:
    blob, radius = _without_pinholes(np.pad(blob, 1))
    margin = round(2 * radius) + 2
    blob = np.pad(blob, margin)
    soft = shrunk(blob.astype(np.float32), max(blob.shape) * _WORKING_RADIUS / radius)
    factor = max(blob.shape) / max(soft.shape)
    radius /= factor
    if radius > 2:
        soft = cv2.GaussianBlur(soft, (0, 0), radius / 3)
    depth = depth_in(soft > 0.5)
    for path in separate(repair(thin(soft > 0.5, depth), depth), radius):
        points, half = _centred(path, soft, float(np.median(depth_along(path.points, depth))))
        points = rescaled(points, soft.shape, blob.shape) - margin - 1
        points = resampled(np.vstack([points, points[:1]]) if path.closed else points, 1)
        yield Bead(points if path.closed else from_top_left(points), 2 * half * factor, path.closed)


def from_top_left(points: Points) -> Points:
    return points[::-1] if (points[0] - points[-1]) @ (1, 0.5) > 0 else points


def _without_cracks(mask: Mask) -> NDArray[Any]:
    widest = max(2, max(mask.shape) / 300)
    reach = round(np.clip(_half_width(mask) / 3, 1, widest)) if mask.any() else 1
    padded = np.pad(mask, 2 * reach).astype(np.uint8)
    closed = cv2.morphologyEx(padded, cv2.MORPH_CLOSE, disk(reach))
    return closed[2 * reach : -2 * reach, 2 * reach : -2 * reach]


def _half_width(mask: Mask) -> float:
    """Across a band, the depths are spread evenly up to its half-width."""
    return min(float(np.percentile(depth_in(mask)[mask], 90)) / 0.9, max(mask.shape))


def _without_pinholes(blob: Mask) -> tuple[Mask, float]:
    """And the beads' half-width. A hole is a flaw if it is smaller than a bead is wide."""
    _, holes, stats, _ = cv2.connectedComponentsWithStats((~blob).astype(np.uint8), connectivity=4)
    areas = stats[:, cv2.CC_STAT_AREA].astype(float)
    areas[holes[0, 0]] = np.inf
    radius = 2.0
    for _ in range(3):
        filled = blob | (areas < 1.5 * radius**2)[holes]
        radius = _half_width(filled)
    return filled, radius


def _centred(path: Path, soft: NDArray[Any], radius: float) -> tuple[Points, float]:
    """The path midway between the mask's edges, to a fraction of a pixel; and the bead's half-width."""
    span = max(4 * radius, 9)
    points = smoothed(resampled(path.points, 1, path.closed), span, path.closed)
    if len(points) < 3:
        return points, radius
    normals = turned(unit(np.gradient(points, axis=0)))
    left, right = (_to_edge(points, side * normals, soft, 2 * radius + 2) for side in (1, -1))
    half = float(np.median(left + right)) / 2
    # At intersections and blots the edges belong to something else.
    plain = np.abs(left + right - 2 * half) < 0.4 * half + 0.5
    plain = ndimage.binary_erosion(plain, iterations=2, border_value=1)
    if plain.any():
        shift = np.interp(np.arange(len(points)), np.flatnonzero(plain), (left - right)[plain] / 2)
        points = smoothed(points + normals * shift[:, None], span, path.closed)
    for free in path.free:
        if free:
            heading = unit(points[0] - points[min(round(span / 2), len(points) - 1)])
            room = _to_edge(points[:1], heading[None], soft, 5 * radius)[0] - half
            points = np.vstack([points[0] + heading * room, points]) if room > 0 else points
        points = points[::-1]
    return points, half


def _to_edge(points: Points, directions: Points, soft: NDArray[Any], farthest: float) -> NDArray[Any]:
    steps = np.arange(0, farthest, 0.25)
    rays = points[:, None] + directions[:, None] * steps[:, None]
    inside = depth_along(rays.reshape(-1, 2), soft).reshape(len(points), -1) > 0.5
    return np.logical_and.accumulate(inside, axis=1).sum(axis=1) * 0.25 - 0.125
