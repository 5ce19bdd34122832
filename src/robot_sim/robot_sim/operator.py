"""The simulated person: looks at the scene and the state display, and makes gestures."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from bci_core.choices import NEXT, NO, SWITCH_OFF, Choices
from bci_core.messages import REST, ControlState, Event, State
from bci_core.pick_and_place import Dialogue
from bci_intent_fsm.schemes import SCHEMES
from bci_intent_fsm.settings import SWITCH, StateMachineSettings
from robot_sim.moves import ChoosingStrategy
from robot_sim.scene import Scene, largest_move
from robot_sim.settings import OperatorSettings
from robot_sim.signals.generator import SignalGenerator
from robot_sim.simulations import strategy_of
from robot_sim.tasks import IntendedCommand, Reader

ONCE, HELD = "once", "held"
"""The kinds of the events in which the operator says what it meant."""

# The smallest movement that the eye notices, in metres.
_VISIBLE = 0.0004
_STILL_S = 0.25
# In reaction times. With less of its time left, a highlight is let pass.
_IN_TIME = 3.0


@dataclass(frozen=True)
class _Act:
    """A gesture, and the command or selection that it is meant to give."""

    label: str
    command: str
    many: bool = False


class Operator:
    """It never sees an intent or a command. What it means goes to `announce`, for the referee alone."""

    def __init__(
        self, settings: OperatorSettings, generator: SignalGenerator, announce: Callable[[Event], None]
    ) -> None:
        self._settings, self._generator, self._announce = settings, generator, announce
        self._strategy = strategy_of(settings)
        told = settings.model_dump(include={"gestures", "scheme", "options", "commands", "stages", "held"})
        machine = StateMachineSettings.model_construct(**told)
        self._route = SCHEMES.load(machine.scheme_name)(machine).route
        self._random = np.random.default_rng(settings.seed)
        self._scene: Scene = {}
        self._status: ControlState | None = None
        self._changed = float("-inf")
        self._began = float("-inf")
        self._wish: _Act | None = None
        self._act_at: float | None = None
        self._choices = Choices()
        self._lit_until = float("inf")
        self._committed: _Act | None = None

    def see_scene(self, scene: Scene, now: float) -> None:
        if not self._scene or largest_move(self._scene, scene) > _VISIBLE:
            self._scene, self._changed = scene, now

    def see_state(self, status: ControlState, now: float) -> None:
        before, self._status = self._status, status
        # A highlight can move by itself, which answers no gesture.
        selected = before and status.selection != before.selection and not self._choices.options
        if before is None or selected or (status.state, status.ready) != (before.state, before.ready):
            self._changed = now

    def see_choices(self, choices: Choices, now: float) -> None:
        before, self._choices = self._choices, choices
        if (choices.answers, choices.options) != (before.answers, before.options):
            self._changed = now
        if (choices.highlighted, choices.dwell_s) != (before.highlighted, before.dwell_s):
            self._lit_until = now + (choices.dwell_s or float("inf"))
        if isinstance(self._strategy, Reader):
            self._strategy.read(choices)

    def see_dialogue(self, dialogue: Dialogue) -> None:
        if isinstance(self._strategy, ChoosingStrategy):
            self._strategy.dialogue = dialogue

    def tick(self, now: float) -> None:
        if self._wish and self._generator.label == REST:
            self._perform(None, now)
        elif self._act_at is None:
            if self._should_let_go(self._wish, now) if self._wish else self._should_begin(now):
                self._act_at = now + self._settings.reaction_s * self._random.lognormal(0, 0.15)
                # Who has seen their option light up does not look again.
                self._committed = self._next_wish() if self._choices.dwell_s else None
        elif now >= self._act_at:
            self._perform(None if self._wish else self._committed or self._next_wish(), now)

    def _next_wish(self) -> _Act | None:
        status = self._status
        if self._settings.rest_only or not (status and status.ready and self._scene):
            return None
        if status.state == State.STOPPED:
            return None
        wish: IntendedCommand | None = self._strategy(self._scene)
        if status.state == State.ON and self._choices.options:
            return self._towards(wish or IntendedCommand(SWITCH_OFF))
        if (wish is None) == (status.state == State.ON):
            return _Act(self._settings.gestures[SWITCH], SWITCH)
        route = wish and self._route(wish.command, status.selection)
        if not (wish and route and route.gesture in self._settings.gestures):
            return None
        label = self._settings.gestures[route.gesture]
        return _Act(label, route.gives, wish.many and route.gives == wish.command)

    def _towards(self, wish: IntendedCommand) -> _Act | None:
        """By what the page shows. None is to wait for the highlight, or for another offer."""
        choices = self._choices
        labels = dict(zip(choices.gives, choices.gestures, strict=True))
        name = NO if choices.confirming not in ("", wish.command) else wish.command
        if name == SWITCH_OFF and (label := labels.get(SWITCH) or labels.get(SWITCH_OFF)):
            return _Act(label, SWITCH)
        if name in labels:
            return _Act(labels[name], name, wish.many and name == wish.command)
        return _Act(labels[NEXT], NEXT) if name in choices.commands and NEXT in labels else None

    def _should_begin(self, now: float) -> bool:
        rested = now - self._began >= self._settings.pause_s - self._settings.reaction_s
        in_time = now + _IN_TIME * self._settings.reaction_s < self._lit_until
        return rested and in_time and now - self._changed >= _STILL_S and self._next_wish() is not None

    def _should_let_go(self, wish: _Act, now: float) -> bool:
        if self._generator.brief and wish.command not in self._settings.held:
            return False
        answered = self._changed > self._began
        more = wish.many and self._next_wish() == wish
        return (answered and not more) or now - max(self._began, self._changed) > self._settings.patience_s

    def _perform(self, wish: _Act | None, now: float) -> None:
        self._wish, self._began, self._act_at = wish, now, None
        if wish is None:
            if self._generator.label != REST:
                self._generator.begin(REST)
            self._announce(Event(now, 0.0, REST, ONCE))
            return
        self._generator.begin(wish.label)
        held = wish.command in self._settings.held or (wish.many and not self._generator.brief)
        self._announce(Event(now, 0.0, wish.command, HELD if held else ONCE))
