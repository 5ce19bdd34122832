"""Hands the youBot one position at a time, through the gate, and sees that it follows."""

from collections import deque
from collections.abc import Callable

import numpy as np

from bci_core.moment import Moment
from robot_bridges.arm.feedback import CURRENT_S, Feedback
from robot_bridges.gate import LAG_RAD, Bounds, Gate
from robot_bridges.joints import Vector
from robot_bridges.permit import Permit
from robot_bridges.youbot.kinematics import LOWER, RATED_SPEED, UPPER
from robot_bridges.youbot.settings import YoubotBridgeSettings

TICK_S = 0.02
# After a longer stall the motion is delayed, and does not leap to catch up.
_LONGEST_STEP_S = 0.08
# How long an arm that does not follow has for coming to rest, and for then being let off.
_YIELD_S = 1.5


class PositionStreamer:
    """The youBot's driver queues 1000 commands, and takes one in each cycle, which ends with joint states.

    So a position is sent only once the last has been answered: a backlog would play on after a stop.
    """

    def __init__(
        self,
        settings: YoubotBridgeSettings,
        tool: Callable[[Vector], Vector],
        feedback: Feedback,
        permit: Permit,
        send: Callable[[Vector, Moment], None],
    ) -> None:
        self.settings = settings
        self._tool, self._feedback, self._permit, self._send = tool, feedback, permit, send
        self._gate = Gate(LOWER, UPPER, tool, feedback, permit)
        self._trail_s = settings.timeout_s + 5 * TICK_S
        self._trail: deque[tuple[float, Vector]] = deque()
        self._heard: float | None = None
        self._ticked = 0.0
        self._yield_until = float("-inf")

    def begin(self, rest: Vector, now: Moment) -> None:
        self._trail = deque([(now.steady, rest), (now.steady, np.clip(rest, LOWER, UPPER))])
        self._ticked, self._yield_until = now.steady, float("-inf")

    def wait(self, now: Moment) -> None:
        """For a tick in which the motion is paused."""
        self._ticked = now.steady

    def step_s(self, now: Moment) -> float:
        """The time for which the next position stands, or 0 if it is not yet due."""
        if self.settings.driver.interface == "youbot" and self._feedback.pulse.heard == self._heard:
            return 0.0
        return min(now.steady - self._ticked, _LONGEST_STEP_S)

    def send(self, joints: Vector, now: Moment) -> bool:
        """False, and the permit is revoked, if the gate holds it back."""
        times = now.steady - np.array([self.step_s(now), 0.0])
        if objection := self._gate.objection(
            times, np.array([self._trail[-1][1], joints]), self._bounds(), now
        ):
            self._permit.revoke(f"a position was held back, since it {objection}")
            return False
        self._ticked, self._heard = now.steady, self._feedback.pulse.heard
        self._trail.append((now.steady, joints))
        while now.steady - self._trail[0][0] > self._trail_s:
            self._trail.popleft()
        self._send(joints, now)
        return True

    def repeat(self, now: Moment) -> None:
        """The last position once more, if it has only just been sent."""
        if self._trail and 0 < now.steady - self._trail[-1][0] < _LONGEST_STEP_S and self.step_s(now):
            self.send(self._trail[-1][1], now)

    def following_problem(self, limit_mm: float, now: Moment) -> str:
        """The driver acknowledges nothing, so only the measured joints show that it obeys."""
        if self._feedback.age(now.steady) > CURRENT_S:
            return ""
        joints = np.array([self._feedback.joints, *(sent for _, sent in self._trail)])
        positions = self._tool(joints)
        off_mm = 1000 * np.linalg.norm(positions[1:] - positions[0], axis=1).min()
        off_rad = np.abs(joints[1:] - joints[0]).max(axis=1).min()
        if off_mm <= limit_mm and off_rad <= LAG_RAD:
            return ""
        self._yield_until = now.steady + _YIELD_S
        return f"it does not follow its commands ({off_mm:.0f} mm and {np.degrees(off_rad):.0f}° off)"

    def give_way(self, now: Moment) -> None:
        """Something may be in the way of an arm that did not follow, and must not go on being pushed."""
        step_s = self.step_s(now) if now.steady < self._yield_until else 0.0
        if step_s and (way := self._gate.way_back(now.steady, self._bounds(), now)):
            seconds, (command, rest) = way
            share = step_s / max(seconds, step_s)
            if not self.send(command + share * (rest - command), now) or share == 1:
                self.forget()

    def forget(self) -> None:
        """While the joints cannot be trusted, or are not ours to command, there is no place to yield to."""
        self._yield_until = float("-inf")

    def _bounds(self) -> Bounds:
        limits = self.settings.limits
        speed = max(limits.speed, self.settings.weld.speed_mm_s / 1000 * (self.settings.work == "weld"))
        speeds = np.full(len(LOWER), RATED_SPEED * limits.joint_speed_share)
        lag_m = max(limits.lag_mm, limits.weld_lag_mm) / 1000
        return Bounds(speeds, speed, lag_m, self._trail_s + _LONGEST_STEP_S)
