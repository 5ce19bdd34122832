"""The arm's measured joints, and the driver's clock."""

from collections import deque
from collections.abc import Sequence

import numpy as np

from bci_core.pulse import PAUSE_S, Pulse
from robot_bridges.joints import JointState, Vector

# Radians a second that still count as standing, given encoder noise.
_STILL = 0.02


class Feedback:
    def __init__(self, names: Sequence[str], timeout_s: float, pause_s: float = PAUSE_S) -> None:
        self._names = names
        self._timeout_s = timeout_s
        self.pulse = Pulse(pause_s)
        self._stamp = 0.0
        self._flaw = ""
        self._offsets: deque[float] = deque(maxlen=20)
        self._lacking: list[str] = []
        self.joints: Vector = np.zeros(len(names))
        self.moving = False

    def hear(self, state: JointState, now: float) -> None:
        """Joints are read by name. Other devices share the topic, so a message without ours is skipped."""
        self._lacking = [name for name in self._names if name not in state.positions]
        if self._lacking:
            return
        joints = np.array([state.positions[name] for name in self._names])
        self._flaw = "fell silent"
        if not np.isfinite(joints).all():
            self._flaw = "are not numbers"
            return
        if state.stamp and state.stamp == self._stamp:
            self._flaw = "are frozen"
            return
        if state.stamp < self._stamp:
            self._offsets.clear()
        self.joints, self._stamp = joints, state.stamp
        self.pulse.beat(now)
        self.moving = any(abs(state.velocities.get(name, 0.0)) > _STILL for name in self._names)
        self._offsets.append(state.stamp - now)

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
