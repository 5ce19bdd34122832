"""The arm's measured joints, as far as they can be trusted."""

import math
from collections.abc import Callable, Container, Sequence

import numpy as np

from bci_core.heartbeat import PAUSE_S, HeartbeatMonitor
from robot_bridges.arm.plausibility import Plausibility, Reading
from robot_bridges.arm.stillness import STILL, Stillness
from robot_bridges.driver_clock import DriverClock
from robot_bridges.joints import ControllerState, JointState, Vector, apart

CURRENT_S = 0.06
"""Joints older than this are no longer where the arm is."""

# Radians a second, for an arm whose speeds are not given.
_ASSUMED_SPEED = math.pi
# Radians by which the controller may measure a standing arm otherwise, and for how long.
_AGREED, _CONTRADICTION_S = 0.01, 0.3
_SILENT = "fell silent"


class Feedback:
    def __init__(
        self,
        names: Sequence[str],
        timeout_s: float,
        pause_s: float = PAUSE_S,
        speeds: Vector | None = None,
        endless: Container[str] = (),
        stop_after_s: float = 0.0,
    ) -> None:
        """`speeds` are the joints' rated ones."""
        self._names = names
        self._timeout_s, self._stop_after_s = timeout_s, max(timeout_s, stop_after_s)
        self._endless = np.array([name in endless for name in names])
        self.pulse = HeartbeatMonitor(pause_s)
        self._clock = DriverClock(timeout_s)
        self._plausibility = Plausibility(
            names, np.full(len(names), _ASSUMED_SPEED) if speeds is None else speeds, self.apart
        )
        self._stillness = Stillness(len(names))
        self._flaw = ""
        self._last: tuple[list[float], list[float]] = [], []
        self._lacking: list[str] = []
        self._contradicted: tuple[float, float] | None = None
        self._frozen = False
        self._driven = self._confirmed = float("-inf")
        self.joints: Vector = np.zeros(len(names))
        """The last that were trusted."""
        self.sources: Callable[[], Sequence[str]] = tuple
        """Gives the nodes that publish them, to be named when they disagree."""

    @property
    def moving(self) -> bool:
        return self._stillness.moving

    @property
    def rest(self) -> Vector | None:
        """Where the arm stands, if it does. Unlike `joints`, this rests on several readings."""
        return self._stillness.rest if self._stillness.standing and not self._contradicted else None

    @property
    def may_be_stuck(self) -> bool:
        return self._stillness.repeating

    def apart(self, joints: Vector, others: Vector) -> Vector:
        return apart(joints, others, self._endless)

    def confirmed(self, now: float) -> bool:
        """Whether the controller has just measured the arm at its `rest` too."""
        return now - self._confirmed <= CURRENT_S

    def expect_motion(self, now: float) -> None:
        self._driven = now

    def hear(self, state: JointState, now: float) -> None:
        """Joints are read by name. Other devices share the topic, so a message without ours is skipped."""
        self._lacking = [name for name in self._names if name not in state.positions]
        if self._lacking:
            return
        joints = [state.positions[name] for name in self._names]
        speeds = [state.velocities.get(name, 0.0) for name in self._names]
        self._flaw = _SILENT
        if not all(abs(joint) < 1e6 for joint in joints):
            self._flaw = "are not numbers"
        elif (state.stamp and state.stamp == self._clock.stamp) or self._stuck(joints, speeds, now):
            self._flaw = "are frozen"
        elif self._plausibility.admits(reading := Reading(now, state.stamp, np.array(joints))):
            self._clock.hear(state.stamp, now)
            self._stillness.hear(reading.joints, now)
            self.joints, self._last = reading.joints, (joints, speeds)
            self.pulse.beat(now)

    def compare(self, state: ControllerState, now: float) -> None:
        """The controller measures the joints too, and it is there that a trajectory must begin."""
        if not all(name in state.positions for name in self._names):
            return
        measured = np.array([state.positions[name] for name in self._names])
        agreed = self.apart(measured, self._stillness.rest).max() <= _AGREED
        since = self._contradicted[0] if self._contradicted else now
        self._contradicted = (since, now) if self._stillness.standing and not agreed else None
        self._confirmed = now if agreed else float("-inf")

    def _stuck(self, joints: list[float], speeds: list[float], now: float) -> bool:
        """A driver whose link to the arm is stuck goes on stamping its last reading, speeds and all.

        So does one whose arm stands and whose speeds are biased. But that arm is not being driven, and its
        positions did not change at those speeds.
        """
        if not (self.moving and (joints, speeds) == self._last and max(map(abs, speeds)) > STILL):
            self._frozen = False
        elif not self._frozen:
            true = self._stillness.velocity
            borne_out = np.linalg.norm(speeds - true) < np.linalg.norm(true) / 2
            self._frozen = bool(borne_out or now - self._driven <= CURRENT_S)
        return self._frozen

    def take_jump(self) -> str:
        """Once, if the driver's clock has jumped: the trajectory that it runs is then dated wrongly."""
        return "the driver's clock jumped" if self._clock.take_jump() else ""

    def clock_offset(self) -> float | None:
        """The driver's clock minus steady time; None if it does not stamp."""
        return self._clock.offset()

    def age(self, now: float) -> float:
        return self.pulse.age(now)

    def lapsed(self, now: float) -> bool:
        """Whether they have been missing for too long to go on with a motion."""
        return self.age(now) > self._timeout_s

    def problem(self, now: float) -> str:
        if self.pulse.heard is None:
            if self._lacking:
                return f"the joint states lack {', '.join(self._lacking)}; is it the robot that is described?"
            return "no joint states yet; is the robot's driver running?"
        if doubt := self._plausibility.doubt(now):
            if len(self.sources()) > 1:
                return f"the joint states {doubt}{self._from()}; leave one source of the arm's joints"
            return f"the joint states {doubt}{self._from()}; if that lasts, restart the driver"
        if self.age(now) > (self._stop_after_s if self._flaw == _SILENT else self._timeout_s):
            return f"the joint states {self._flaw}"
        if self._contradicted and self._contradicted[1] - self._contradicted[0] > _CONTRADICTION_S:
            return f"the joint states{self._from()} are not those that the controller measures"
        if not any(self.joints.tolist()) and any("joint_state_publisher" in name for name in self.sources()):
            return f"the joint states{self._from()} are all zero, and no measurement"
        return ""

    def _from(self) -> str:
        return f" (from {' and '.join(sources)})" if (sources := self.sources()) else ""
