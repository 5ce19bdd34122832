"""Any number of commands with two gestures: one goes to the next command, and the other gives it."""

from pydantic import Field

from bci_core.settings import Settings
from bci_intent_fsm.gestures import Press
from bci_intent_fsm.schemes.base import Route, Scheme, Window
from bci_intent_fsm.settings import StateMachineSettings


class CycleScheme(Scheme):
    class Options(Settings):
        repeats: bool = Field(True, description="Whether a gesture that is held gives its command again.")

    def __init__(self, settings: StateMachineSettings) -> None:
        super().__init__(settings)
        self.selection = settings.commands[0]

    @classmethod
    def roles(cls, settings: StateMachineSettings) -> tuple[str, ...]:
        return "choose", "next"

    def decide(self, window: Window) -> Press | None:
        press = window.press
        if window.holding == "choose" and self.selection in self.settings.held:
            return Press(self.selection, repeat=press is None or press.repeat)
        if press is None or (press.repeat and not self.options.repeats):
            return None
        if press.command == "choose":
            return Press(self.selection, press.repeat)
        self.selection = self._after(self.selection)
        return None

    def route(self, command: str, selection: str) -> Route:
        return Route("choose", command) if command == selection else Route("next", self._after(selection))

    def _after(self, selection: str) -> str:
        commands = self.settings.commands
        return commands[(commands.index(selection) + 1) % len(commands)]
