"""Control by buttons, the papers' reference, with the same steps and repeats as by gestures."""

from bci_core.heartbeat import HeartbeatMonitor
from bci_core.messages import RELEASE
from bci_intent_fsm.gestures import Press
from bci_intent_fsm.settings import StateMachineSettings


class Buttons:
    """A button is down for as long as it is reported. Once reports have broken off, it must be let go."""

    def __init__(self, settings: StateMachineSettings, stamp: float) -> None:
        self._settings = settings
        self._down = ""
        self._blocked = False
        self._heartbeat = HeartbeatMonitor(settings.pause_s)
        self._heard = self._next_repeat = stamp

    def late(self, stamp: float) -> bool:
        """Whether a button that is moving the robot is overdue. Before long its command has expired."""
        moving = self._down in self._settings.held and stamp - self._heard <= 2 * self._settings.timeout_s
        return moving and self._heartbeat.overdue(stamp)

    def interrupt(self) -> None:
        self._blocked = True

    def update(self, command: str, stamp: float) -> Press | None:
        """`command` is the button that is down, or ""."""
        command = command if command in self._settings.manual_commands else ""
        if command and stamp <= self._heard:
            return None
        self._heartbeat.beat(max(stamp, self._heard))
        silence_s, self._heard = stamp - self._heard, max(stamp, self._heard)
        before, self._down = self._down, command
        if command != before:
            self._blocked, self._next_repeat = False, stamp + self._settings.repeat_after_s
            if command:
                return Press(command, repeat=False)
            return Press(RELEASE, repeat=False) if before in self._settings.held else None
        self._blocked |= silence_s > self._settings.timeout_s
        if not command or self._blocked:
            return None
        if command not in self._settings.held:
            if stamp < self._next_repeat:
                return None
            self._next_repeat = stamp + self._settings.repeat_every_s
        return Press(command, repeat=True)
