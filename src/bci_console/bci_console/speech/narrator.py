"""Puts each recognised step into words (Zhu et al. 2021, Table 2), and each move of the highlight."""

from collections.abc import Callable, Mapping

from bci_core.choices import Choices
from bci_core.messages import HALTED, RELEASE, Command, ControlState, State
from bci_core.steps import whole

# A selection that ends this soon after a command was used up by it, and did not lapse.
_USED_UP_S = 1.0
# A command and the highlight that follows from it come this close, and in either order.
_TOGETHER_S = 0.2


class Narrator:
    """A new phrase cuts the old one short, so what happens together is said as one."""

    def __init__(self, phrases: Mapping[str, str], say: Callable[[str], None]) -> None:
        self._phrases, self._say = phrases, say
        self._status: ControlState | None = None
        self._choices = Choices()
        self._last_command = float("-inf")
        self._cancelled: float | None = None
        self._event = self._option = ("", float("-inf"))
        """What was last said of either kind, and when."""

    def on_state(self, status: ControlState, now: float) -> None:
        before, self._status = self._status, status
        if before is None:
            return
        if status.state != before.state:
            self._cancelled = None
            self._tell(status.state.name.lower(), now, with_option=status.state == State.ON)
        elif status.reason.startswith(HALTED) and not before.reason.startswith(HALTED):
            self._cancelled = None
            self._tell(HALTED, now, with_option=False)
        elif self._choices.options:
            self._cancelled = None
        elif status.selection and status.selection != before.selection:
            self._cancelled = None
            self._say(self._words(status.selection))
        elif before.selection and not status.selection:
            self._cancelled = now
        elif self._cancelled is not None:
            # A heartbeat later, since the command that used the selection up may arrive after the state.
            if self._cancelled - self._last_command > _USED_UP_S:
                self._say(self._words("cancelled"))
            self._cancelled = None

    def on_choices(self, choices: Choices, now: float) -> None:
        before, self._choices = self._choices, choices
        if choices.wake_done > before.wake_done:
            self._say(str(choices.wake_done))
        if choices.wake_needed:
            return
        moved = choices.options and choices.highlighted != before.highlighted
        parts = [choices.prompt] if choices.prompt not in ("", before.prompt) else []
        parts += [self._words(choices.highlighted)] if moved else []
        if parts:
            self._option = " ".join(parts), now
            self._say(", ".join([*self._recent(self._event, now), self._option[0]]))

    def on_command(self, command: Command, now: float) -> None:
        self._last_command = now
        if not command.repeat and command.name != RELEASE:
            self._tell(command.name, now, with_option=self._option[0] != self._words(command.name))

    def on_refusal(self) -> None:
        self._say(self._words("refused"))

    def _tell(self, name: str, now: float, with_option: bool) -> None:
        self._event = self._words(name), now
        self._say(", ".join([self._event[0], *(self._recent(self._option, now) if with_option else ())]))

    def _recent(self, said: tuple[str, float], now: float) -> list[str]:
        return [said[0]] if now - said[1] <= _TOGETHER_S else []

    def _words(self, name: str) -> str:
        """`left/4` is left, and a mode such as `up / down` is up or down."""
        names = [name] if name in self._phrases else map(whole, name.split(" / "))
        return " or ".join(self._phrases.get(own, own.replace("_", " ")) for own in names)
