"""ros2_control's controllers of a gripper, with their default rules, in front of the simulated fingers."""

import numpy as np

from robot_bridges.arm.settings import GripperSettings
from robot_bridges.drivers.ag95 import FULLY_OPEN, Register
from robot_bridges.drivers.ros2_control import Outcome
from robot_bridges.joints import Vector
from robot_sim.devices.ag95 import STROKE, SimulatedAg95
from robot_sim.devices.trajectory_controller import TrajectoryController

# In the joint's own unit, be it metres or radians.
_GOAL_TOLERANCE, _STALL_VELOCITY = 0.01, 0.001
_STALL_TIMEOUT_S = 1.0


class SimulatedGripperController:
    """It takes the goals of an action, or else `trajectories`. A goal that has ended remains its command."""

    def __init__(self, settings: GripperSettings, fingers: SimulatedAg95) -> None:
        self._settings, self._fingers = settings, fingers
        self.trajectories = TrajectoryController(
            settings.joints, self.positions, lambda: (self.positions, 0 * self.positions)
        )
        self._played = self._last = float(self.positions[0])
        self._goal: float | None = None
        self._time = self._moved_at = 0.0

    @property
    def positions(self) -> Vector:
        return np.array(self._settings.positions(self._fingers.opening / STROKE))

    def accept(self, position: float, now: float) -> None:
        self._goal, self._moved_at = position, now
        self._drive(position)

    def cancel(self) -> None:
        if self._goal is not None:
            self._goal = None
            self._drive(float(self.positions[0]))

    def update(self, now: float) -> Outcome | None:
        """How the goal has ended, if it just has."""
        if (played := float(self.trajectories.sample(now)[0][0])) != self._played:
            self._played = played
            self._drive(played)
        position = float(self.positions[0])
        if abs(position - self._last) > _STALL_VELOCITY * (now - self._time):
            self._moved_at = now
        self._last, self._time = position, now
        if self._goal is None:
            return None
        reached = abs(self._goal - position) < _GOAL_TOLERANCE
        if not (reached or now - self._moved_at > _STALL_TIMEOUT_S):
            return None
        self._goal = None
        return Outcome.REACHED if reached else Outcome.STALLED

    def _drive(self, position: float) -> None:
        opening = min(max(self._settings.opening(position), 0.0), 1.0)
        self._fingers.write(Register.TARGET, round(FULLY_OPEN * opening))
