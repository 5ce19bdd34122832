"""Three gestures."""

from bci_core.choices import NEXT, NO
from bci_intent_fsm.schemes.highlight import Option
from bci_intent_fsm.schemes.menu import MenuScheme
from bci_intent_fsm.settings import StateMachineSettings

PLUS, MINUS = "plus", "minus"


class ModesScheme(MenuScheme):
    """One gesture goes to the next axis or tool, and two move along it. Other commands come two to a mode."""

    givers = (PLUS, MINUS)

    @classmethod
    def roles(cls, settings: StateMachineSettings) -> tuple[str, ...]:
        return PLUS, NEXT, MINUS

    def _arrange(self, names: tuple[str, ...]) -> list[Option]:
        axes = [axis.commands for axis in self.settings.axes.values() if set(axis.commands) <= set(names)]
        modes: list[Option] = []
        for name in names:
            if axis := next((axis for axis in axes if name in axis), None):
                modes += [axis] * (axis not in modes)
            elif modes and len(modes[-1]) == 1:
                modes[-1] += (name,)
            else:
                modes.append((name,))
        return modes

    def _ask(self, command: str, role: str) -> list[Option]:
        return [(NO, command) if role == PLUS else (command, NO)]
