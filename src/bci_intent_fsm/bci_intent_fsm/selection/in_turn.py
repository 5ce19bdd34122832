"""Beads flash one after another at one frequency, and the choice is confirmed (Li 2020, chapter 2)."""

from collections.abc import Mapping

from bci_core.messages import Intent
from bci_core.stimulus import PREVIEW_PICTURE, WORKPIECE_PICTURE
from bci_intent_fsm.selection.screen import Screen
from bci_intent_fsm.selection.settings import BEAD, CONFIRM, FlickerSettings


class InTurn:
    """A bead's score is the probability of its flicker in the window that ends with its flash."""

    def __init__(self, settings: FlickerSettings, gestures: Mapping[str, str], screen: Screen) -> None:
        self._settings, self._screen = settings, screen
        self._bead, self._confirm = gestures[BEAD], gestures[CONFIRM]
        self._offer: tuple[str, ...] = ()
        self._scores: list[float | None] = []
        self._outcome = ""
        self.selection = ""
        screen.rest(self._bead)

    @property
    def prompt(self) -> str:
        if self.selection:
            return f"This is how {self.selection} would be welded. Confirm, or wait to choose again"
        return f"{self._outcome}Look at the bead to weld" if self._offer else "No bead is on offer just now"

    @property
    def backdrop(self) -> str:
        return PREVIEW_PICTURE.format(self.selection) if self.selection else WORKPIECE_PICTURE

    def needs(self, label: str) -> bool:
        return False

    def update(self, intent: Intent, chosen: str, offer: tuple[str, ...]) -> str:
        """The bead to weld, once it is confirmed."""
        if offer != self._offer:
            self._offer = offer
            if self.selection not in offer:
                self._begin_again("")
        elif not self.selection:
            self._flash(intent)
        elif chosen == self._confirm:
            confirmed = self.selection
            self._screen.hide(self._confirm, marked=True)
            self._begin_again("")
            return confirmed
        elif self._screen.over(self._confirm):
            self._begin_again("Not confirmed. ")
        else:
            text = f"Weld {self.selection}"
            self._screen.show(self._confirm, CONFIRM, text, CONFIRM, self._settings.confirm_s)
        return ""

    def _flash(self, intent: Intent) -> None:
        if self._screen.over(self._bead):
            self._screen.hide(self._bead)
            self._scores.append(None if intent.reason else intent.probabilities.get(self._bead))
            if len(self._scores) == len(self._offer):
                self._judge()
        elif self._offer:
            name = self._offer[len(self._scores)]
            self._screen.show(self._bead, name, "", "backdrop", self._settings.flash_s, picture=name)

    def _judge(self) -> None:
        """A flash on which the decoder abstained may have been the wanted one."""
        scores = [score for score in self._scores if score is not None]
        best, second, *_ = [*sorted(scores, reverse=True), 0.0, 0.0]
        clear = best >= self._settings.least_probability and best - second >= self._settings.least_lead
        if clear and len(scores) == len(self._offer):
            self.selection = self._offer[scores.index(best)]
        else:
            self._begin_again("No bead stood out. ")

    def _begin_again(self, outcome: str) -> None:
        self.selection, self._scores, self._outcome = "", [], outcome
        self._screen.hide(self._confirm)
        self._screen.hide(self._bead)
        self._screen.rest(self._bead)
