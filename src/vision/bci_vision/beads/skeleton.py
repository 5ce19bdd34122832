"""The Zhang-Suen skeleton of a mask as a graph, and its repair (Li 2020, Algorithm 1)."""

from collections import defaultdict
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from bci_vision.beads.thinning import zhang_suen
from bci_vision.curves import travelled, unit
from bci_vision.pictures import Mask, Points

_Pixel = tuple[int, int]
_TAIL_RADII = 1.6
"""A branch that ends within this many half-widths of the edge of the bead that it leaves is a tail."""


@dataclass(eq=False)
class Node:
    """An end point, or an intersection."""

    at: Points
    radius: float
    """The distance to the mask's nearest edge."""


@dataclass(frozen=True, eq=False)
class Branch:
    start: Node
    stop: Node
    points: Points

    @property
    def length(self) -> float:
        return float(travelled(self.points)[-1])

    def reversed(self) -> "Branch":
        return Branch(self.stop, self.start, self.points[::-1])


def arms_of(branches: list[Branch]) -> dict[Node, list[tuple[Branch, Branch]]]:
    """For each node, every branch there: as it is stored, and turned so as to leave the node."""
    arms = defaultdict(list)
    for branch in branches:
        arms[branch.start].append((branch, branch))
        arms[branch.stop].append((branch, branch.reversed()))
    return arms


def thin(mask: Mask, depth: NDArray[Any]) -> list[Branch]:
    """`depth` is each pixel's distance to the mask's edge."""
    pixels = [(int(x), int(y)) for y, x in np.argwhere(zhang_suen(mask))]
    present = set(pixels)
    links = {pixel: _linked(pixel, present) for pixel in pixels}
    nodes: dict[_Pixel, Node] = {}
    walked: set[tuple[_Pixel, _Pixel]] = set()
    branches = []

    def node(pixel: _Pixel) -> Node:
        return nodes.setdefault(pixel, Node(np.array(pixel, float), float(depth[pixel[::-1]])))

    # What is left after the walks from ends and intersections is plain rings.
    for first in sorted(pixels, key=lambda pixel: len(links[pixel]) == 2):
        for second in links[first]:
            if (first, second) in walked:
                continue
            path = [first, second]
            while len(links[path[-1]]) == 2 and path[-1] != first:
                path.append(next(pixel for pixel in links[path[-1]] if pixel != path[-2]))
            walked.update(pairwise(path), pairwise(path[::-1]))
            branches.append(Branch(node(first), node(path[-1]), np.array(path, float)))
    return branches


def _linked(pixel: _Pixel, present: set[_Pixel]) -> list[_Pixel]:
    """A diagonal neighbour counts only when no straight steps lead to it, or each stair would be a fork."""
    x, y = pixel
    return [
        (x + i, y + j)
        for i in (-1, 0, 1)
        for j in (-1, 0, 1)
        if (i or j) and (x + i, y + j) in present
        if not (i and j and ((x + i, y) in present or (x, y + j) in present))
    ]


def repair(branches: list[Branch], depth: NDArray[Any]) -> list[Branch]:
    """Remove tails, and make one intersection of the two at each neck's ends, the shortest first."""
    branches = _joined(branches)
    radius = float(np.median(depth_along(np.vstack([b.points for b in branches]), depth))) if branches else 0
    while True:
        arms = arms_of(branches)
        ordered = sorted(branches, key=lambda branch: branch.length)
        if tail := next((b for b in ordered if _is_tail(b, arms, radius, depth)), None):
            branches = _joined([branch for branch in branches if branch is not tail])
        elif neck := next((b for b in ordered if _is_neck(b, arms, radius)), None):
            branches = _merged(branches, neck)
        else:
            return branches


def depth_along(points: Points, depth: NDArray[Any]) -> NDArray[Any]:
    return ndimage.map_coordinates(depth, points.T[::-1], order=1, mode="nearest")


def _joined(branches: list[Branch]) -> list[Branch]:
    """Two branches that meet with no third are one."""
    while True:
        pairs = (arms for arms in arms_of(branches).values() if len(arms) == 2)
        if not (pair := next((arms for arms in pairs if arms[0][0] is not arms[1][0]), None)):
            return branches
        (first, one), (second, other) = pair
        whole = Branch(one.stop, other.stop, np.vstack([one.points[::-1], other.points[1:]]))
        branches = [*(branch for branch in branches if branch not in (first, second)), whole]


def _is_tail(branch: Branch, arms: dict[Node, list[Any]], radius: float, depth: NDArray[Any]) -> bool:
    tip, root = sorted((branch.start, branch.stop), key=lambda node: len(arms[node]))
    if tip is root:
        return len(arms[root]) > 2 and branch.length < 4 * radius
    if len(arms[tip]) > 1 or len(arms[root]) < 3:
        return False
    own = float(np.median(depth_along(branch.points, depth)))
    # A sharp corner's tail is long, but it tapers; a bead keeps its width.
    tapers = tip.radius < 0.5 * own and branch.length < 4 * root.radius
    return tapers or branch.length < root.radius + _TAIL_RADII * radius


def _is_neck(branch: Branch, arms: dict[Node, list[tuple[Branch, Branch]]], radius: float) -> bool:
    ends = (branch.start, branch.stop)
    if branch.start is branch.stop or min(len(arms[node]) for node in ends) < 3:
        return False
    if branch.length < branch.start.radius + branch.stop.radius:
        return True
    # Beads that cross at an angle a overlap for 2 r / sin(a / 2), and fork by that angle at both ends.
    forks = []
    for node in ends:
        headings = [_heading(arm, 6 * radius) for stored, arm in arms[node] if stored is not branch]
        if len(headings) != 2:
            return False
        forks.append(np.linalg.norm(headings[0] - headings[1]) / 2)
    return bool(
        max(forks) < np.sin(np.radians(55)) and branch.length < 3.2 * radius / max(np.mean(forks), 0.1)
    )


def _heading(arm: Branch, span: float) -> Points:
    """Past the bend with which the skeleton enters an intersection."""
    last = min(round(span), len(arm.points) - 1)
    return unit(arm.points[last] - arm.points[last // 3])


def _merged(branches: list[Branch], neck: Branch) -> list[Branch]:
    ends = (neck.start, neck.stop)
    middle = Node((neck.start.at + neck.stop.at) / 2, max(node.radius for node in ends))
    return [
        Branch(middle if b.start in ends else b.start, middle if b.stop in ends else b.stop, b.points)
        for b in branches
        if b is not neck
    ]
