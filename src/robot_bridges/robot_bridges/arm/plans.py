"""Each step's motion from where the arm will next stand, worked out before the person asks for it."""

from robot_bridges.arm.kinematics import Chain
from robot_bridges.arm.line import Refusal
from robot_bridges.arm.motion import Motion
from robot_bridges.arm.planner import Planner
from robot_bridges.arm.settings import ArmBridgeSettings
from robot_bridges.arm.shapes import Load
from robot_bridges.axes import with_shortened
from robot_bridges.joints import Vector, farthest

# Radians: a hundredth of a millimetre at the tool.
_SAME = 2e-5


class Plans:
    """Inverse kinematics along a line take longer than all else between a sample and the trajectory."""

    def __init__(self, chain: Chain, settings: ArmBridgeSettings, planner: Planner | None = None) -> None:
        self._planner = planner or Planner(chain, settings)
        self.steps = with_shortened(settings.steps)
        self._names = [name for name, step in settings.steps.items() if step.opening is None]
        self._start: Vector | None = None
        self._load: Load | None = None
        self._ready: dict[str, Motion | None] = {}

    def prepare(
        self, start: Vector, pace: float, scale: float = 1.0, load: Load | None = None, others: bool = True
    ) -> Motion | None:
        """One step a call, so that it never holds the bridge up for long. The last one taken goes first."""
        self._move_to(start, load)
        if name := next(
            (name for name in self._names[: None if others else 1] if name not in self._ready), None
        ):
            try:
                self._ready[name] = motion = self._plan(name, start)
                motion.prepare(pace, scale)
            except Refusal:
                self._ready[name] = None
        return self._ready.get(name or "")

    def take(self, name: str, start: Vector, load: Load | None = None) -> Motion:
        """Raises Refusal if the step cannot be made."""
        self._move_to(start, load)
        # Of the shortened steps, only the last one is likely enough to be worth preparing.
        self._names = [name, *(n for n in self._names if n != name and n in self._planner.settings.steps)]
        return self._ready.pop(name, None) or self._plan(name, start)

    def _move_to(self, start: Vector, load: Load | None) -> None:
        moved = self._start is None or (start is not self._start and farthest(start, self._start) > _SAME)
        if moved or load is not self._load:
            self._start, self._load, self._ready = start, load, {}

    def _plan(self, name: str, start: Vector) -> Motion:
        settings = self._planner.settings
        line = self._planner.step(start, self.steps[name], self._load)
        return Motion(line, settings.limits.acceleration, 0.0)
