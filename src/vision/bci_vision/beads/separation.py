"""Separate beads from a repaired skeleton (Li 2020, Algorithm 2, and the splines of Algorithm 1)."""

from dataclasses import dataclass
from itertools import combinations

import numpy as np
from scipy.interpolate import CubicHermiteSpline

from bci_vision.beads.skeleton import Branch, Node, arms_of
from bci_vision.curves import resampled, smoothed, travelled, turned, unit
from bci_vision.pictures import Points

_MOST_BEND = np.radians(48)
"""Two branches that bend more than this at an intersection are different beads."""
_STRAIGHT = np.radians(10)
_CUT_RADII = 1.5


@dataclass(eq=False)
class _End:
    """Where a branch stops once the distorted skeleton around `node` is cut away."""

    node: Node
    free: bool
    points: Points
    """The whole branch, from this end."""
    heading: Points
    """Out of the branch, towards the node."""
    far: "_End | None" = None
    across: "_End | None" = None


@dataclass(frozen=True, eq=False)
class Path:
    points: Points
    closed: bool = False
    free: tuple[bool, bool] = (False, False)
    """Whether each end stops in the open, and not on another bead."""


def separate(branches: list[Branch], radius: float) -> list[Path]:
    """From each end point, straight on through every intersection; what is left is closed loops."""
    arms = arms_of(branches)
    paths, ends = [], list[_End]()
    for branch in branches:
        if branch.start is branch.stop and len(arms[branch.start]) == 2:
            paths.append(Path(branch.points[:-1], closed=True))
        else:
            ends += _ends(branch, [len(arms[node]) == 1 for node in (branch.start, branch.stop)], radius)
    for node in arms:
        _pair([end for end in ends if end.node is node])
    visited: set[_End] = set()
    for first in sorted(ends, key=lambda end: end.across is not None):
        if first not in visited:
            paths.append(_follow(first, visited))
    return paths


def _ends(branch: Branch, free: list[bool], radius: float) -> list[_End]:
    nodes = (branch.start, branch.stop)
    line = resampled(smoothed(branch.points, 7), 1)
    # A free end hooks towards a corner of the mask.
    cuts = np.array([radius if f else _CUT_RADII * n.radius for n, f in zip(nodes, free, strict=True)])
    cuts *= min(1, 0.6 * (len(line) - 1) / cuts.sum())
    kept = line[int(cuts[0]) : len(line) - int(cuts[1])]
    one, other = (
        _End(node, loose, points, _heading(points, max(4 * radius, 10)))
        for node, loose, points in zip(nodes, free, (kept, kept[::-1]), strict=True)
    )
    one.far, other.far = other, one
    return [one, other]


def _heading(points: Points, span: float) -> Points:
    near = points[: round(span) + 1]
    return -unit(np.polyfit(np.arange(len(near)), near, 1)[0])


def _pair(ends: list[_End]) -> None:
    pairs = sorted(combinations(ends, 2), key=lambda two: _bend(*two))
    pairs = [two for two in pairs if _bend(*two) < _MOST_BEND]
    # At a crossing, non-adjacent branches belong together. Two stems on one side of a bead are no crossing.
    if len(ends) == 4 and not (pairs and _bend(*pairs[0]) < _STRAIGHT):
        around = sorted(ends, key=lambda end: np.arctan2(*(end.points[0] - end.node.at)))
        pairs = [(around[0], around[2]), (around[1], around[3])]
    for one, other in pairs:
        if not (one.across or other.across):
            one.across, other.across = other, one


def _bend(one: _End, other: _End) -> float:
    chord = unit(other.points[0] - one.points[0])
    return float(np.arccos(np.clip([one.heading @ chord, -other.heading @ chord], -1, 1)).sum())


def _follow(first: _End, visited: set[_End]) -> Path:
    pieces, end = [], first
    while True:
        assert end.far
        visited |= {end, end.far}
        pieces.append(end.points)
        last = end.far
        if not last.across:
            break
        pieces.append(_spline(last, last.across))
        if (end := last.across) is first:
            return Path(np.vstack(pieces), closed=True)
    return Path(np.vstack([_reach(first), *pieces, _reach(last)]), free=(first.free, last.free))


def _spline(one: _End, other: _End) -> Points:
    tips = np.array([one.points[0], other.points[0]])
    length = max(float(travelled(tips)[-1]), 1)
    curve = CubicHermiteSpline([0, length], tips, [one.heading, -other.heading])
    return curve(np.arange(1, length - 0.5))


def _reach(end: _End) -> Points:
    """The point at which a bead that stops at an intersection meets the one that it joins."""
    if end.free:
        return np.empty((0, 2))
    towards = end.node.at - end.points[0]
    return (end.node.at - turned(end.heading) * (turned(end.heading) @ towards))[None]
