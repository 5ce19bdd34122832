"""Parts flicker side by side, each at its block's frequency, and a look marks one (Li 2020, chapter 3)."""

from bci_intent_fsm.gestures import Press
from bci_intent_fsm.schemes.base import FlickerScheme, Window
from bci_intent_fsm.selection.screen import Screen
from bci_intent_fsm.selection.settings import CONFIRM
from bci_intent_fsm.settings import SWITCH, StateMachineSettings


class BlocksScheme(FlickerScheme):
    """Each part is shown once. When every block is taken, the oldest part makes way."""

    prompt = "Look at a part only if it is defective"

    def __init__(self, settings: StateMachineSettings, screen: Screen) -> None:
        super().__init__(settings, screen)
        # The switch keeps its frequency to itself where the model has one to spare.
        labels = sorted(self.flicker.labels, key=lambda label: label == settings.gestures[SWITCH])
        self._labels = labels[: self.flicker.blocks]
        self._shown: set[str] = set()
        self._parts: dict[str, str] = {}
        self._waiting: list[str] = []

    @classmethod
    def roles(cls, settings: StateMachineSettings) -> tuple[str, ...]:
        return (CONFIRM,)

    def needs(self, label: str) -> bool:
        return label in self._labels and bool(self._parts or self._waiting)

    def decide(self, window: Window) -> Press | None:
        """The part that has just been marked."""
        chosen, offer = window.looked_at, window.offer
        marked = self._parts.get(chosen, "")
        for label, name in list(self._parts.items()):
            if label == chosen or name not in offer or self.screen.over(label):
                self._clear(label, marked=label == chosen)
        self._shown &= set(offer)
        self._waiting = [name for name in offer if name not in self._shown]
        for number, label in enumerate(self._labels, 1):
            if self._waiting and self.screen.free(label):
                self._parts[label] = name = self._waiting.pop(0)
                self._shown.add(name)
                self.screen.show(label, name, "", f"block_{number}", self.flicker.show_s, picture=name)
        if self._waiting and len(self._parts) == len(self._labels):
            self._clear(next(iter(self._parts)), marked=False)
        return Press(marked, repeat=False) if marked in offer else None

    def _clear(self, label: str, marked: bool) -> None:
        del self._parts[label]
        self.screen.hide(label, marked)
