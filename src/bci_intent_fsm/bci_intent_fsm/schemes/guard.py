"""Stands between the state machine and a scheme, which may be anyone's."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from bci_core.choices import Choices
from bci_core.errors import BciError
from bci_core.messages import RELEASE
from bci_core.steps import halved, most_halvings
from bci_intent_fsm.gestures import Press
from bci_intent_fsm.schemes import SCHEMES
from bci_intent_fsm.schemes.base import Window
from bci_intent_fsm.selection.screen import Screen
from bci_intent_fsm.settings import SWITCH, StateMachineSettings

log = logging.getLogger("bci.schemes")

ANSWER_S = 1.0
"""How long after a gesture has ended its command may still come."""

_USUAL = vars(Choices())


class SchemeError(BciError):
    """A reason to stop."""


class GuardedScheme:
    """Lets through only known commands that a gesture or a look has paid for, and ends held ones itself.

    The scheme runs only within `__init__`, `decide` and `choices`, which raise SchemeError if it fails.
    """

    def __init__(self, settings: StateMachineSettings, screen: Screen | None = None) -> None:
        self._settings = settings
        self._known = {*settings.scheme_commands, *settings.staged_commands}
        self._shortened = {
            halved(command, halvings): command
            for axis in settings.axes.values()
            for command in axis.commands
            for halvings in range(min(most_halvings(axis.step), settings.halvings) + 1 if axis.step else 0)
        }
        self._paid_until = self._nudge_until = float("-inf")
        self._moving = ""
        self._interrupted = False
        self.selection = self.answer = self.prompt = self.backdrop = ""
        self.needs_switch = False
        with self._contained():
            kind = SCHEMES.load(settings.scheme_name)
            self._scheme = kind(settings, screen) if screen else kind(settings)
            self._look()

    def decide(self, window: Window) -> Press | None:
        stamp = window.intent.stamp
        gesture = window.looked_at if self._settings.flicker else window.press
        if gesture or (window.holding and stamp <= self._paid_until):
            self._paid_until = stamp + ANSWER_S
        if gesture and not (window.press and window.press.repeat):
            self._interrupted = False
        with self._contained():
            before, order = self.selection, self._scheme.decide(window)
            self._look()
            selected = self.selection if self.selection != before else ""
            self.answer = (
                str(getattr(self._scheme, "answer", "") or selected) if gesture and not order else ""
            )
            if not (order is None or (isinstance(order, Press) and isinstance(order.command, str))):
                raise BciError(f"it gave {order!r:.60}, which is no Press")
            if order and order.command not in (RELEASE, SWITCH):
                if self._interrupted:
                    order = None
                else:
                    self._check(order, window)
        was_moving, self._moving = self._moving, ""
        if order is None:
            return Press(RELEASE, repeat=False) if was_moving else None
        if order.command in self._settings.held:
            self._moving = order.command
        return Press(order.command, bool(order.repeat))

    def interrupt(self) -> None:
        """Whatever the gestures so far would still give is left out. The selection stays."""
        self._interrupted = True

    def choices(self) -> Choices:
        with self._contained():
            choices = self._scheme.choices() if hasattr(self._scheme, "choices") else Choices()
            return Choices(**{key: _as_published(key, getattr(choices, key)) for key in _USUAL})

    def _check(self, order: Press, window: Window) -> None:
        settings, stamp = self._settings, window.intent.stamp
        known = window.offer if settings.flicker or settings.offers else self._known
        if self._shortened.get(order.command, order.command) not in known:
            raise BciError(f'it gave the unknown command "{order.command:.60}"')
        nudging = order.command == self._moving and stamp <= self._nudge_until
        if order.repeat and order.command in settings.held and (window.holding or nudging):
            return
        if stamp > self._paid_until:
            raise BciError(f'it gave "{order.command}" without a gesture')
        self._paid_until, self._nudge_until = float("-inf"), stamp + settings.nudge_s

    def _look(self) -> None:
        scheme = self._scheme
        self.selection = str(scheme.selection)
        if self._settings.flicker:
            self.prompt, self.backdrop = str(scheme.prompt), str(scheme.backdrop)
            self.needs_switch = bool(scheme.needs(self._settings.gestures[SWITCH]))

    @contextmanager
    def _contained(self) -> Iterator[None]:
        failed = f'the scheme "{self._settings.scheme_name}" failed'
        try:
            yield
        except BciError as error:
            raise SchemeError(f"{failed}: {error}") from None
        except Exception as error:
            log.exception(failed)
            raise SchemeError(f"{failed}: {type(error).__name__}: {error}") from None


def _as_published(key: str, value: Any) -> Any:
    """Of the type that the message has, or an error here and not in the node."""
    if isinstance(_USUAL[key], tuple):
        return tuple(map(float if key == "step_sizes" else str, value))
    return type(_USUAL[key])(value)
