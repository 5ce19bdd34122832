"""OFF, ON and the latching STOPPED: decides which presses become commands."""

from bci_core.errors import BciError
from bci_core.messages import ORPHANED, Command, ControlState, Event, Intent, Interlock, State
from bci_core.moment import Moment
from bci_intent_fsm.gestures import GestureTracker, Press
from bci_intent_fsm.hosts import OTHER_HOST
from bci_intent_fsm.manual import Buttons
from bci_intent_fsm.schemes.base import Window
from bci_intent_fsm.schemes.guard import GuardedScheme, SchemeError
from bci_intent_fsm.settings import SWITCH, StateMachineSettings
from bci_intent_fsm.watchdogs import SILENT, IntentWatchdog, InterlockWatchdog


class StateMachine:
    """Until its inputs have all been healthy for `settle_s` it waits in OFF; from then on any problem stops.

    In a `replay` the signal is watched on ROS time, which may pause or race, and a jump back starts afresh.
    """

    def __init__(self, settings: StateMachineSettings, replay: bool = False) -> None:
        self._settings = settings
        self._replay = replay
        self._interlocks = InterlockWatchdog(
            settings.interlocks, settings.timeout_s, settings.robot_slows, settings.pause_s
        )
        self._sequence = 0
        self._ros_time = float("-inf")
        self.state, self._reason = State.OFF, "ready"
        self._stopped_by_signal = False
        self._buttons: Buttons | None = None
        self._slowdown, self._slowed_by = 0.0, ""
        self._start()

    def _start(self) -> None:
        self._intents = IntentWatchdog(self._settings.timeout_s, self._settings.pause_s)
        self._gestures = GestureTracker(self._settings)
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
        if self._problem or (previous is not None and intent.stamp <= previous):
            return None
        press = self._gestures.update(intent)
        if self._healthy_since is None:
            self._healthy_since = intent.stamp
        if not self._settled:
            self._settled = intent.stamp - self._healthy_since >= self._settings.settle_s
            return None
        try:
            return self._decide(intent, press)
        except SchemeError as error:
            self.stop(str(error))
            return None

    def _decide(self, intent: Intent, press: Press | None) -> Command | None:
        if press and press.command == SWITCH and self.state != State.STOPPED:
            self._scheme = GuardedScheme(self._settings) if self.state == State.OFF else None
            self._buttons = None
            self.state = State.ON if self.state == State.OFF else State.OFF
            self._reason = f"switched {self.state.name.lower()} by {intent.label}"
        elif self.state == State.ON and self._scheme:
            # The switch is no gesture of the scheme's, so holding it pays for nothing.
            holding = None if self._gestures.holding == SWITCH else self._gestures.holding
            return self._obey(self._scheme.decide(Window(intent, press, holding)), intent.stamp)
        return None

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

    def _command(self, order: Press, stamp: float) -> Command:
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
        self._problem = interlock or self._intents.problem(self._signal_clock(now))
        if self._problem == SILENT and self._interlocks.quiet(OTHER_HOST, now.steady):
            self._problem = f"{OTHER_HOST} fell silent"
        if self._problem:
            self._healthy_since = None
            self._gestures = GestureTracker(self._settings)
            if self._settled and self.state != State.STOPPED:
                self.stop(self._problem)
                self._stopped_by_signal = not interlock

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
        self._gestures = GestureTracker(self._settings)

    def status(self, now: Moment) -> ControlState:
        waiting = self.state == State.OFF and not self._settled
        reason = (self._problem or "waiting for the signal to settle") if waiting else self._reason
        if self._slowdown and self.state != State.STOPPED:
            reason += f"; {self._slowed_by} slowed the robot to {1 - self._slowdown:.0%} until a re-arm"
        ready, by_hand = self._settled and not self._problem, self.state == State.ON and bool(self._buttons)
        return ControlState(
            now.ros, self.state, reason, ready, self.selection, self._slowdown, by_hand, self.paused(now)
        )

    def paused(self, now: Moment) -> bool:
        return self.state == State.ON and (
            self._intents.late(self._signal_clock(now))
            or self._interlocks.late(now.steady)
            or bool(self._buttons and self._buttons.late(now.ros))
        )

    @property
    def selection(self) -> str:
        return self._scheme.selection if self._scheme and self.state == State.ON else ""

    def _signal_clock(self, now: Moment) -> float:
        return now.ros if self._replay else now.steady
