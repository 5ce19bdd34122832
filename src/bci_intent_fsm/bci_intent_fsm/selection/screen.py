"""The targets on the display, and which of them the person looks at. Time is the intents' stamps."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from bci_core.messages import Event, Intent
from bci_core.stimulus import ONSET, VOID, Flicker
from bci_intent_fsm.selection.settings import FlickerSettings

# Nobody finds a target, and responds to it, sooner than this.
_QUICKEST_S = 0.5
_UNREPORTED_S = 2.0


@dataclass
class Showing:
    flicker: Flicker
    asked: float
    onset: float | None = None
    unlooked: bool = False
    """Whether the decoder has seen something else since the onset, so that a response is a new one."""


class Screen:
    """A frequency serves one target at a time, and is dark for `pause_s` before the next.

    So the decoder's lag cannot carry a look over to another target. A target counts only from the onset
    that the display has reported.
    """

    def __init__(self, settings: FlickerSettings, numbers: Iterator[int]) -> None:
        self._pause_s, self._numbers = settings.pause_s, numbers
        self._hertz = dict(zip(settings.labels, settings.hertz, strict=True))
        self._dark_until: dict[str, float] = {}
        self._marked: dict[str, Flicker] = {}
        self._stamp = float("-inf")
        self.showings: dict[str, Showing] = {}
        """By label."""

    @property
    def targets(self) -> tuple[Flicker, ...]:
        marked = (flicker for label, flicker in self._marked.items() if not self.free(label))
        return (*(showing.flicker for showing in self.showings.values()), *marked)

    def free(self, label: str) -> bool:
        return label not in self.showings and self._stamp >= self._dark_until.get(label, self._stamp)

    def show(
        self, label: str, name: str, text: str, place: str, seconds: float = 0.0, picture: str = ""
    ) -> None:
        """Does nothing unless the frequency is free."""
        if self.free(label):
            self._marked.pop(label, None)
            self._ask(label, Flicker("", name, text, place, self._hertz[label], seconds, picture))

    def hide(self, label: str, marked: bool = False) -> None:
        if showing := self.showings.pop(label, None):
            self.rest(label)
            if marked:
                self._marked[label] = replace(showing.flicker, frequency=0.0, duration=0.0)

    def rest(self, label: str) -> None:
        self._dark_until[label] = self._stamp + self._pause_s

    def clear(self) -> None:
        for label in list(self.showings):
            self.hide(label)

    def forget_looks(self, but: str = "") -> None:
        """A look that is under way chooses nothing, except the target of that label."""
        for label, showing in self.showings.items():
            showing.unlooked &= label == but

    def over(self, label: str) -> bool:
        """Whether the target has been shown for all its time."""
        showing = self.showings.get(label)
        if showing is None or showing.onset is None or not showing.flicker.duration:
            return False
        return self._stamp >= showing.onset + showing.flicker.duration

    def on_event(self, event: Event) -> None:
        for label, showing in self.showings.items():
            if event.label != showing.flicker.id:
                continue
            if event.kind == VOID:
                self._ask(label, showing.flicker)
            elif event.kind == ONSET and showing.onset is None:
                # A display whose clock is wrong can neither make an earlier look count nor hold a target on.
                fits = showing.asked - _QUICKEST_S <= event.onset <= showing.asked + _UNREPORTED_S
                showing.onset = max(event.onset, showing.asked) if fits else None

    def update(self, intent: Intent) -> str:
        """The label of the target that this intent chooses, or ""."""
        self._stamp, chosen = intent.stamp, ""
        for label, showing in self.showings.items():
            if showing.onset is None:
                if intent.stamp - showing.asked > _UNREPORTED_S:
                    self._ask(label, showing.flicker)
            elif intent.label != label:
                showing.unlooked |= intent.stamp >= showing.onset and not intent.reason
            elif intent.accepted and showing.unlooked and intent.stamp >= showing.onset + _QUICKEST_S:
                chosen = label
        return chosen

    def _ask(self, label: str, flicker: Flicker) -> None:
        self.showings[label] = Showing(
            replace(flicker, id=f"{flicker.name}#{next(self._numbers)}"), self._stamp
        )
