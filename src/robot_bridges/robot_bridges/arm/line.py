"""A straight move of the tool, checked against every limit before it begins."""

from dataclasses import dataclass

import numpy as np

from robot_bridges.arm.kinematics import Chain
from robot_bridges.arm.settings import Box, Limits
from robot_bridges.joints import Vector

_SPACING = 0.002
_SHORTEST = 1e-4
# Radians a metre. Past this the arm is near a singularity, where a small step swings whole links.
_STEEPEST = 30.0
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


def plan_line(chain: Chain, start: Vector, move: Vector, workspace: Box, limits: Limits) -> Line:
    """The tool keeps its orientation, and ends at the workspace's wall if the move would pass it.

    From outside the workspace it may move along the walls or towards them, never farther out.
    """
    origin, rotation = chain.forward(start)
    goal = np.clip(origin + move, np.minimum(workspace.low_m, origin), np.maximum(workspace.high_m, origin))
    length = float(np.linalg.norm(goal - origin))
    if length < _SHORTEST:
        raise Refusal("the tool is at the edge of the workspace")
    distances = np.linspace(0.0, length, int(length / _SPACING) + 3)
    knots = [start]
    for distance in distances[1:]:
        knot = chain.inverse(origin + (goal - origin) * distance / length, rotation, knots[-1])
        if knot is None:
            raise Refusal("it is out of the arm's reach")
        knots.append(knot)
    joints = np.array(knots)
    steepness = np.abs(np.diff(joints, axis=0)).max(axis=0) / distances[1]
    if steepness.max() > _STEEPEST:
        raise Refusal("the arm is too near a singularity")
    _check_ranges(chain, joints, np.radians(limits.joint_range_deg))
    pace = (steepness / (chain.rated_speeds * limits.joint_speed_share)).max()
    speed = _SPEED_MARGIN * min(limits.speed, 1 / pace)
    return Line(distances, joints, np.gradient(joints, distances, axis=0), speed)


def _check_ranges(chain: Chain, joints: Vector, widest: float) -> None:
    lower = np.minimum(np.maximum(chain.lower, -widest), joints[0])
    upper = np.maximum(np.minimum(chain.upper, widest), joints[0])
    outside = ((joints < lower - 1e-6) | (joints > upper + 1e-6)).any(axis=0)
    if outside.any():
        raise Refusal(f"{chain.names[int(outside.argmax())]} would leave its range")
