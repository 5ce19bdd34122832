"""A first gesture selects, and a second picks one of the selection's commands (Zhu et al. 2021)."""

from bci_intent_fsm.gestures import Press
from bci_intent_fsm.schemes.base import Route, Window
from bci_intent_fsm.schemes.direct import DirectScheme
from bci_intent_fsm.settings import StateMachineSettings


class SelectThenHoldScheme(DirectScheme):
    """The selection lapses `selection_s` after it was made or last moved the robot.

    A command that is not held uses it up. One that is in none of the `stages` has a gesture of its own.
    """

    staged = True

    def __init__(self, settings: StateMachineSettings) -> None:
        super().__init__(settings)
        self._second = {gesture for stage in settings.stages.values() for gesture in stage}
        self._lapses = 0.0

    @classmethod
    def roles(cls, settings: StateMachineSettings) -> tuple[str, ...]:
        staged = [pair for stage in settings.stages.values() for pair in stage.items()]
        direct = (name for name in settings.commands if name not in (command for _, command in staged))
        return tuple(dict.fromkeys([*(gesture for gesture, _ in staged), *settings.stages, *direct]))

    def decide(self, window: Window) -> Press | None:
        if self.selection and window.intent.stamp > self._lapses:
            self.selection, self._hold = "", None
        order = super().decide(window)
        if self._hold and self._moving:
            self._lapses = window.intent.stamp + self.settings.selection_s
        return order

    def route(self, command: str, selection: str) -> Route:
        routes = {
            name: Route(gesture, command)
            for name, stage in self.settings.stages.items()
            for gesture, given in stage.items()
            if given == command
        }
        if selection in routes:
            return routes[selection]
        first = next(iter(routes), command)
        return Route(first, first)

    def _command_of(self, gesture: str, stamp: float) -> str:
        if gesture in self.settings.stages:
            self.selection, self._lapses = gesture, stamp + self.settings.selection_s
            return ""
        if gesture not in self._second:
            return gesture
        command = self.settings.stages.get(self.selection, {}).get(gesture, "")
        if command and command not in self.settings.held:
            self.selection = ""
        return command

    def _repeats(self, gesture: str) -> bool:
        return gesture not in self._second and gesture not in self.settings.stages
