"""Every move of the arm is planned here, so that each passes the same checks. Planning moves nothing."""

import math

import numpy as np

from robot_bridges.arm.clearance import Clearance, between_knots
from robot_bridges.arm.kinematics import Chain
from robot_bridges.arm.line import Line, Refusal, length_of, plan_held, plan_step, walls
from robot_bridges.arm.settings import SHORTEST_MM, ArmBridgeSettings, Limits, Step
from robot_bridges.arm.shapes import Load
from robot_bridges.joints import Vector


class Planner:
    """Each method raises Refusal if the move cannot be made. `load` is what the gripper carries meanwhile."""

    def __init__(self, chain: Chain, settings: ArmBridgeSettings) -> None:
        self._chain, self.settings = chain, settings
        self.clearance = Clearance(chain, settings.arm, settings.keep_out)

    def pose(self, joints: Vector) -> tuple[Vector, float]:
        """The tool's position, and its yaw: the heading of its x axis, along which the fingers close."""
        position, rotation = self._chain.forward(joints)
        return position, math.atan2(rotation[1, 0], rotation[0, 0])

    def move_to(
        self, start: Vector, position: Vector, yaw: float | None = None, load: Load | None = None
    ) -> Line | None:
        """All the way, turning the shorter way round the vertical; None if the tool is there already.

        To check a path of several moves, start each at `joints[-1]` of the one before.
        """
        origin, heading = self.pose(start)
        if not np.isfinite([*position, yaw or 0.0]).all():
            raise Refusal("its goal is not a number")
        if np.abs(np.clip(position, *walls(self.settings.workspace, origin)) - position).max() > 1e-6:
            raise Refusal("it is outside the workspace")
        turn = np.array([0, 0, 0 if yaw is None else math.remainder(yaw - heading, math.tau)], float)
        if length_of(position - origin, turn) < SHORTEST_MM / 1000:
            return None
        line = plan_step(
            self._chain, start, position - origin, self.settings.workspace, self.settings.limits, turn
        )
        self.clearance.require(line.joints, load)
        return line

    def move_by(self, start: Vector, move: Vector, limits: Limits, load: Load | None) -> Line:
        """It ends early at the workspace's wall or a keep-out shape, as a step does."""
        return self._kept_clear(plan_step(self._chain, start, move, self.settings.workspace, limits), load)

    def step(self, start: Vector, step: Step, load: Load | None) -> Line:
        workspace, limits = self.settings.workspace, self.settings.limits
        height_mm = 1000 * (self._chain.forward(start)[0][2] - workspace.low_m[2])
        move, turn = np.array(step.move_mm(height_mm)) / 1000, np.radians(step.turn_deg)
        plan = plan_held if step.while_held else plan_step
        return self._kept_clear(plan(self._chain, start, move, workspace, limits, turn), load)

    def _kept_clear(self, line: Line, load: Load | None) -> Line:
        if (obstacle := self.clearance.obstacle(line.joints, load)) is None:
            return line
        if (length := float(between_knots(line.distances, obstacle.knot))) < SHORTEST_MM / 1000:
            raise Refusal(obstacle.reason)
        return line.cut(length)
