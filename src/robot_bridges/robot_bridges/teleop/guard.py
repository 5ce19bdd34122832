"""Sends the zero that a dead teleop bridge cannot, since a base would drive on until its own timeout."""

from collections.abc import Callable

from bci_core.heartbeat import HeartbeatMonitor
from bci_core.messages import ControlState, Interlock, State
from robot_bridges.teleop.bridge import INTERLOCK, ZEROS_S
from robot_bridges.teleop.settings import Drive, TeleopBridgeSettings

GUARD_INTERLOCK = "teleop guard"


class TeleopGuard:
    """It never sends anything but zero, and keeps quiet unless the bridge could have been driving."""

    def __init__(self, settings: TeleopBridgeSettings, send: Callable[[Drive], None]) -> None:
        self._send, self._zero = send, settings.padded(Drive())
        self._bridge = HeartbeatMonitor(settings.pause_s)
        self._on = self._owed = False
        self._zeros_until: float | None = None

    def on_state(self, status: ControlState) -> None:
        self._on = status.state == State.ON
        self._owed |= self._on

    def on_interlock(self, interlock: Interlock, now: float) -> None:
        if interlock.name == INTERLOCK:
            self._bridge.beat(now)
            # A bridge that is heard after control has left ON sends its own zeros.
            self._owed, self._zeros_until = self._on, None

    def tick(self, now: float) -> None:
        if self._owed and self._bridge.overdue(now):
            self._zeros_until = self._zeros_until or now + ZEROS_S
            if now < self._zeros_until:
                self._send(self._zero)

    def close(self) -> None:
        """The run also ends when the bridge has died, and sooner than its silence would show."""
        if self._owed:
            self._send(self._zero)
