"""Beads flash one after another at one frequency, and the choice is confirmed (Li 2020, chapter 2)."""

from bci_core.messages import Intent
from bci_core.stimulus import PREVIEW_PICTURE, WORKPIECE_PICTURE
from bci_intent_fsm.gestures import Press
from bci_intent_fsm.schemes.base import FlickerScheme, Window
from bci_intent_fsm.selection.screen import Screen
from bci_intent_fsm.selection.settings import BEAD, CONFIRM
from bci_intent_fsm.settings import StateMachineSettings


class InTurnScheme(FlickerScheme):
    """A bead's score is the probability of its flicker in the window that ends with its flash."""

    def __init__(self, settings: StateMachineSettings, screen: Screen) -> None:
        super().__init__(settings, screen)
        self._bead, self._confirm = settings.gestures[BEAD], settings.gestures[CONFIRM]
        self._offer: tuple[str, ...] = ()
        self._scores: list[float | None] = []
        self._outcome = ""
        screen.rest(self._bead)

    @classmethod
    def roles(cls, settings: StateMachineSettings) -> tuple[str, ...]:
        return CONFIRM, BEAD

    @property
    def prompt(self) -> str:
        if self.selection:
            return f"This is how {self.selection} would be welded. Confirm, or wait to choose again"
        return f"{self._outcome}Look at the bead to weld" if self._offer else "No bead is on offer just now"

    @property
    def backdrop(self) -> str:
        return PREVIEW_PICTURE.format(self.selection) if self.selection else WORKPIECE_PICTURE

    def decide(self, window: Window) -> Press | None:
        """The bead to weld, once it is confirmed."""
        if window.offer != self._offer:
            self._offer = window.offer
            if self.selection not in window.offer:
                self._begin_again("")
        elif not self.selection:
            self._flash(window.intent)
        elif window.looked_at == self._confirm:
            confirmed = self.selection
            self.screen.hide(self._confirm, marked=True)
            self._begin_again("")
            return Press(confirmed, repeat=False)
        elif self.screen.over(self._confirm):
            self._begin_again("Not confirmed. ")
        else:
            text = f"Weld {self.selection}"
            self.screen.show(self._confirm, CONFIRM, text, CONFIRM, self.flicker.confirm_s)
        return None

    def _flash(self, intent: Intent) -> None:
        if self.screen.over(self._bead):
            self.screen.hide(self._bead)
            self._scores.append(None if intent.reason else intent.probabilities.get(self._bead))
            if len(self._scores) == len(self._offer):
                self._judge()
        elif self._offer:
            name = self._offer[len(self._scores)]
            self.screen.show(self._bead, name, "", "backdrop", self.flicker.flash_s, picture=name)

    def _judge(self) -> None:
        """A flash on which the decoder abstained may have been the wanted one."""
        scores = [score for score in self._scores if score is not None]
        best, second, *_ = [*sorted(scores, reverse=True), 0.0, 0.0]
        clear = best >= self.flicker.least_probability and best - second >= self.flicker.least_lead
        if clear and len(scores) == len(self._offer):
            self.selection = self._offer[scores.index(best)]
        else:
            self._begin_again("No bead stood out. ")

    def _begin_again(self, outcome: str) -> None:
        self.selection, self._scores, self._outcome = "", [], outcome
        self.screen.hide(self._confirm)
        self.screen.hide(self._bead)
        self.screen.rest(self._bead)
