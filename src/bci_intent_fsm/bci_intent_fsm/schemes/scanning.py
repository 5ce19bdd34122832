"""One gesture."""

from collections import deque
from dataclasses import replace

from pydantic import Field

from bci_core.choices import Choices
from bci_core.settings import Settings
from bci_intent_fsm.gestures import Press
from bci_intent_fsm.schemes.base import Window
from bci_intent_fsm.schemes.highlight import CHOOSE, HighlightScheme, Option
from bci_intent_fsm.settings import StateMachineSettings

# The time to hear a word and react, and the share of a decoder's delay by which its onsets scatter.
_REACTION_S, _SCATTER = 1.0, 0.6
_LOOK_S = 1.0
_REMEMBERED = 32


class ScanningScheme(HighlightScheme):
    """The highlight moves by itself, and a gesture chooses what was lit when it began.

    After a choice it waits until the person has relaxed, and then stays long enough for another try.
    """

    class Options(Settings):
        dwell_s: float | None = Field(
            None,
            ge=0.3,
            le=30,
            description="How long each option is lit; by default 1 s and 60 % of delay_s.",
        )
        stay_s: float | None = Field(
            None, ge=0.3, le=60, description="The same after a choice; by default 1 s and delay_s longer."
        )

    def __init__(self, settings: StateMachineSettings) -> None:
        super().__init__(settings)
        self._dwell_s: float = self.options.dwell_s or round(_REACTION_S + _SCATTER * settings.delay_s, 2)
        self._stay_s: float = self.options.stay_s or round(self._dwell_s + _LOOK_S + settings.delay_s, 2)
        self._lit: deque[tuple[float, Option]] = deque(maxlen=_REMEMBERED)
        self._lit_s = 0.0
        """How long the present option stays lit. It is 0 until the person is relaxed."""

        self._moves_at = 0.0

    @classmethod
    def roles(cls, settings: StateMachineSettings) -> tuple[str, ...]:
        return (CHOOSE,)

    def decide(self, window: Window) -> Press | None:
        order, stamp = super().decide(window), window.intent.stamp
        if order or window.press or not window.relaxed:
            self._lit_s = 0.0
        elif not self._lit_s:
            self._light(self._stay_s, stamp)
        elif stamp >= self._moves_at and not self._under_way(window):
            self.advance()
            self._light(self._dwell_s, stamp)
        return order

    def pick(self, role: str, window: Window) -> str:
        # An onset is an estimate, and may lie before the moment at which the person was seen to relax.
        lit = [option for since, option in self._lit if since <= window.began] or [self.option]
        if lit[-1] not in self.ring:
            return ""
        self.option = lit[-1]
        self.restart(window.intent.stamp)
        return self.option[0]

    def restart(self, stamp: float) -> None:
        self._lit.clear()
        self._lit.append((float("-inf"), self.option))
        self._lit_s = 0.0

    def choices(self) -> Choices:
        return replace(super().choices(), dwell_s=self._lit_s)

    def _light(self, seconds: float, stamp: float) -> None:
        self._lit.append((stamp if self._lit else float("-inf"), self.option))
        self._lit_s, self._moves_at = seconds, stamp + seconds

    def _under_way(self, window: Window) -> bool:
        """While the decoder makes up its mind, the highlight waits, and need not jump back."""
        shows = window.intent.label == self.settings.gestures.get(CHOOSE)
        return shows and window.intent.stamp < self._moves_at + 2 * self.settings.delay_s
