"""What a robot offers flickers side by side, each option at its own frequency, and a look chooses one."""

from bci_core.choices import HALT, NO
from bci_core.errors import BciError
from bci_core.pick_and_place import MORE
from bci_intent_fsm.gestures import Press
from bci_intent_fsm.schemes.base import FlickerScheme, Window
from bci_intent_fsm.selection.screen import Screen
from bci_intent_fsm.selection.settings import CONFIRM
from bci_intent_fsm.settings import SWITCH, StateMachineSettings

_TILES = 4
_ANSWER_S = 0.5
"""After a choice the robot has this long to offer something new, before the same options return."""


class GoalsScheme(FlickerScheme):
    """When the options outnumber the frequencies, the last tile leads to more. The switch is always lit."""

    def __init__(self, settings: StateMachineSettings, screen: Screen) -> None:
        super().__init__(settings, screen)
        self._labels = self.labels(settings)
        self._offer: tuple[str, ...] = ()
        self._shown: dict[str, str] = {}
        self._first = 0
        self._question = ""
        self._dark_until = float("-inf")

    @staticmethod
    def labels(settings: StateMachineSettings) -> list[str]:
        assert settings.flicker
        labels = [label for label in settings.flicker.labels if label != settings.gestures[SWITCH]]
        if len(labels) < 2:
            raise BciError(
                'the scheme "goals" needs three frequencies: the switch, and two to choose between'
            )
        return labels

    @classmethod
    def roles(cls, settings: StateMachineSettings) -> tuple[str, ...]:
        return (CONFIRM,)

    @property
    def prompt(self) -> str:
        if self._question:
            return f"Really {self._question}?"
        return "Look at halt or the switch to halt" if self._offer == (HALT,) else "Look at your choice"

    def decide(self, window: Window) -> Press | None:
        stamp, self.answer = window.intent.stamp, ""
        if window.offer != self._offer:
            self._offer, self._first, self._question, self._dark_until = window.offer, 0, "", stamp
            self._clear("")
        elif name := self._shown.get(window.looked_at):
            self._clear(window.looked_at)
            self._dark_until = stamp + _ANSWER_S
            return self._choose(name)
        for number, name in enumerate(self._page if stamp >= self._dark_until else (), 1):
            label = next(filter(self.screen.free, self._labels), None)
            if label and name not in self._shown.values():
                self._shown[label] = name
                self.screen.show(label, name, name.replace("_", " "), f"block_{number}")
        return None

    @property
    def _page(self) -> tuple[str, ...]:
        tiles = min(len(self._labels), _TILES)
        if self._question:
            return NO, self._question
        if len(self._offer) <= tiles:
            return self._offer
        return *self._offer[self._first : self._first + tiles - 1], MORE

    def _choose(self, name: str) -> Press | None:
        question, self._question = self._question, ""
        if name == MORE:
            following = self._first + len(self._page) - 1
            self._first = following if following < len(self._offer) else 0
        elif name in self.settings.confirmed and not question:
            self._question = name
        elif name != NO:
            return Press(name, repeat=False)
        self.answer = name
        return None

    def _clear(self, chosen: str) -> None:
        for label in self._shown:
            self.screen.hide(label, marked=label == chosen)
        self._shown = {}
