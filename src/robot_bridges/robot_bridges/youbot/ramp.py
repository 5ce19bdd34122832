"""A stream of positions as trajectories, for the youBot's `trajectory` interface."""

import numpy as np

from robot_bridges.joints import JointTrajectory, Vector
from robot_bridges.youbot.kinematics import JOINTS, RATED_SPEED

REACH_S = 0.06
"""The controller goes to each position in this time, so the next is there before it arrives."""


class Ramp:
    """Each begins at the controller's present command. A lone point would begin at the lagging joints."""

    def __init__(self) -> None:
        self._began, self._seconds = float("-inf"), REACH_S
        self._path: Vector = np.zeros((2, len(JOINTS)))

    def begin(self, rest: Vector) -> None:
        self._path = np.array([rest, rest])

    def to(self, joints: Vector, now: float, clock_offset: float | None) -> JointTrajectory:
        share = min((now - self._began) / self._seconds, 1.0)
        start = self._path[0] + share * (self._path[1] - self._path[0])
        self._began, self._path = now, np.array([start, joints])
        self._seconds = max(REACH_S, np.abs(joints - start).max() / RATED_SPEED)
        stamp = 0.0 if clock_offset is None else now + clock_offset
        return JointTrajectory(stamp, JOINTS, np.array([0.0, self._seconds]), self._path, self._path[:, :0])
