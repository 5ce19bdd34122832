"""Two-finger gripper random grasp, 2FRG (Li 2020, Algorithm 3).

A line is one closing direction. The fingers sweep a strip along it, and the part's points in that strip,
sorted along the line, show every gap that a finger fits in. All lines are tried at once.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray
from skimage.measure import points_in_poly

from bci_vision.curves import resampled, turned, unit
from bci_vision.parts.part import Part
from bci_vision.pictures import Points
from bci_vision.settings import Gripper

YOUBOT = Gripper()
_SPACING_MM = 0.4
_TOUCH_MM = 0.3
"""A point this near to a finger's face touches it."""
_MIDDLE = 0.7
"""The share of a finger's width that is its middle; the rest is its two edges."""
_TIE_MM = 1.0
_LONGEST_MM = 2000
_LINES_AT_ONCE = 256


@dataclass(frozen=True, eq=False)
class Grasp:
    """In the unit of the part."""

    fingers: Points
    """(2, 2): the middle of each finger's footprint, when it touches the part."""
    width: float
    """The gap between the fingers then."""
    opening: float
    """The widest gap with which they can come down clear of everything."""
    offset: Points
    """From the part's centre to midway between the fingers: the paper's δ."""
    footprints: Points
    """(2, 4, 2): each finger's corners, when it touches the part."""

    @property
    def center(self) -> Points:
        return self.fingers.mean(axis=0)

    @property
    def angle(self) -> float:
        """The closing direction, in radians from x towards y, within ±π/2: the paper's φ."""
        x, y = self.fingers[0] - self.fingers[1]
        return float((np.arctan2(y, x) + np.pi / 2) % np.pi - np.pi / 2)

    def mapped(self, move: Callable[[Points], Points]) -> "Grasp":
        """With every point moved, as in `grasp.mapped(calibration.to_pixels)`."""
        fingers = move(self.fingers)
        scale = float(
            np.linalg.norm(np.diff(fingers, axis=0)) / np.linalg.norm(np.diff(self.fingers, axis=0))
        )
        offset = fingers.mean(axis=0) - move(self.center - self.offset)
        return Grasp(fingers, self.width * scale, self.opening * scale, offset, move(self.footprints))


def plan_grasp(
    part: Part,
    neighbours: Sequence[Part] = (),
    *,
    mm_per_unit: float,
    gripper: Gripper = YOUBOT,
    lines: int = 200,
    seed: int = 0,
) -> Grasp | None:
    """The firm grasp nearest to the part's centre, or None. `neighbours` may include `part` itself."""
    if part.clipped or 2 * part.radius * mm_per_unit > _LONGEST_MM:
        return None

    def in_mm(points: Points) -> Points:
        return (points - part.center) * mm_per_unit

    shape = part.mapped(in_mm)
    own = _points_of(shape, gripper)
    reach = shape.radius + gripper.stroke_mm + gripper.finger_thickness_mm + gripper.finger_width_mm
    near = [
        placed
        for placed in (other.mapped(in_mm) for other in neighbours if other is not part)
        if np.linalg.norm(placed.center) - placed.radius < reach + 2 * gripper.clearance_mm
    ]
    if any(other.radius > _LONGEST_MM for other in near):
        return None
    others = np.vstack([np.empty((0, 2)), *(_points_of(other, gripper) for other in near)])
    directions, sides = _sample_lines(shape.outline, lines, np.random.default_rng(seed))
    batches = [slice(first, first + _LINES_AT_ONCE) for first in range(0, lines, _LINES_AT_ONCE)]
    found = np.vstack([_firm_grasps(own, others, directions[b], sides[b], gripper) for b in batches])
    if not len(found):
        return None
    distance, width = np.hypot(found[:, 0], found[:, 1]), found[:, 4]
    # Of equally central grasps the narrowest lies on flats, not on corners from which the part would turn.
    best = found[np.where(distance <= distance.min() + _TIE_MM, width + 0.1 * distance, np.inf).argmin()]
    middle, along = best[:2], best[2:4]
    fingers = middle + np.outer([1, -1], along) * (best[4] + gripper.finger_thickness_mm) / 2
    halves = np.array([along * gripper.finger_thickness_mm, turned(along) * gripper.finger_width_mm]) / 2
    corners = fingers[:, None] + np.array([(1, 1), (1, -1), (-1, -1), (-1, 1)]) @ halves
    return Grasp(
        fingers=fingers / mm_per_unit + part.center,
        width=float(best[4] / mm_per_unit),
        opening=float(best[5] / mm_per_unit),
        offset=middle / mm_per_unit,
        footprints=corners / mm_per_unit + part.center,
    )


def _points_of(part: Part, gripper: Gripper) -> Points:
    """Its rims, and enough of its inside that no finger fits between the points."""
    step = max(min(gripper.finger_width_mm, gripper.finger_thickness_mm) / 2, part.radius / 100)
    axes = (np.arange(axis.min(), axis.max(), step) for axis in part.outline.T)
    grid = np.stack(np.meshgrid(*axes), axis=-1).reshape(-1, 2)
    inside = points_in_poly(grid, part.outline)
    for hole in part.holes:
        inside &= ~points_in_poly(grid, hole)
    rims = [resampled(rim, _SPACING_MM, closed=True) for rim in (part.outline, *part.holes)]
    # Resampling alone would cut a polygon's corners.
    corners = [
        cv2.approxPolyDP(rim.astype(np.float32), 0.05, True)[:, 0] for rim in (part.outline, *part.holes)
    ]
    return np.vstack([*rims, *corners, grid[inside]])


def _sample_lines(outline: Points, count: int, random: np.random.Generator) -> tuple[Points, NDArray[Any]]:
    """Each line's direction, and its signed distance from the centre.

    Three in four are square to a stretch of the outline, since fingers hold a flat side only within a degree
    or two. Distances crowd towards the centre, where the best scores are.
    """
    rim = resampled(outline, _SPACING_MM, closed=True)
    first = random.integers(len(rim), size=count)
    chords = (
        rim[(first + 2 + (random.uniform(0.01, 0.2, count) * len(rim)).astype(int)) % len(rim)] - rim[first]
    )
    angles = np.arctan2(chords[:, 0], -chords[:, 1])
    angles[3::4] = random.uniform(0, np.pi, len(angles[3::4]))
    directions = unit(np.column_stack([np.cos(angles), np.sin(angles)]))
    across, share = turned(directions) @ outline.T, random.uniform(-1, 1, count)
    return directions, np.where(share > 0, across.max(axis=1), across.min(axis=1)) * np.abs(share) ** 3


def _firm_grasps(
    own: Points, others: Points, directions: Points, sides: NDArray[Any], gripper: Gripper
) -> NDArray[Any]:
    """A row for each: its middle (2), its direction (2), its width and its opening."""
    half, clearance = gripper.finger_width_mm / 2, gripper.clearance_mm
    lane = half + max(clearance, _SPACING_MM)
    along, across = directions @ own.T, turned(directions) @ own.T - sides[:, None]
    line, start, stop = _stretches(np.where(np.abs(across) <= lane, along, np.nan), gripper)

    along, across = along[line], across[line]
    between = (along >= start) & (along <= stop)
    swept = between & (np.abs(across) <= half + _SPACING_MM)
    low = np.where(swept, along, stop).min(axis=1, keepdims=True)
    high = np.where(swept, along, start).max(axis=1, keepdims=True)
    middle, width = (low + high) / 2, (high - low)[:, 0]
    touches = [swept & (np.abs(across) <= half) & (np.abs(along - face) <= _TOUCH_MM) for face in (low, high)]
    firm = _firm(touches[0], across, half) & _firm(touches[1], across, half)
    firm &= (_slant(touches, across) <= gripper.friction * width) & (width > gripper.closed_mm)
    needed = 2 * (np.maximum(middle - start, stop - middle)[firm, 0] + clearance)
    line, middle, width = line[firm], middle[firm], width[firm]

    beyond = (np.abs(across[firm]) <= lane) & ~between[firm]
    free = np.where(beyond, np.abs(along[firm] - middle), np.inf).min(axis=1)
    in_the_way = np.abs(turned(directions[line]) @ others.T - sides[line, None]) <= lane
    gaps = np.where(in_the_way, np.abs(directions[line] @ others.T - middle), np.inf)
    free = np.minimum(free, gaps.min(axis=1, initial=np.inf))
    opening = np.minimum(
        2 * (free - gripper.finger_thickness_mm - clearance), gripper.closed_mm + gripper.stroke_mm
    )
    centers = directions[line] * middle + turned(directions[line]) * sides[line, None]
    return np.column_stack([centers, directions[line], width, opening])[opening >= needed]


def _stretches(along: NDArray[Any], gripper: Gripper) -> tuple[NDArray[Any], NDArray[Any], NDArray[Any]]:
    """The line, start and stop of each stretch that has room for a finger at both ends, and fits between."""
    ordered = np.sort(along, axis=1)
    room = gripper.finger_thickness_mm + 2 * gripper.clearance_mm
    starts = ~(np.diff(ordered, axis=1, prepend=np.nan) < room) & np.isfinite(ordered)
    stops = ~(np.diff(ordered, axis=1, append=np.nan) < room) & np.isfinite(ordered)
    lines, lows, highs = np.nonzero(starts)[0], ordered[starts], ordered[stops]
    widths = highs - lows[:, None]
    fits = (widths > gripper.closed_mm) & (widths <= gripper.closed_mm + gripper.stroke_mm)
    first, last = np.nonzero(fits & (lines[:, None] == lines))
    return lines[first], lows[first, None], highs[last, None]


def _firm(touching: NDArray[Any], across: NDArray[Any], half: float) -> NDArray[Any]:
    """The paper's test of one finger: it touches in its middle, or at both its edges."""
    edge = half * _MIDDLE
    left, right = (touching & (across < -edge)).any(axis=1), (touching & (across > edge)).any(axis=1)
    return (touching & (np.abs(across) <= edge)).any(axis=1) | (left & right)


def _slant(touches: list[NDArray[Any]], across: NDArray[Any]) -> NDArray[Any]:
    """How far the two fingers' contacts are from facing each other. Friction must bridge that."""
    firsts = [np.where(touching, across, np.inf).min(axis=1) for touching in touches]
    lasts = [np.where(touching, across, -np.inf).max(axis=1) for touching in touches]
    return np.maximum(firsts[0] - lasts[1], firsts[1] - lasts[0])
