"""Two gestures."""

from bci_core.choices import NEXT
from bci_intent_fsm.schemes.base import Window
from bci_intent_fsm.schemes.highlight import CHOOSE, HighlightScheme
from bci_intent_fsm.settings import StateMachineSettings


class MenuScheme(HighlightScheme):
    """One gesture goes to the next command, and the other gives it."""

    @classmethod
    def roles(cls, settings: StateMachineSettings) -> tuple[str, ...]:
        return CHOOSE, NEXT

    def pick(self, role: str, window: Window) -> str:
        return NEXT if role == NEXT else dict(zip(self.givers, self.option, strict=False)).get(role, "")
