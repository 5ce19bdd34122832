"""How well two boxes cover each other, seen from above."""

from itertools import product

import numpy as np
from scipy.spatial import ConvexHull
from scipy.spatial.transform import Rotation

from robot_bridges.joints import Vector
from robot_sim.scene import Box


def intersection_over_union(first: Box, second: Box) -> float:
    one, other = _footprint(first), _footprint(second)
    shared = list(one.points[one.vertices])
    for edge in other.equations:
        shared = _clip(shared, edge)
    x, y = np.reshape(shared, (-1, 2)).T
    overlap = abs(x @ np.roll(y, 1) - y @ np.roll(x, 1)) / 2
    return float(overlap / (one.volume + other.volume - overlap))


def _footprint(box: Box) -> ConvexHull:
    corners = np.array(list(product((-0.5, 0.5), repeat=3))) * box.size
    turned = Rotation.from_quat(box.orientation, scalar_first=True).apply(corners)
    return ConvexHull((turned + box.position)[:, :2])


def _clip(polygon: list[Vector], edge: Vector) -> list[Vector]:
    """The part of a convex polygon where edge · (x, y, 1) ≤ 0 (Sutherland and Hodgman 1974)."""
    kept = []
    for start, end in zip(polygon, polygon[1:] + polygon[:1], strict=True):
        before, after = edge[:2] @ start + edge[2], edge[:2] @ end + edge[2]
        if before <= 0:
            kept.append(start)
        if before * after < 0:
            kept.append(start + (end - start) * before / (before - after))
    return kept
