"""The course of one calibration, on the signal's clock."""

from collections import deque
from collections.abc import Callable, Collection, Iterable
from typing import Any, NamedTuple

from bci_console.calibrate.protocols import Cue, Prompt, Trial
from bci_core.messages import Event

DISCARDED = "BAD_redone"
"""The label with which training leaves a stretch out."""

# After a pause, the person and the filters both need a moment.
_LEAD_IN = Prompt("relax", 2.0, "", Cue(word="Get ready", picture="rest"))
# So that a discarded trial does not touch its neighbours.
_MARGIN_S = 0.05


class _Finished(NamedTuple):
    trial: Trial
    began: float
    ended: float


class CalibrationSession:
    """A trial is labelled only once it has been shown whole. One that is cut short comes again."""

    def __init__(
        self, trials: Iterable[Trial], pause_every: int, label: Callable[[Event], None], now: float
    ) -> None:
        self._waiting, self._pause_every, self._label = deque(trials), pause_every, label
        self._finished: list[_Finished] = []
        self._superseded: dict[int, _Finished] = {}
        self.paused = ""
        """Why, if it is."""
        self._place = -1
        self._since = self._began = now
        self._events: list[Event] = []

    @property
    def done(self) -> bool:
        return not self._waiting

    @property
    def running(self) -> bool:
        return not (self.done or self.paused)

    @property
    def _step(self) -> Prompt:
        return _LEAD_IN if self._place < 0 else self._waiting[0].steps[self._place]

    def tick(self, now: float) -> None:
        """A step ends when the next is shown, however late that is, so labels follow what was seen."""
        if not self.running or now - self._since < self._step.seconds:
            return
        if self._step.label:
            self._events.append(Event(self._since, now - self._since, self._step.label))
        self._place, self._since = self._place + 1, now
        if self._place == len(self._waiting[0].steps):
            self._finish(now)
        if self._place == 0:
            self._began = now

    def _finish(self, now: float) -> None:
        for event in self._events:
            self._label(event)
        trial = self._waiting.popleft()
        if old := self._superseded.pop(id(trial), None):
            self._discard(old)
        self._finished.append(_Finished(trial, self._began, now))
        self._place, self._events = 0, []
        if self._pause_every and len(self._finished) % self._pause_every == 0:
            self.pause("Time for a break")

    def pause(self, reason: str) -> None:
        if self.running:
            self.paused = reason

    def resume(self, now: float) -> None:
        if self.paused:
            self._lead_in(now)

    def repeat(self, now: float) -> None:
        """The present trial, from its start."""
        if self.running:
            self._lead_in(now)

    def redo_last(self, now: float) -> None:
        if self._finished:
            last = self._finished.pop()
            self._discard(last)
            self._waiting.appendleft(last.trial)
            self._lead_in(now)

    def redo(self, labels: Collection[str], now: float) -> None:
        """Every trial of these gestures. An old one counts until its new one is finished."""
        again = [old for old in self._finished if old.trial.label in labels]
        self._finished = [old for old in self._finished if old.trial.label not in labels]
        for old in again:
            self._superseded[id(old.trial)] = old
            self._waiting.append(old.trial)
        self._lead_in(now)

    def _discard(self, old: _Finished) -> None:
        self._label(Event(old.began + _MARGIN_S, old.ended - old.began - 2 * _MARGIN_S, DISCARDED))

    def _lead_in(self, now: float) -> None:
        self.paused, self._place, self._since, self._began = "", -1, now, now
        self._events = []

    def view(self) -> dict[str, Any]:
        view: dict[str, Any] = {
            "finished": len(self._finished),
            "trials": len(self._finished) + len(self._waiting),
            "left_s": round(sum(step.seconds for trial in self._waiting for step in trial.steps)),
            "paused": self.paused,
            "done": self.done,
        }
        if self.running:
            step = self._step
            timing = {"show": step.show, "label": step.label, "since": self._since, "seconds": step.seconds}
            view["step"] = timing | step.cue.model_dump(include=set(Cue.model_fields))
        return view
