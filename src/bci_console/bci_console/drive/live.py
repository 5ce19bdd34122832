"""What the running chain is doing, as the page shows and says it."""

import json
from collections import deque
from contextlib import suppress
from dataclasses import asdict
from itertools import count
from typing import Any

from bci_console.speech.narrator import Narrator
from bci_console.wording import for_the_page
from bci_core.choices import Choices
from bci_core.messages import RELEASE, Command, ControlState, Intent, State, TaskProgress
from bci_core.steps import whole

_SILENT_S = 1.0
# A pause is over before it could be read.
_READING_S = 1.5


class LiveStatus:
    """Times are steady. What has fallen silent is not shown as if it still held, but a result stays."""

    def __init__(self) -> None:
        self._numbers = count(1)
        self.phrases: dict[str, str] = {}
        self.forget()

    def forget(self) -> None:
        """Before another run or person."""
        self._status: tuple[ControlState, float] | None = None
        self._intent: tuple[Intent, float] | None = None
        self._paused_at = float("-inf")
        self.choices = Choices()
        self._progress = self._activity = TaskProgress()
        self._result: dict[str, Any] | None = None
        self._narrator = Narrator(self.phrases, lambda phrase: self._note("spoken", phrase))
        self._news: deque[tuple[int, str, str]] = deque(maxlen=40)
        self._commands: deque[str] = deque(maxlen=6)

    def status(self, now: float) -> ControlState | None:
        return self._status[0] if self._status and now - self._status[1] < _SILENT_S else None

    def on_state(self, status: ControlState, now: float) -> None:
        self._status = status, now
        if status.paused:
            self._paused_at = now
        self._narrator.on_state(status, now)

    def on_choices(self, choices: Choices, now: float) -> None:
        self.choices = choices
        self._narrator.on_choices(choices, now)

    def on_progress(self, progress: TaskProgress) -> None:
        self._progress = progress

    def on_activity(self, activity: TaskProgress) -> None:
        self._activity = activity

    def on_result(self, text: str) -> None:
        with suppress(ValueError):
            if isinstance(result := json.loads(text), dict):
                self._result = result

    def on_intent(self, intent: Intent, now: float) -> None:
        before = self._intent[0] if self._intent else None
        if intent.accepted and not (before and before.accepted and before.label == intent.label):
            self._note("gesture", intent.label)
        self._intent = intent, now

    def on_command(self, command: Command, now: float) -> None:
        if not command.repeat and command.name != RELEASE:
            self._note("command", command.name)
            self._commands.append(whole(command.name))
        self._narrator.on_command(command, now)

    def on_refusal(self, text: str) -> None:
        name, space, rest = text.partition(" ")
        self._note("refusal", for_the_page(whole(name) + space + rest))
        self._narrator.on_refusal()

    def _note(self, kind: str, text: str) -> None:
        self._news.append((next(self._numbers), kind, text))

    def sections(self, now: float) -> dict[str, Any]:
        status = self.status(now)
        intent = self._intent[0] if self._intent and now - self._intent[1] < _SILENT_S else None
        return {
            "control": status
            and {
                "state": status.state.name,
                "reason": for_the_page(status.reason),
                "ready": status.ready,
                "selection": status.selection,
                "by_hand": status.by_hand,
                "slowed": status.slowdown > 0,
                "paused": status.state == State.ON and now - self._paused_at < _READING_S,
            },
            "intent": intent
            and {
                "label": intent.label,
                "evidence": round(intent.evidence, 2),
                "accepted": intent.accepted,
                "reason": intent.reason,
                "channels": intent.suspect_channels,
            },
            "choices": asdict(self.choices if status else Choices()),
            "progress": asdict(self._progress if status else TaskProgress()),
            "activity": asdict(self._activity if status else TaskProgress()),
            "result": self._result,
            "commands": list(self._commands),
            "news": list(self._news),
        }
