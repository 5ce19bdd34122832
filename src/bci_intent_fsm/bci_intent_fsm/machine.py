"""OFF, ON and the latching STOPPED: decides which presses become commands."""

from collections.abc import Mapping
from dataclasses import replace

from bci_core.choices import HALT, SWITCH_OFF, Choices
from bci_core.errors import BciError
from bci_core.messages import (
    HALTED,
    ORPHANED,
    RELEASE,
    Command,
    ControlState,
    Event,
    Intent,
    Interlock,
    State,
)
from bci_core.moment import Moment
from bci_core.waking import WakeCounter
from bci_intent_fsm.gestures import GestureTracker, Press
from bci_intent_fsm.hosts import OTHER_HOST
from bci_intent_fsm.manual import Buttons
from bci_intent_fsm.schemes.base import Window
from bci_intent_fsm.schemes.guard import GuardedScheme, SchemeError
from bci_intent_fsm.settings import SWITCH, StateMachineSettings
from bci_intent_fsm.watchdogs import SILENT, IntentWatchdog, InterlockWatchdog

# A gesture that begins this soon after the wake pattern is one more of its repetitions.
_AFTER_WAKING_S = 0.5
_IDLE_WARNING_S = 10.0
_OUTLASTS_S = 0.05


class StateMachine:
    """Until its inputs have all been healthy for `settle_s` it waits in OFF; from then on any problem stops.

    A lapse only drops what was under way: control stays ON, and goes on with a new gesture.
    In a `replay` the signal is watched on ROS time, which may pause or race, and a jump back starts afresh.
    """

    def __init__(self, settings: StateMachineSettings, replay: bool = False) -> None:
        self._settings = settings
        self._replay = replay
        self._interlocks = InterlockWatchdog(
            settings.interlocks,
            settings.timeout_s,
            settings.robot_slows,
            settings.pause_s,
            settings.stop_after_s,
        )
        self._has_commands = bool(settings.scheme_commands)
        self._sequence = 0
        self._ros_time = float("-inf")
        self.state, self._reason = State.OFF, "ready"
        self._stopped_by_signal = False
        self._buttons: Buttons | None = None
        self._slowdown, self._slowed_by = 0.0, ""
        self._offer: tuple[str, ...] = ()
        self._answer, self._answers = "", 0
        self._start()

    def _start(self) -> None:
        settings = self._settings
        self._intents = IntentWatchdog(settings.timeout_s, settings.pause_s, settings.stop_after_s)
        self._lapsed_until = float("-inf")
        self._lapsed = False
        self._dropped = ""
        """Why the motion was dropped, until the person goes on."""
        self._gestures = GestureTracker(self._settings)
        self._wake = WakeCounter(self._settings.wake)
        self._stamp = self._active = self._deaf_until = self._unheard_until = float("-inf")
        self._scheme: GuardedScheme | None = None
        self._healthy_since: float | None = None
        self._settled = False
        self._problem = "waiting for the signal"
        if self.state != State.STOPPED or self._stopped_by_signal:
            self.state, self._reason = State.OFF, "ready"

    def on_intent(self, intent: Intent, now: Moment) -> Command | None:
        # Checked before as well as after: a backlog must not paper over the silence that it ends.
        self.check(now)
        previous = self._intents.newest_stamp
        self._intents.hear(intent.stamp, now.ros - intent.stamp, self._signal_clock(now))
        self._intents.inspect(intent)
        self.check(now)
        if self._problem or self._intents.stale or (previous is not None and intent.stamp <= previous):
            return None
        press = self._gestures.update(intent)
        if self._healthy_since is None:
            self._healthy_since = intent.stamp
        if not self._settled:
            self._settled = intent.stamp - self._healthy_since >= self._settings.settle_s
            return None
        self._stamp = intent.stamp
        try:
            command = self._decide(intent, press)
        except SchemeError as error:
            self.stop(str(error))
            return None
        if press or command or self.state != State.ON or not self._awaits_person():
            self._active = intent.stamp
        elif 0 < self._settings.idle_s <= intent.stamp - self._active:
            self.switch_off()
            self._reason = f"switched off after {self._settings.idle_s:g} s without a gesture"
        return command

    def on_offer(self, names: tuple[str, ...]) -> None:
        self._offer = tuple(dict.fromkeys(names))

    def on_step_lengths(self, lengths: Mapping[str, float]) -> None:
        """They hold from the next switching on. An axis whose steps are not shortened stays so."""
        axes = {
            key: axis.model_copy(update={"step": length})
            for key, axis in self._settings.axes.items()
            if axis.step and 0 < (length := lengths.get(axis.commands[0], 0.0)) < float("inf")
        }
        self._settings = self._settings.model_copy(update={"axes": self._settings.axes | axes})

    def _awaits_person(self) -> bool:
        """Not while the robot works by itself, nor while buttons are in control."""
        settings = self._settings
        if settings.flicker or settings.offers:
            return bool(self._scheme) and self._offer != (HALT,) and bool(self._offer or not settings.flicker)
        return bool(self._scheme) and self._has_commands

    def _decide(self, intent: Intent, press: Press | None) -> Command | None:
        switch = intent.label == self._settings.gestures[SWITCH]
        if self.state == State.OFF:
            if press and switch and not press.repeat:
                self._count_to_wake(intent)
            elif intent.accepted and not switch and (press or self._gestures.relaxed):
                self._wake.reset()
        elif self.state == State.ON:
            # A gesture that is under way as control comes on does nothing, however long it is held.
            deaf = self._gestures.began < self._deaf_until
            if press and switch and not deaf and (press.command == SWITCH or not self._scheme):
                self.switch_off()
                self._reason = f"switched off by {intent.label}"
            elif self._scheme:
                # Nor does one that began in a lapse, or the scheme would count a step that was not made.
                self._unheard_until = intent.stamp if self._lapsed else self._unheard_until
                deaf |= self._gestures.began <= self._unheard_until
                return self._consult(self._scheme, intent, None if deaf else press, deaf)
        return None

    def _count_to_wake(self, intent: Intent) -> None:
        times = self._settings.wake.times
        if self._wake.add(intent.stamp) < times:
            self._answer, self._answers = SWITCH, self._answers + 1
            return
        self._wake.reset()
        self._scheme, self._buttons = GuardedScheme(self._settings), None
        self._active = intent.stamp
        if times > 1:
            self._deaf_until = intent.stamp + _AFTER_WAKING_S
        elif self._settings.shares_switch:
            self._deaf_until = self._gestures.began + 1e-3
        self.state, self._reason = State.ON, f"switched on by {intent.label}"

    def _consult(
        self, scheme: GuardedScheme, intent: Intent, press: Press | None, deaf: bool
    ) -> Command | None:
        gestures = self._gestures
        # The switch is no gesture of the scheme's, so holding it pays for nothing.
        holding = None if deaf or gestures.holding == SWITCH else gestures.holding
        order = scheme.decide(
            Window(intent, press, holding, "", self._offer, gestures.began, gestures.relaxed)
        )
        if scheme.answer:
            self._answer, self._answers = scheme.answer, self._answers + 1
        return self._obey(order, intent.stamp)

    def _obey(self, order: Press | None, stamp: float) -> Command | None:
        """A scheme can switch off, but never on."""
        if order and order.command == SWITCH:
            self.switch_off()
            self._reason = "switched off by the scheme"
            return None
        return self._command(order, stamp) if order else None

    def switch_on_by_hand(self, now: Moment) -> None:
        """Buttons then give the commands, under the same watchdogs. A gesture can only switch off."""
        self.check(now)
        if not self._settings.manual_commands:
            raise BciError("this task has no command that a button could give")
        if self.state != State.OFF:
            raise BciError("switch off first" if self.state == State.ON else "re-arm first")
        if not self.status(now).ready:
            raise BciError(self.status(now).reason)
        self._scheme, self._buttons = None, Buttons(self._settings, now.ros)
        self._deaf_until = float("-inf")
        self._wake.reset()
        self.state, self._reason = State.ON, "switched on by hand"

    def switch_off(self) -> None:
        if self.state == State.ON:
            self.state, self._reason = State.OFF, "switched off by hand"

    def on_manual(self, button: Event, now: Moment) -> Command | None:
        self.check(now)
        if not (self.state == State.ON and self._buttons):
            return None
        if not abs(now.ros - button.onset) <= self._settings.timeout_s:
            return None
        press = self._buttons.update(button.label, button.onset)
        return self._command(press, button.onset) if press else None

    def _command(self, order: Press, stamp: float) -> Command | None:
        if order.command != RELEASE:
            if self._lapsed:
                self._interrupt()
                return None
            self._dropped = ""
        # A held command moves the robot until it expires, so it lives no longer than its signal is fresh.
        held = order.command in self._settings.held
        lifetime_s = self._settings.timeout_s if held else self._settings.command_lifetime_s
        self._sequence += 1
        return Command(stamp, order.command, stamp + lifetime_s, self._sequence, order.repeat)

    def on_interlock(self, interlock: Interlock, now: Moment) -> None:
        self.check(now)
        self._interlocks.hear(interlock, now.steady)
        if interlock.fault == ORPHANED:
            self.stop(f"{interlock.name}: {ORPHANED}")
        if (asked := self._interlocks.slowdowns[interlock.name]) > self._slowdown:
            self._slowdown, self._slowed_by = asked, interlock.name
        self.check(now)

    def check(self, now: Moment) -> None:
        """Run the watchdogs."""
        if self._replay and now.ros < self._ros_time:
            self._start()
        self._ros_time = now.ros
        interlock = self._interlocks.problem(now.steady)
        self._problem = interlock or self._blamed(self._intents.problem(self._signal_clock(now)), now)
        if self._problem:
            self._healthy_since = None
            self._gestures = GestureTracker(self._settings)
            self._wake.reset()
            if self._settled and self.state != State.STOPPED:
                self.stop(self._problem)
                self._stopped_by_signal = not interlock
        self._watch_for_lapse(now)

    def _blamed(self, trouble: str, now: Moment) -> str:
        """A cut link is no fault of the decoder's."""
        cut = trouble == SILENT and self._interlocks.quiet(OTHER_HOST, now.steady)
        return f"{OTHER_HOST} fell silent" if cut else trouble

    def _watch_for_lapse(self, now: Moment) -> None:
        """The pause outlasts its cause by `timeout_s`, so that no bridge can miss it."""
        clock = self._signal_clock(now)
        lapse = self._interlocks.lapse(now.steady) or self._blamed(self._intents.lapse(clock), now)
        if lapse and self._settled:
            self._lapsed_until = clock + self._settings.timeout_s + _OUTLASTS_S
        if lapse and not self._lapsed:
            self._healthy_since = None
            self._gestures = GestureTracker(self._settings)
            self._wake.reset()
            self._interrupt()
        self._dropped = self._dropped or lapse
        self._lapsed = clock < self._lapsed_until
        if lapse and self.state == State.ON and self._runs_by_itself:
            self.switch_off()
            self._reason = f"switched off, since {lapse}"
        if self.state != State.ON:
            self._dropped = ""

    @property
    def _runs_by_itself(self) -> bool:
        """Whether switching on is the only gesture that moves the robot."""
        settings = self._settings
        return not (self._has_commands or settings.flicker or settings.offers or self._buttons)

    def _interrupt(self) -> None:
        if source := self._scheme or self._buttons:
            source.interrupt()

    def trip(self, reason: str) -> None:
        """Stop for a problem that has passed already, unless the task is still starting."""
        if self._settled:
            self.stop(reason)

    def stop(self, reason: str) -> None:
        """Latch. The first reason is the one that stays."""
        if self.state != State.STOPPED:
            self.state, self._reason = State.STOPPED, reason
        self._stopped_by_signal = False

    def rearm(self, now: Moment) -> None:
        """From STOPPED or slowed to OFF, never to ON: moving again takes the person's switch gesture."""
        self.check(now)
        if self.state != State.STOPPED and not self._slowdown:
            return
        if self._problem:
            raise BciError(f"cannot re-arm: {self._problem}")
        if asking := [name for name, asked in self._interlocks.slowdowns.items() if asked]:
            raise BciError(f"cannot re-arm: {asking[0]} still asks for a slowdown")
        self.state, self._reason, self._slowdown = State.OFF, "re-armed", 0.0
        self._wake.reset()
        self._gestures = GestureTracker(self._settings)

    def status(self, now: Moment) -> ControlState:
        waiting = self.state == State.OFF and not self._settled
        trouble = self._problem or self._interlocks.lapse(now.steady)
        reason = (trouble or "waiting for the signal to settle") if waiting else self._reason
        if self._dropped and self.state == State.ON:
            again = "press again" if self._buttons else "go on with a new gesture"
            reason = f"{HALTED}, since {self._dropped}; {again}"
        if self._slowdown and self.state != State.STOPPED:
            reason += f"; {self._slowed_by} slowed the robot to {1 - self._slowdown:.0%} until a re-arm"
        ready, by_hand = self._settled and not self._problem, self.state == State.ON and bool(self._buttons)
        return ControlState(
            now.ros, self.state, reason, ready, self.selection, self._slowdown, by_hand, self.paused(now)
        )

    def choices(self, now: Moment) -> Choices:
        """What each gesture would do now."""
        settings, shown = self._settings, Choices()
        switch = settings.gestures[SWITCH]
        if self.state == State.ON and self._scheme:
            try:
                shown = _by_label(self._scheme.choices(), settings.gestures)
            except SchemeError as error:
                self.stop(str(error))
        if self.state == State.OFF and self._settled:
            prompt = f"To switch on: {settings.wake.describe(switch.replace('_', ' '))}"
            done, needed = self._wake.count(self._stamp), settings.wake.times
            shown = _with_switch(
                Choices(prompt=prompt, wake_done=done, wake_needed=needed), switch, "switch on"
            )
        elif self.state == State.ON and not (self._scheme and settings.shares_switch):
            shown = _with_switch(shown, switch, SWITCH_OFF)
        idle_s = self._stamp - self._active
        if self.state == State.ON and _IDLE_WARNING_S < settings.idle_s <= idle_s + _IDLE_WARNING_S:
            shown = replace(shown, prompt=shown.prompt or "Without a gesture, control switches off soon")
        return replace(
            shown, stamp=now.ros, scheme=settings.scheme_name, answer=self._answer, answers=self._answers
        )

    def paused(self, now: Moment) -> bool:
        return self.state == State.ON and (
            self._lapsed
            or self._intents.late(self._signal_clock(now))
            or self._interlocks.late(now.steady)
            or bool(self._buttons and self._buttons.late(now.ros))
        )

    @property
    def selection(self) -> str:
        return self._scheme.selection if self._scheme and self.state == State.ON else ""

    def _signal_clock(self, now: Moment) -> float:
        return now.ros if self._replay else now.steady


def _by_label(choices: Choices, labels: dict[str, str]) -> Choices:
    """A role that the person does without is left out."""
    rows = zip(choices.gestures, choices.gives, choices.effects, strict=False)
    kept = [(labels[role], gives, effect) for role, gives, effect in rows if role in labels]
    gestures, gives, effects = zip(*kept, strict=True) if kept else ((), (), ())
    return replace(choices, gestures=gestures, gives=gives, effects=effects)


def _with_switch(choices: Choices, label: str, effect: str) -> Choices:
    return replace(
        choices,
        gestures=(*choices.gestures, label),
        gives=(*choices.gives, SWITCH),
        effects=(*choices.effects, effect),
    )
