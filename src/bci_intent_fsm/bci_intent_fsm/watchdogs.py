"""What must keep arriving for the robot to move.

An input is first `late`, which pauses the robot. After `timeout_s` it is a `lapse`, which drops the motion.
After `stop_after_s` it is a `problem`, which stops the task, as an input that is wrong does at once.
"""

import math
from collections.abc import Sequence

from bci_core.heartbeat import PAUSE_S, HeartbeatMonitor
from bci_core.messages import FILLING, NO_SIGNAL, Intent, Interlock
from bci_core.moment import Moment

SILENT = "the signal or the decoder fell silent"
_LONGEST_WINDOW_S = 10.0


class IntentWatchdog:
    def __init__(self, timeout_s: float, pause_s: float = PAUSE_S, stop_after_s: float = 0.0) -> None:
        self._timeout_s, self._stop_after_s = timeout_s, max(timeout_s, stop_after_s)
        self._heartbeat = HeartbeatMonitor(pause_s)
        self._flaw = ""
        self.stale = ""
        """Why the newest intent is too old to act on, or ""."""
        self._stale_since = -math.inf
        self._skipped = False
        self._dead = False
        self._dead_since: float | None = None
        self._filling_since: float | None = None
        self.newest_stamp: float | None = None

    def hear(self, stamp: float, age_s: float, now: float) -> None:
        step_s = 0.0 if self.newest_stamp is None else stamp - self.newest_stamp
        stale = f"the signal is stale ({age_s:.1f} s old)" if age_s > self._timeout_s else ""
        if stale and not self.stale:
            self._stale_since = now
        if stale and max(age_s, now - self._stale_since + self._timeout_s) > self._stop_after_s:
            self._flaw = stale
        elif not age_s >= -self._timeout_s:
            self._flaw = f"the signal is stamped {-age_s:.1f} s ahead; the clocks disagree"
        elif not -self._timeout_s <= step_s <= self._stop_after_s:
            self._flaw = f"the signal's time jumped by {step_s:+.1f} s"
        elif step_s <= 0 and self.newest_stamp is not None:
            return  # an echo is no sign of life
        elif not stale:
            self._flaw = ""
        self._heartbeat.beat(now)
        self.newest_stamp, self.stale, self._skipped = stamp, stale, step_s > self._timeout_s

    def inspect(self, intent: Intent) -> None:
        """The content of the intent that was just heard. A dead signal is as bad as none."""
        self._dead = intent.reason in NO_SIGNAL
        if not (self._dead or intent.reason == FILLING):
            self._filling_since = self._dead_since = None
        else:
            self._note_blind(intent)
        if intent.accepted and not math.isfinite(intent.confidence + intent.evidence):
            self._flaw = "the decoder accepted a gesture with scores that are not numbers"

    def _note_blind(self, intent: Intent) -> None:
        """Only a whole window ends it, so a signal that dies again and again is a fault too."""
        if self._dead:
            self._filling_since = None
            self._dead_since = intent.stamp if self._dead_since is None else self._dead_since
            if intent.stamp - self._dead_since >= self._timeout_s:
                few = 0 < len(intent.suspect_channels) < 5
                self._flaw = intent.reason + (f" ({', '.join(intent.suspect_channels)})" if few else "")
        else:
            self._filling_since = intent.stamp if self._filling_since is None else self._filling_since
            if intent.stamp - self._filling_since > _LONGEST_WINDOW_S:
                self._flaw = "the signal keeps breaking off before a window is whole"

    def late(self, now: float) -> bool:
        return self._dead or self._heartbeat.overdue(now)

    def lapse(self, now: float) -> str:
        return SILENT if self._skipped or self._heartbeat.age(now) > self._timeout_s else self.stale

    def problem(self, now: float) -> str:
        if self._heartbeat.heard is None:
            return "waiting for the signal"
        return SILENT if self._heartbeat.age(now) > self._stop_after_s else self._flaw


class InterlockWatchdog:
    """An interlock that is not required counts from the moment that it is first heard."""

    def __init__(
        self,
        required: Sequence[str],
        timeout_s: float,
        robot_slows: bool = False,
        pause_s: float = PAUSE_S,
        stop_after_s: float = 0.0,
    ) -> None:
        self._required = required
        self._robot_slows = robot_slows
        self._timeout_s, self._pause_s = timeout_s, pause_s
        self._stop_after_s = max(timeout_s, stop_after_s)
        self._late_since: dict[str, float] = {}
        self._pulses: dict[str, HeartbeatMonitor] = {}
        self._newest: dict[str, Interlock] = {}
        self.slowdowns: dict[str, float] = {}
        """What each interlock asks for at present."""

    def hear(self, interlock: Interlock, now: float) -> None:
        name = interlock.name
        possible = interlock.slowdown == 0 or (self._robot_slows and 0 < interlock.slowdown < 1)
        if name not in self._pulses:
            self._pulses[name] = HeartbeatMonitor(self._pause_s)
        self._pulses[name].beat(now)
        fault = interlock.fault or ("" if possible else "it asks for a slowdown that this robot cannot give")
        self._newest[name] = Interlock(name, fault, late=interlock.late)
        self.slowdowns[name] = interlock.slowdown if possible else 0.0
        self._late_since[name] = min(self._late_since.get(name, now), now) if interlock.late else math.inf

    def late(self, now: float) -> bool:
        return any(self._newest[name].late or pulse.overdue(now) for name, pulse in self._pulses.items())

    def quiet(self, name: str, now: float) -> bool:
        """Whether it is well on the way to falling silent."""
        return name in self._pulses and self._pulses[name].age(now) > self._timeout_s / 2

    def lapse(self, now: float) -> str:
        for name, pulse in self._pulses.items():
            if pulse.age(now) > self._timeout_s:
                return f"{name} fell silent"
            if now - self._late_since[name] > self._timeout_s:
                return f"{name} was kept waiting"
        return ""

    def problem(self, now: float) -> str:
        for name, pulse in self._pulses.items():
            if pulse.age(now) > self._stop_after_s:
                return f"{name} fell silent"
            if fault := self._newest[name].fault:
                return f"{name}: {fault}"
        return next((f"waiting for {name}" for name in self._required if name not in self._pulses), "")


class ClockWatchdog:
    """Watches the state machine's own time, so that others are not blamed for what happens to it."""

    def __init__(self, timeout_s: float, stop_after_s: float = 0.0) -> None:
        self._timeout_s, self._stop_after_s = timeout_s, max(timeout_s, stop_after_s)
        self._last: Moment | None = None

    def problem(self, now: Moment) -> str:
        """Since the last call, which is due many times within the timeout."""
        last, self._last = self._last or now, now
        elapsed_s = now.steady - last.steady
        if elapsed_s > self._stop_after_s:
            return f"the state machine was held up for {elapsed_s:.1f} s; is this computer overloaded?"
        jump_s = now.ros - last.ros - elapsed_s
        if abs(jump_s) > self._timeout_s:
            return f"this computer's clock jumped by {jump_s:+.1f} s"
        return ""
