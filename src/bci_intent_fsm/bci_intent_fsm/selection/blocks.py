"""Parts flicker side by side, each at its block's frequency, and a look marks one (Li 2020, chapter 3)."""

from collections.abc import Mapping

from bci_core.messages import Intent
from bci_intent_fsm.selection.screen import Screen
from bci_intent_fsm.selection.settings import FlickerSettings
from bci_intent_fsm.settings import SWITCH


class Blocks:
    """Each part is shown once. When every block is taken, the oldest part makes way."""

    prompt = "Look at a part only if it is defective"
    backdrop = selection = ""

    def __init__(self, settings: FlickerSettings, gestures: Mapping[str, str], screen: Screen) -> None:
        self._show_s, self._screen = settings.show_s, screen
        # The switch keeps its frequency to itself where the model has one to spare.
        self._labels = sorted(settings.labels, key=lambda label: label == gestures[SWITCH])[: settings.blocks]
        self._shown: set[str] = set()
        self._parts: dict[str, str] = {}
        self._waiting: list[str] = []

    def needs(self, label: str) -> bool:
        """Whether the switch must give up this frequency for now."""
        return label in self._labels and bool(self._parts or self._waiting)

    def update(self, intent: Intent, chosen: str, offer: tuple[str, ...]) -> str:
        """The part that has just been marked."""
        marked = self._parts.get(chosen, "")
        for label, name in list(self._parts.items()):
            if label == chosen or name not in offer or self._screen.over(label):
                self._clear(label, marked=label == chosen)
        self._shown &= set(offer)
        self._waiting = [name for name in offer if name not in self._shown]
        for number, label in enumerate(self._labels, 1):
            if self._waiting and self._screen.free(label):
                self._parts[label] = name = self._waiting.pop(0)
                self._shown.add(name)
                self._screen.show(label, name, "", f"block_{number}", self._show_s, picture=name)
        if self._waiting and len(self._parts) == len(self._labels):
            self._clear(next(iter(self._parts)), marked=False)
        return marked if marked in offer else ""

    def _clear(self, label: str, marked: bool) -> None:
        del self._parts[label]
        self._screen.hide(label, marked)
