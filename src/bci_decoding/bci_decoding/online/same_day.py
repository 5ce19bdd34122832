"""Lets a model's same-day classifier decide until the electrodes no longer sit as they did."""

from bci_core.messages import REST, SignalInfo
from bci_decoding.model import Model
from bci_decoding.online.scorer import FLAT, LOOSE, Verdict, WindowScorer
from bci_decoding.preprocessing.windows import Floats

_MEMORY_S = 1.5
_CHANGED_FROM, _SAME_BELOW = 0.7, 0.2
_EVERY = 5


class SameDayScorer(WindowScorer):
    """The model's own classifier takes over at once for a flat channel, and after a while for other changes.

    An untrained gesture is no such change. A loose channel is, and so is rest that only the stricter
    classifier finds unfamiliar. The one that does not decide sees a window now and then.
    """

    def __init__(self, model: Model, info: SignalInfo, where: str = "") -> None:
        assert model.same_day
        self._strict = WindowScorer(model.same_day.alone(model), info, where)
        super().__init__(model, info, where)
        self._share = _EVERY * self._hop_s / _MEMORY_S
        self._change, self._changed, self._windows = 0.0, False, 0

    def forget(self) -> None:
        super().forget()
        self._strict.forget()

    def verdict(self, window: Floats, stamp: float, end: int) -> Verdict:
        self._windows += 1
        due = self._windows % _EVERY == 0
        if self._changed and not due:
            return super().verdict(window, stamp, end)
        strict = self._strict.verdict(window, stamp, end)
        reason = strict.intent.reason
        own = (
            super().verdict(window, stamp, end)
            if self._changed or (reason and (due or reason == FLAT))
            else None
        )
        if reason == FLAT:
            self._change = 1.0
        elif due and not reason:
            self._change -= self._share * self._change
        elif own and (reason == LOOSE or (own.intent.label == REST and not own.intent.reason)):
            self._change += self._share * (1 - self._change)
        self._changed = self._change > (_SAME_BELOW if self._changed else _CHANGED_FROM)
        if own and self._changed:
            return own
        self.left_out = ()
        return strict
