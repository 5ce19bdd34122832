"""Puts each recognised step into words (Zhu et al. 2021, Table 2)."""

from collections.abc import Callable, Mapping

from bci_core.messages import RELEASE, Command, ControlState

# A selection that ends this soon after a command was used up by it, and did not lapse.
_USED_UP_S = 1.0


class Narrator:
    def __init__(self, phrases: Mapping[str, str], say: Callable[[str], None]) -> None:
        self._phrases, self._say = phrases, say
        self._status: ControlState | None = None
        self._last_command = float("-inf")
        self._cancelled: float | None = None

    def on_state(self, status: ControlState, now: float) -> None:
        before, self._status = self._status, status
        if before is None:
            return
        if status.state != before.state:
            self._cancelled = None
            self._speak(status.state.name.lower())
        elif status.selection and status.selection != before.selection:
            self._cancelled = None
            self._speak(status.selection)
        elif before.selection and not status.selection:
            self._cancelled = now
        elif self._cancelled is not None:
            # A heartbeat later, since the command that used the selection up may arrive after the state.
            if self._cancelled - self._last_command > _USED_UP_S:
                self._speak("cancelled")
            self._cancelled = None

    def on_command(self, command: Command, now: float) -> None:
        self._last_command = now
        if not command.repeat and command.name != RELEASE:
            self._speak(command.name)

    def on_refusal(self) -> None:
        self._speak("refused")

    def _speak(self, name: str) -> None:
        self._say(self._phrases.get(name, name.replace("_", " ")))
