"""The state machine for a person who has only their gaze."""

from itertools import count

from bci_core.errors import BciError
from bci_core.messages import Command, Event, Intent, State
from bci_core.stimulus import Stimulus
from bci_intent_fsm.gestures import Press
from bci_intent_fsm.machine import StateMachine
from bci_intent_fsm.schemes import SCHEMES
from bci_intent_fsm.schemes.base import Window
from bci_intent_fsm.schemes.guard import GuardedScheme
from bci_intent_fsm.selection.screen import Screen
from bci_intent_fsm.selection.settings import CONFIRM
from bci_intent_fsm.settings import SWITCH, StateMachineSettings


class SelectingMachine(StateMachine):
    """Switching on takes two looks in order, at two frequencies: a decoder finds one by chance too often.

    Switching off takes one. Nothing flickers unless every input is healthy and nothing has stopped the task.
    """

    def __init__(self, settings: StateMachineSettings, replay: bool = False) -> None:
        assert settings.flicker
        self._flicker = settings.flicker
        for gesture in (SWITCH, CONFIRM, *SCHEMES.load(settings.scheme_name).roles(settings)):
            if settings.gestures.get(gesture) not in self._flicker.labels:
                raise BciError(f"gestures.{gesture} must be one of the model's flickering targets")
        self._switch, self._confirm = settings.gestures[SWITCH], settings.gestures[CONFIRM]
        self._numbers = count(1)
        super().__init__(settings, replay)

    def _start(self) -> None:
        super()._start()
        self._screen = Screen(self._flicker, self._numbers)
        self._arming = False

    def on_event(self, event: Event) -> None:
        self._screen.on_event(event)

    def stop(self, reason: str) -> None:
        super().stop(reason)
        self._forget()

    def switch_off(self) -> None:
        super().switch_off()
        self._forget()

    @property
    def selection(self) -> str:
        return self._scheme.selection if self._scheme else SWITCH if self._arming else ""

    @property
    def stimulus(self) -> Stimulus:
        if self.state == State.STOPPED or self._problem or not self._settled:
            return Stimulus()
        if self._scheme:
            halted = "Halted by a delay. " if self._dropped else ""
            return Stimulus(halted + self._scheme.prompt, self._scheme.backdrop, self._screen.targets)
        prompt = "Confirm to switch on" if self._arming else "Look at the switch to begin"
        return Stimulus(prompt, targets=self._screen.targets)

    def _decide(self, intent: Intent, press: Press | None) -> Command | None:
        if self.state == State.STOPPED:
            return None
        if self._lapsed:
            self._interrupt()
        chosen = self._screen.update(intent)
        if self._scheme is None:
            self._arm(chosen)
            return None
        if chosen == self._switch and self._screen.showings[chosen].flicker.place == SWITCH:
            self._forget()
            self.state, self._reason = State.OFF, f"switched off by {chosen}"
            return None
        order = self._scheme.decide(Window(intent, looked_at=chosen, offer=self._offer))
        if self._scheme.answer:
            self._answer, self._answers = self._scheme.answer, self._answers + 1
        if not self._scheme.needs_switch:
            self._screen.show(self._switch, SWITCH, "Switch off", SWITCH)
        elif (shown := self._screen.showings.get(self._switch)) and shown.flicker.place == SWITCH:
            self._screen.hide(self._switch)
        return self._obey(order, intent.stamp)

    def _interrupt(self) -> None:
        super()._interrupt()
        shown = self._screen.showings.get(self._switch)
        switches_off = self._scheme and shown and shown.flicker.place == SWITCH
        self._screen.forget_looks(but=self._switch if switches_off else "")

    def _arm(self, chosen: str) -> None:
        if chosen == self._switch:
            self._screen.hide(chosen, marked=True)
            self._arming = True
        elif chosen == self._confirm:
            self._screen.hide(chosen, marked=True)
            self._scheme, self._arming = GuardedScheme(self._settings, self._screen), False
            self.state, self._reason = State.ON, f"switched on by {self._switch}, then {chosen}"
        elif self._screen.over(self._confirm):
            self._forget()
        elif self._arming:
            self._screen.show(self._confirm, CONFIRM, "Switch on", CONFIRM, self._flicker.confirm_s)
        else:
            self._screen.show(self._switch, SWITCH, "Switch on", SWITCH)

    def _forget(self) -> None:
        self._scheme, self._arming = None, False
        self._screen.clear()
