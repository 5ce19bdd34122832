"""A straight move of the tool, checked against every limit before it begins."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

import numpy as np

from robot_bridges.arm.kinematics import Chain
from robot_bridges.arm.settings import SHORTEST_MM, Box, Limits
from robot_bridges.joints import Vector

_SPACING = 0.002
_MOST_KNOTS = 60
# Radians a metre. Past this the arm is near a singularity, where a small step swings whole links.
_STEEPEST = 30.0
# A held move ends where it gets this steep, or the stretch beyond would slow all of it down.
_STEEP = 8.0
# Room for the controller's interpolation between our points.
_SPEED_MARGIN = 0.98


class Refusal(Exception):
    """Why a step cannot be made."""


@dataclass(frozen=True, eq=False)
class Line:
    """`joints` and `slopes` (radians a metre) are (knots, joints), at `distances` along the line."""

    distances: Vector
    joints: Vector
    slopes: Vector
    speed: float

    @property
    def length(self) -> float:
        return float(self.distances[-1])

    def joints_at(self, distances: Vector) -> Vector:
        return np.column_stack([np.interp(distances, self.distances, joint) for joint in self.joints.T])

    def slopes_at(self, distances: Vector) -> Vector:
        return np.column_stack([np.interp(distances, self.distances, slope) for slope in self.slopes.T])


def plan_step(chain: Chain, start: Vector, move: Vector, workspace: Box, limits: Limits) -> Line:
    """All of `move`, or as far as the workspace's wall. The tool keeps its orientation."""
    origin = chain.forward(start)[0]
    return _plan(
        chain, start, np.clip(origin + move, *_walls(workspace, origin)) - origin, limits, whole=True
    )


def plan_held(chain: Chain, start: Vector, direction: Vector, workspace: Box, limits: Limits) -> Line:
    """As far in `direction` as the workspace and the arm allow."""
    origin = chain.forward(start)[0]
    low, high = _walls(workspace, origin)
    used = direction != 0
    room = (np.where(direction > 0, high, low) - origin)[used] / direction[used]
    return _plan(chain, start, direction * room.min(), limits, whole=False)


def _walls(workspace: Box, origin: Vector) -> tuple[Vector, Vector]:
    """From outside the workspace the tool may move along its walls or towards them, never farther out."""
    return np.minimum(workspace.low_m, origin), np.maximum(workspace.high_m, origin)


def _plan(chain: Chain, start: Vector, move: Vector, limits: Limits, whole: bool) -> Line:
    length = float(np.linalg.norm(move))
    if length < SHORTEST_MM / 1000 - 1e-9:
        raise Refusal("the tool is at the edge of the workspace")
    count = min(int(length / _SPACING) + 2, _MOST_KNOTS)
    spacing = length / count
    knots = [start]
    try:
        for knot in islice(
            _knots(chain, start, move / count, np.radians(limits.joint_range_deg), whole), count
        ):
            knots.append(knot)
    except Refusal:
        if whole or len(knots) == 1:
            raise
    joints, distances = np.array(knots), spacing * np.arange(len(knots), dtype=np.float64)
    steepness = np.abs(np.diff(joints, axis=0)).max(axis=0) / spacing
    pace = (steepness / (chain.rated_speeds * limits.joint_speed_share)).max()
    speed = _SPEED_MARGIN * min(limits.speed, 1 / pace)
    return Line(distances, joints, np.gradient(joints, spacing, axis=0), speed)


def _knots(chain: Chain, start: Vector, stride: Vector, widest: float, whole: bool) -> Iterator[Vector]:
    """The joints at each further `stride`, until one is refused."""
    position, rotation = chain.forward(start)
    lower = np.minimum(np.maximum(chain.lower, -widest), start) - 1e-6
    upper = np.maximum(np.minimum(chain.upper, widest), start) + 1e-6
    joints, steepest = start, _STEEPEST
    while True:
        position += stride
        knot = chain.inverse(position, rotation, joints)
        if knot is None:
            raise Refusal("it is out of the arm's reach")
        steepness = float(np.abs(knot - joints).max() / np.linalg.norm(stride))
        if steepness > steepest:
            raise Refusal("the arm is too near a singularity")
        if (outside := (knot < lower) | (knot > upper)).any():
            raise Refusal(f"{chain.names[int(outside.argmax())]} would leave its range")
        yield knot
        joints, steepest = knot, steepest if whole else max(_STEEP, steepness)
