"""Turns the decoder's stream of intents into presses: one for a brief gesture, repeats for a held one."""

from collections import deque
from typing import NamedTuple

from bci_core.messages import REST, Intent
from bci_core.validity import NO_DECISION_DUE, agreement
from bci_intent_fsm.settings import SWITCH, StateMachineSettings

# Stamps near 1e9 s carry rounding errors, which must not decide on which window a span is over.
_ROUNDING_S = 1e-4
# In usual delays. What stirred before that was not yet the gesture.
_SLOWEST = 3.0


class Press(NamedTuple):
    command: str
    repeat: bool


class GestureTracker:
    """Goes by the intents' stamps alone, so a replay at any speed gives the same presses.

    After a press, and at the start, nothing new counts until the person has relaxed. That keeps a held
    switch from toggling twice, and the tail of one gesture from passing for another.
    """

    def __init__(self, settings: StateMachineSettings) -> None:
        self._settings = settings
        # A label that the switch shares goes by its other role.
        roles = sorted(settings.gestures, key=lambda role: role != SWITCH)
        self._commands = {settings.gestures[role]: role for role in roles}
        self._recent: deque[Intent] = deque()
        self._relaxed_s = 0.0
        self._held: str | None = None
        self._last_valid = 0.0
        self._next_repeat = 0.0
        self.holding: str | None = None
        """The command of the last press, while the newest window bears its gesture out."""

        self.began = float("-inf")
        """The onset of the last press's gesture."""

        self._pressed = self._stirred = self._stirring = float("-inf")

    @property
    def relaxed(self) -> bool:
        return _reached(self._relaxed_s, self._settings.release_s)

    def update(self, intent: Intent) -> Press | None:
        """`intent` must be newer than the one before it."""
        elapsed = intent.stamp - self._recent[-1].stamp if self._recent else 0.0
        valid = self._passes_vote(intent)
        self.holding = None
        if intent.label != REST:
            self._note_stirring(intent.stamp)
        if self.relaxed:
            self._held = None
            return self._press(intent) if valid else None
        if intent.accepted:
            self._relaxed_s = 0.0
        elif intent.label == REST and intent.reason in ("", NO_DECISION_DUE):
            # Neither a doubtful gesture nor an abstention over a fault is proof of relaxation.
            self._relaxed_s += min(elapsed, self._settings.vote_s)
        return self._repeat(intent) if valid and intent.label == self._held else None

    def _note_stirring(self, stamp: float) -> None:
        """A gesture shows in the labels well before it is accepted, though not in every window."""
        if stamp - self._stirring > self._settings.vote_s + _ROUNDING_S:
            self._stirred = stamp
        self._stirring = stamp

    def _passes_vote(self, intent: Intent) -> bool:
        """Lu et al. 2022, step D, on top of the model's own validity check."""
        self._recent.append(intent)
        while _reached(intent.stamp - self._recent[0].stamp, self._settings.vote_s) and len(self._recent) > 1:
            self._recent.popleft()
        if not intent.accepted or intent.label not in self._commands:
            return False
        criterion = self._settings.criteria.get(self._commands[intent.label], 0.0)
        return agreement([recent.label for recent in self._recent]) >= criterion

    def _press(self, intent: Intent) -> Press:
        self._held, self._relaxed_s, self._last_valid = intent.label, 0.0, intent.stamp
        self._next_repeat = intent.stamp + self._settings.repeat_after_s
        self._pressed, earliest = intent.stamp, intent.stamp - _SLOWEST * self._settings.delay_s
        self.began = max(self._stirred, earliest) - self._settings.onset_s
        self.holding = self._commands[intent.label]
        return Press(self.holding, repeat=False)

    def _repeat(self, intent: Intent) -> Press | None:
        if 0 < self._settings.longest_hold_s < intent.stamp - self._pressed:
            return None
        if _reached(intent.stamp - self._last_valid, self._settings.release_s):
            self._next_repeat = intent.stamp + self._settings.repeat_after_s
        self._last_valid = intent.stamp
        self.holding = command = self._commands[intent.label]
        if command == SWITCH or not _reached(intent.stamp, self._next_repeat):
            return None
        self._next_repeat = intent.stamp + self._settings.repeat_every_s
        return Press(command, repeat=True)


def _reached(value_s: float, limit_s: float) -> bool:
    return value_s >= limit_s - _ROUNDING_S
