"""A gesture for each command."""

from bci_core.messages import RELEASE
from bci_intent_fsm.gestures import Press
from bci_intent_fsm.schemes.base import Scheme, Window
from bci_intent_fsm.settings import StateMachineSettings


class DirectScheme(Scheme):
    """A gesture gives the command of its name: a step, or motion for as long as the gesture is held."""

    _hold: tuple[str, str] | None = None
    """The gesture that keeps a held command going, and that command."""

    _moving = False

    @classmethod
    def roles(cls, settings: StateMachineSettings) -> tuple[str, ...]:
        return settings.commands

    def decide(self, window: Window) -> Press | None:
        press = window.press
        if press and not press.repeat:
            self._hold, command = None, self._command_of(press.command, window.intent.stamp)
            if command in self.settings.held:
                self._hold, self._moving = (press.command, command), True
            return Press(command, repeat=False) if command else None
        if not self._hold:
            return press if press and self._repeats(press.command) else None
        # Motion ends with the first window in doubt, and goes on if the gesture proves to be held still.
        gesture, command = self._hold
        was_moving, self._moving = self._moving, window.holding == gesture
        if self._moving:
            return Press(command, repeat=True)
        return Press(RELEASE, repeat=False) if was_moving else None

    def _command_of(self, gesture: str, stamp: float) -> str:
        return gesture

    def _repeats(self, gesture: str) -> bool:
        return True
