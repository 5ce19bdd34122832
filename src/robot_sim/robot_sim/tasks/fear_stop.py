"""Li 2020, chapter 5: watch the arm's slow strokes, and take fright when it darts aside."""

from math import dist

from bci_core.messages import AFRAID, FEAR, ControlState, State, TaskProgress
from robot_sim.scene import Scene, largest_move
from robot_sim.tasks import IntendedCommand, Strategy

_ASIDE, _STILL = 0.002, 0.0002
_SUDDEN_S = 9.0
_STANDS_S = 0.6


def alarming(scene: Scene) -> bool:
    """The tool has left its line."""
    return dist(scene["palm"].position[:2], scene["line"].position[:2]) > _ASIDE


def strategy() -> Strategy:
    """No gesture gives this wish. Having it keeps control switched on."""
    return lambda scene: IntendedCommand("watch")


class FearJudge:
    """The sudden stage begins when the tool leaves its line. A stop before that is false, and is re-armed."""

    def __init__(self) -> None:
        self._now = self._moved = 0.0
        self._scene: Scene = {}
        self._sudden: float | None = None
        self._answered: float | None = None
        self._false_stops = 0
        self._stopped = self._slowed = False

    def on_state(self, status: ControlState, now: float) -> None:
        before, self._now = self.expected, now
        self._stopped = status.state == State.STOPPED and status.reason == f"{FEAR}: {AFRAID}"
        self._slowed = status.state != State.STOPPED and status.slowdown > 0
        if self.expected and not before:
            self._false_stops += self._sudden is None
            self._answered = None if self._sudden is None else now

    def watch(self, scene: Scene) -> None:
        if not self._scene or largest_move(self._scene, scene) > _STILL:
            self._scene, self._moved = scene, self._now
        if self._sudden is None and alarming(scene):
            self._sudden = self._now

    @property
    def expected(self) -> bool:
        return self._stopped or self._slowed

    @property
    def wants_rearm(self) -> bool:
        return self.expected and self._sudden is None

    @property
    def over(self) -> bool:
        if self._sudden is None:
            return False
        if self._stopped:
            return self._now - self._moved > _STANDS_S
        return self._answered is not None or self._now - self._sudden > _SUDDEN_S

    @property
    def failure(self) -> str:
        if self._sudden is None:
            return "the sudden stage has not begun"
        return "" if self.expected else "fear did not stop the sudden motion"

    def progress(self) -> TaskProgress:
        return TaskProgress("Watch the arm's strokes" if self._sudden is None else "The arm has darted aside")

    def figures(self) -> dict[str, float]:
        figures: dict[str, float] = {"false_stops": self._false_stops}
        if self._sudden is not None and self._answered is not None:
            figures["alarm_delay_s"] = round(self._answered - self._sudden, 2)
            if self._stopped:
                figures["stop_delay_s"] = round(max(self._moved, self._answered) - self._sudden, 2)
        return figures


def judge() -> FearJudge:
    return FearJudge()
