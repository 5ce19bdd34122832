"""A straight move of the tool, checked against every limit before it begins."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

import numpy as np

from robot_bridges.arm.kinematics import Chain
from robot_bridges.arm.settings import SHORTEST_MM, Box, Limits
from robot_bridges.joints import Vector
from robot_bridges.pip_pinocchio import pin

TURN_RADIUS = 0.15
"""A turn counts as the way of a point so many metres from its axis, which gives it a speed and a braking."""

NO_TURN: Vector = np.zeros(3)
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
    turns: bool = False

    @property
    def length(self) -> float:
        return float(self.distances[-1])

    def joints_at(self, distances: Vector) -> Vector:
        return np.column_stack([np.interp(distances, self.distances, joint) for joint in self.joints.T])

    def slopes_at(self, distances: Vector) -> Vector:
        return np.column_stack([np.interp(distances, self.distances, slope) for slope in self.slopes.T])

    def cut(self, length: float) -> "Line":
        distances = np.append(self.distances[self.distances < length], length)
        return Line(distances, self.joints_at(distances), self.slopes_at(distances), self.speed, self.turns)


def plan_step(
    chain: Chain, start: Vector, move: Vector, workspace: Box, limits: Limits, turn: Vector = NO_TURN
) -> Line:
    """All of `move`, or as far as the workspace's wall. `turn` is a rotation vector in the base frame."""
    origin = chain.forward(start)[0]
    move = np.clip(origin + move, *walls(workspace, origin)) - origin
    return _plan(chain, start, move, turn, limits, whole=True)


def plan_held(
    chain: Chain, start: Vector, direction: Vector, workspace: Box, limits: Limits, turn: Vector = NO_TURN
) -> Line:
    """As far in `direction` as the workspace and the arm allow, or up to half round the axis `turn`."""
    if turn.any():
        return _plan(chain, start, 0 * direction, np.pi * turn / np.linalg.norm(turn), limits, whole=False)
    origin = chain.forward(start)[0]
    low, high = walls(workspace, origin)
    used = direction != 0
    room = (np.where(direction > 0, high, low) - origin)[used] / direction[used]
    return _plan(chain, start, direction * room.min(), turn, limits, whole=False)


def walls(workspace: Box, origin: Vector) -> tuple[Vector, Vector]:
    """From outside the workspace the tool may move along its walls or towards them, never farther out."""
    return np.minimum(workspace.low_m, origin), np.maximum(workspace.high_m, origin)


def length_of(move: Vector, turn: Vector) -> float:
    return float(max(np.linalg.norm(move), TURN_RADIUS * np.linalg.norm(turn)))


def _plan(chain: Chain, start: Vector, move: Vector, turn: Vector, limits: Limits, whole: bool) -> Line:
    length = length_of(move, turn)
    if length < SHORTEST_MM / 1000 - 1e-9:
        raise Refusal("the tool is at the edge of the workspace")
    count = min(int(length / _SPACING) + 2, _MOST_KNOTS)
    spacing, widest = length / count, np.radians(limits.joint_range_deg)
    knots = [start]
    try:
        for knot in islice(_knots(chain, start, move / count, turn / count, widest, whole), count):
            knots.append(knot)
    except Refusal:
        if whole or len(knots) == 1:
            raise
    joints, distances = np.array(knots), spacing * np.arange(len(knots), dtype=np.float64)
    steepness = np.abs(np.diff(joints, axis=0)).max(axis=0) / spacing
    pace = (steepness / (chain.rated_speeds * limits.joint_speed_share)).max()
    speed = _SPEED_MARGIN * min(limits.speed, 1 / pace)
    return Line(distances, joints, np.gradient(joints, spacing, axis=0), speed, bool(turn.any()))


def _knots(
    chain: Chain, start: Vector, stride: Vector, turn: Vector, widest: float, whole: bool
) -> Iterator[Vector]:
    """The joints at each further `stride` and `turn`, until one is refused."""
    position, rotation = chain.forward(start)
    lower = np.minimum(np.maximum(chain.lower, -widest), start) - 1e-6
    upper = np.maximum(np.minimum(chain.upper, widest), start) + 1e-6
    joints, steepest, spacing, turning = start, _STEEPEST, length_of(stride, turn), pin.exp3(turn)
    steep = _STEEP + float(np.linalg.norm(turn)) / spacing
    while True:
        position, rotation = position + stride, turning @ rotation
        knot = chain.inverse(position, rotation, joints)
        if knot is None:
            raise Refusal("it is out of the arm's reach")
        steepness = float(np.abs(knot - joints).max() / spacing)
        if steepness > steepest:
            raise Refusal("the arm is too near a singularity")
        if (outside := (knot < lower) | (knot > upper)).any():
            raise Refusal(f"{chain.names[int(outside.argmax())]} would leave its range")
        yield knot
        joints, steepest = knot, steepest if whole else max(steep, steepness)
