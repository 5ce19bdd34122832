"""Follows a part on the moving belt by Eqs. 3.1 to 3.3 of Li 2020."""

import numpy as np

from bci_core.workpieces import Workpiece
from robot_bridges.joints import Vector
from robot_bridges.youbot.kinematics import FINGERTIPS, Pose, bearing, forward, inverse
from robot_bridges.youbot.moves import Mover
from robot_bridges.youbot.settings import YoubotBridgeSettings


class Pursuit:
    """The equations' velocities are summed into positions: the driver never times a velocity command out.

    Each has its own derivative on the right, and is solved for it with a backward difference.
    """

    def __init__(self, settings: YoubotBridgeSettings, mover: Mover, part: Workpiece, stamp: float) -> None:
        self._settings, self._mover = settings, mover
        self.see(part, stamp)
        # Of the two ways round, the one that leaves the last joint the most room.
        square = float(bearing(self._centroid(mover.now))) + np.pi / 2
        self._heading = square + (part.grasp_angle - square + np.pi / 2) % np.pi - np.pi / 2
        sideways = np.array([-np.sin(self._heading), np.cos(self._heading)])
        self._offset = np.array(part.grasp_offset) - FINGERTIPS[0] * sideways
        self._part_velocity = np.array(part.velocity)
        self._velocity = np.zeros(4)
        self.error = np.full(4, np.inf)
        """In x, y, height and the last joint's angle, as measured."""

    def see(self, part: Workpiece, stamp: float) -> None:
        self._part, self._stamp = part, stamp

    def goal(self, time: Vector | float, height: float) -> Pose:
        """Where the wrist's axis must be at each `time`, for the fingers to be at the grasp."""
        place = self._centroid(time) + self._offset
        position = np.concatenate([place, np.full((*place.shape[:-1], 1), height)], axis=-1)
        return Pose(position, np.pi, bearing(position) + np.pi / 2 - self._heading)

    def step(self, height: float, floor: float) -> Vector:
        """The next joints, on the way to `height` over the part and never below `floor`."""
        mover, gains, step_s = self._mover, self._settings.pick.gains, self._mover.step_s
        goal, measured = self.goal(mover.now, height), forward(mover.measured, mover.tool_m)
        self.error = np.append(goal.position - measured.position, goal.roll - measured.roll)
        before, self._part_velocity = self._part_velocity, np.array(self._part.velocity)
        drive = self.error * (gains.k1, gains.k1, gains.k4, gains.k6)
        drive[:2] += gains.k2 * self._part_velocity + gains.k3 * (self._part_velocity - before) / step_s
        inertia = np.array([gains.k3, gains.k3, gains.k5, gains.k7]) / step_s
        velocity = (drive + inertia * self._velocity) / (1 + inertia)
        velocity[:3] /= max(float(np.linalg.norm(velocity[:3])) / self._settings.limits.speed, 1.0)
        velocity[3] = np.clip(velocity[3], -mover.joint_speed, mover.joint_speed)
        last = forward(mover.set_point, mover.tool_m)
        position = last.position + velocity[:3] * step_s
        position[2] = max(position[2], floor)
        change = (
            inverse(Pose(position, np.pi, last.roll + velocity[3] * step_s), mover.tool_m) - mover.set_point
        )
        excess = max(float(np.abs(change).max()) / (mover.joint_speed * step_s), 1.0)
        self._velocity = velocity / excess
        return mover.set_point + change / excess

    def _centroid(self, time: Vector | float) -> Vector:
        since = np.asarray(time - self._stamp)[..., None]
        return np.asarray(np.array(self._part.position) + since * self._part.velocity)
