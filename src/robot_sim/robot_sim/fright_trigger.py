"""When the simulated person takes fright, whatever else it is doing."""

from bci_core.messages import ControlState, State
from robot_sim.scene import Scene
from robot_sim.settings import OperatorSettings
from robot_sim.signals.fright import Frightened
from robot_sim.tasks import find_task


class FrightTrigger:
    """At what the task's function `alarming` picks out, and `fright_after_s` after control came on."""

    def __init__(self, settings: OperatorSettings, person: Frightened) -> None:
        self._person, self._after_s = person, settings.fright_after_s
        self._alarming = getattr(settings.task and find_task(settings.task), "alarming", lambda scene: False)
        self._first_on: float | None = None
        self._on = False

    def see_scene(self, scene: Scene) -> None:
        if self._on and self._alarming(scene):
            self._person.frighten()

    def see_state(self, status: ControlState, now: float) -> None:
        self._on = status.state == State.ON
        if self._on and self._first_on is None:
            self._first_on = now
        if self._first_on is not None and self._after_s is not None and now - self._first_on >= self._after_s:
            self._after_s = None
            self._person.frighten()
