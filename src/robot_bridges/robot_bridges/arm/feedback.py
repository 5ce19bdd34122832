"""The arm's measured joints, and the driver's clock."""

import math
from collections import deque
from collections.abc import Sequence

import numpy as np

from bci_core.pulse import PAUSE_S, Pulse
from robot_bridges.joints import JointState, Vector

# Radians a second that still count as standing, given encoder noise.
_STILL = 0.02
_OUT_OF_ORDER_S = 0.05


class Feedback:
    def __init__(self, names: Sequence[str], timeout_s: float, pause_s: float = PAUSE_S) -> None:
        self._names = names
        self._timeout_s = timeout_s
        self.pulse = Pulse(pause_s)
        self._stamp = 0.0
        self._flaw = ""
        self._jumped = False
        self._last: tuple[list[float], list[float]] = [], []
        self._offsets: deque[float] = deque(maxlen=20)
        self._lacking: list[str] = []
        self.joints: Vector = np.zeros(len(names))
        self.moving = False

    def hear(self, state: JointState, now: float) -> None:
        """Joints are read by name. Other devices share the topic, so a message without ours is skipped."""
        self._lacking = [name for name in self._names if name not in state.positions]
        if self._lacking:
            return
        joints = [state.positions[name] for name in self._names]
        speeds = [state.velocities.get(name, 0.0) for name in self._names]
        self._flaw = "fell silent"
        if not math.isfinite(sum(joints)):
            self._flaw = "are not numbers"
        # A driver whose link to the arm is stuck goes on stamping its last reading.
        elif (state.stamp and state.stamp == self._stamp) or (self.moving and (joints, speeds) == self._last):
            self._flaw = "are frozen"
        else:
            self._follow_clock(state.stamp, now)
            self.joints, self._last = np.array(joints), (joints, speeds)
            self.moving = max(map(abs, speeds)) > _STILL
            self.pulse.beat(now)

    def _follow_clock(self, stamp: float, now: float) -> None:
        ahead = stamp and self._offsets and stamp - now - max(self._offsets) > self._timeout_s
        if ahead or stamp < self._stamp - _OUT_OF_ORDER_S:
            self._jumped = True
            self._offsets.clear()
        self._stamp = stamp
        self._offsets.append(stamp - now)

    def take_jump(self) -> str:
        """Once, if the driver's clock has jumped: the trajectory that it runs is then dated wrongly."""
        jumped, self._jumped = self._jumped, False
        return "the driver's clock jumped" if jumped else ""

    def clock_offset(self) -> float | None:
        """The driver's clock minus steady time, by the least delayed message; None if it does not stamp."""
        return max(self._offsets) if self._stamp else None

    def age(self, now: float) -> float:
        return self.pulse.age(now)

    def problem(self, now: float) -> str:
        if self.pulse.heard is not None:
            return f"the joint states {self._flaw}" if self.age(now) > self._timeout_s else ""
        if self._lacking:
            return f"the joint states lack {', '.join(self._lacking)}; is it the robot that is described?"
        return "no joint states yet; is the robot's driver running?"
