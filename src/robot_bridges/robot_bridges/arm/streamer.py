"""Hands one motion at a time to the trajectory controller, through the gate, and sees that it obeys."""

from collections.abc import Callable

import numpy as np

from bci_core.moment import Moment
from robot_bridges.arm.feedback import CURRENT_S, Feedback
from robot_bridges.arm.kinematics import Chain
from robot_bridges.arm.line import TURN_RADIUS
from robot_bridges.arm.motion import Motion, Points
from robot_bridges.arm.settings import Limits
from robot_bridges.gate import LAG_RAD, Bounds, Gate
from robot_bridges.joints import JointTrajectory, Vector, farthest, nearest_on
from robot_bridges.permit import Permit
from robot_bridges.speed_scaling import SpeedScaling

SLOWEST = 0.01
"""The least speed scaling at which the arm counts as able to move."""

# How long after its trajectory's end the arm has to be at the goal.
_ARRIVAL_S = 0.5
_LONGEST_LAG_S = 0.3
_YIELD_S = 0.2
# From the arm's lag passing its limit to the end of the braking.
_REACTION_S = 0.15
# Radians. Within this of the last goal the next step starts there, so that servo error does not add up.
_AT_GOAL = 0.002
# What a trajectory usually takes to reach the controller, or a little more.
_DELIVERY_S = 0.005
_JUMP_S = 0.2


class Streamer:
    """The controller starts from the measured joints unless a trajectory's first point is already due.

    Those trail its command, which would step back. So every trajectory, a stop too, begins at the present set
    point. Stamped on the driver's own clock, they join exactly, however long each takes to arrive.
    """

    def __init__(
        self, chain: Chain, feedback: Feedback, permit: Permit, send: Callable[[JointTrajectory], None]
    ) -> None:
        self._chain, self._feedback, self._permit, self._send = chain, feedback, permit, send
        self._gate = Gate(chain.lower, chain.upper, chain.positions, feedback, permit)
        self.scaling = SpeedScaling()
        self._motion: Motion | None = None
        self._limits = Limits()
        self._clock_offset: float | None = None
        self._lead_s = self._own_offset = 0.0
        self._under_way_at = float("-inf")
        self._goal: Vector | None = None

    @property
    def scale(self) -> float:
        return min(max(self.scaling.factor, SLOWEST), 1.0)

    def start(self, now: Moment) -> Vector | None:
        """Where a move would begin now; None while the arm is under way, or its place is in doubt."""
        if self._under_way(now):
            return None
        goal = self._motion.end if self._motion else self._goal
        at_goal = goal is not None and farthest(goal, self._feedback.joints) < _AT_GOAL
        if at_goal and (self._motion or self._feedback.rest is not None):
            return goal
        # After a short step, a lagging arm may not even have set off.
        return self._feedback.rest if now.steady - self._under_way_at > _LONGEST_LAG_S else None

    def next_start(self, now: Moment) -> Vector | None:
        """Where the next move will probably begin; None while that is open."""
        if self._motion and not self._motion.complete:
            return None
        start = self.start(now)
        return self._motion.end if self._motion and start is None else start

    def foresee(self, motion: Motion, limits: Limits) -> None:
        """Of a prepared motion, so that `follow` has less to do."""
        self._gate.foresee(motion.points[1], self._bounds(limits))

    def follow(self, motion: Motion, limits: Limits, now: Moment) -> None:
        self._motion, self._limits, self._under_way_at = motion, limits, now.steady
        self._clock_offset, self._lead_s = self._feedback.clock_offset(), 0.0
        self._own_offset = now.ros - now.steady
        if not self._hand_over(motion.begin(self._time(now), self._permit.pace, self.scale), now):
            self._motion = None

    def renew(self, now: Moment) -> None:
        self._watch_own_clock(now)
        if self._motion and not (self._motion.complete or self._motion.braking(self._time(now))):
            self._hand_over(self._motion.renew(self._time(now), self._permit.pace, self.scale), now)

    def pause(self, now: Moment) -> None:
        self._watch_own_clock(now)
        if self._motion and self._motion.in_motion(self._time(now)):
            self._hand_over(self._motion.pause(self._time(now), self.scale), now)

    def brake(self, now: Moment) -> None:
        self._watch_own_clock(now)
        if self._motion and self._under_way(now):
            stood = not self._motion.in_motion(self._time(now))
            self._motion.brake(self._time(now), self.scale)
            if not stood:
                self._hand_over(self._motion.points, now)

    def on_clock_jump(self, now: Moment) -> None:
        """Brakes, even once more: what was last sent may now be dated far ahead, and be drifted towards."""
        self._drop_stamps()
        if self._motion and now.steady - self._under_way_at < _REACTION_S:
            self._motion.brake(self._time(now), self.scale)
            self._hand_over(self._motion.points, now)

    def _watch_own_clock(self, now: Moment) -> None:
        """A driver on this computer shares it, and a jump shows here before it does in the joint states."""
        if abs(now.ros - now.steady - self._own_offset) > _JUMP_S:
            self._drop_stamps()

    def _drop_stamps(self) -> None:
        """The rest of this motion goes unstamped, and so begins where the set point will be on arrival."""
        if self._clock_offset is not None:
            self._clock_offset, self._lead_s = None, _DELIVERY_S * self.scale

    def forget(self, now: Moment) -> None:
        """While the joints cannot be trusted, or are not ours to command, there is nothing to check."""
        if not self._under_way(now):
            self._motion = self._goal = None

    def following_problem(self, now: Moment) -> str:
        """The controller acknowledges nothing, so only the measured joints show that it obeys."""
        if self._under_way(now):
            self._under_way_at = now.steady
        if (motion := self._motion) is None or self._feedback.age(now.steady) > CURRENT_S:
            return ""
        joints, set_point = self._feedback.joints, motion.set_point(self._time(now))
        tool, wanted, end = self._places([joints, set_point, motion.farthest], motion.line.turns)
        limit_mm = self._limits.lag_mm
        if now.steady - self._under_way_at > _ARRIVAL_S:
            self._motion, self._goal, limit_mm = None, set_point, self._limits.miss_mm
            # The controller refuses a stop that has ended by the time it arrives, and runs on to its own.
            wanted = nearest_on(np.array([wanted, end]), tool)
        off_mm, off_rad = 1000 * np.linalg.norm(wanted - tool), self._feedback.apart(set_point, joints).max()
        if off_mm <= limit_mm and off_rad <= LAG_RAD + limit_mm / 100:
            return ""
        self._goal = None
        self._yield(now)
        return f"it does not follow its trajectory ({off_mm:.0f} mm off)"

    def _places(self, postures: list[Vector], turned: bool) -> Vector:
        """Points whose distances say how far apart the tool is, and if it is `turned` its turn counts too."""
        if not turned:
            return self._chain.positions(np.array(postures))
        poses = map(self._chain.forward, postures)
        return np.array([[*at, *(TURN_RADIUS / np.sqrt(2) * facing.ravel())] for at, facing in poses])

    def _yield(self, now: Moment) -> None:
        """Something may be in the way of an arm that stands, and must not go on being pushed.

        One point and no stamp: the controller drops its command to the joints that it measures itself.
        """
        if way := self._gate.way_back(self._time(now), self._bounds(self._limits), now):
            seconds, path = max(way[0], _YIELD_S), way[1]
            if self._passes(np.array([0.0, seconds]), path, now):
                self._motion = None
                self._send(
                    JointTrajectory(0.0, self._chain.names, np.array([seconds]), path[1:], 0 * path[1:])
                )

    def _hand_over(self, points: Points, now: Moment) -> bool:
        if not self._passes(points[0], points[1], now):
            return False
        # The time from stamp to arrival is played unscaled, so a slowed arm is smoother without a stamp.
        offset = self._clock_offset if self.scale >= 0.5 else None
        self._send(
            JointTrajectory(0.0 if offset is None else now.steady + offset, self._chain.names, *points)
        )
        return True

    def _passes(self, times: Vector, path: Vector, now: Moment) -> bool:
        if objection := self._gate.objection(self._time(now) + times, path, self._bounds(self._limits), now):
            self._permit.revoke(f"a trajectory was held back, since it {objection}")
        return not objection

    def _bounds(self, limits: Limits) -> Bounds:
        speeds = self._chain.rated_speeds * limits.joint_speed_share
        return Bounds(speeds, limits.speed, limits.lag_mm / 1000, _REACTION_S)

    def _time(self, now: Moment) -> float:
        return self.scaling.time(now.steady) + self._lead_s

    def _under_way(self, now: Moment) -> bool:
        return bool(self._motion and self._motion.under_way(self._time(now)))
