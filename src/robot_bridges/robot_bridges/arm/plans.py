"""Each step's motion from where the arm will next stand, worked out before the person asks for it."""

import numpy as np

from robot_bridges.arm.kinematics import Chain
from robot_bridges.arm.line import Refusal, plan_held, plan_step
from robot_bridges.arm.motion import Motion
from robot_bridges.arm.settings import ArmBridgeSettings
from robot_bridges.joints import Vector

# Radians: a hundredth of a millimetre at the tool.
_SAME = 2e-5


class Plans:
    """Inverse kinematics along a line take longer than all else between a sample and the trajectory."""

    def __init__(self, chain: Chain, settings: ArmBridgeSettings) -> None:
        self._chain, self._settings = chain, settings
        self._names = [name for name, step in settings.steps.items() if step.opening is None]
        self._start: Vector | None = None
        self._ready: dict[str, Motion | None] = {}

    def prepare(self, start: Vector, pace: float, scale: float = 1.0) -> None:
        """One step a call, so that it never holds the bridge up for long. The last one taken goes first."""
        self._move_to(start)
        if name := next((name for name in self._names if name not in self._ready), None):
            try:
                self._ready[name] = motion = self._plan(name, start)
                motion.prepare(pace, scale)
            except Refusal:
                self._ready[name] = None

    def take(self, name: str, start: Vector) -> Motion:
        """Raises Refusal if the step cannot be made."""
        self._move_to(start)
        self._names.sort(key=lambda other: other != name)
        return self._ready.pop(name, None) or self._plan(name, start)

    def _move_to(self, start: Vector) -> None:
        if start is not self._start and (self._start is None or np.abs(start - self._start).max() > _SAME):
            self._start, self._ready = start, {}

    def _plan(self, name: str, start: Vector) -> Motion:
        step, workspace, limits = self._settings.steps[name], self._settings.workspace, self._settings.limits
        move_mm = step.move_mm(1000 * (self._chain.forward(start)[0][2] - workspace.low_m[2]))
        plan = plan_held if step.while_held else plan_step
        line = plan(self._chain, start, np.array(move_mm) / 1000, workspace, limits)
        return Motion(line, limits.acceleration, 0.0)
