"""Held commands to a stream of drive values."""

from collections.abc import Callable

from bci_core.messages import RELEASE, Command, ControlState
from bci_core.moment import Moment
from robot_bridges.permit import Permit
from robot_bridges.teleop.settings import Drive, TeleopBridgeSettings

INTERLOCK = "teleop"
# Zero is repeated for this long, in case a message is lost. Silence after it lets other inputs of a
# multiplexer, such as a carer's joystick, take over.
ZEROS_S = 0.5


class TeleopBridge:
    def __init__(self, settings: TeleopBridgeSettings, send: Callable[[Drive], None]) -> None:
        self._send = send
        self._take_over(settings)
        self.permit = Permit(settings.timeout_s, settings.pause_s)
        self._held: Command | None = None
        self._zeros_until = float("-inf")
        self._rival = ""

    @property
    def fault(self) -> str:
        """For the interlock."""
        return self.permit.fault or self._rival

    def tune(self, settings: TeleopBridgeSettings, now: Moment) -> None:
        """Take over other speeds."""
        self.permit.require_off(now)
        self._take_over(settings)

    def _take_over(self, settings: TeleopBridgeSettings) -> None:
        self._zero = settings.padded(Drive())
        self._drives = {name: settings.padded(drive) for name, drive in settings.drives.items()}

    def on_rival(self, problem: str, now: Moment) -> None:
        """That something else publishes on the robot's input, or "" once nothing does."""
        self._rival = problem
        self._guard(now)

    def on_state(self, status: ControlState, now: Moment) -> None:
        self.permit.on_state(status, now)
        self._guard(now)

    def _guard(self, now: Moment) -> None:
        if self._rival:
            self.permit.revoke(self._rival)
        if not self.permit.granted:
            self.halt(now)

    def on_command(self, command: Command, now: Moment) -> None:
        if self.permit.refusal(command, now) or command.name == RELEASE:
            self.halt(now)
        elif command.name not in self._drives:
            self.permit.revoke(f'the command "{command.name}" is unknown')
            self.halt(now)
        else:
            self._held = command
            self._drive(command.name, now)

    def tick(self, now: Moment) -> None:
        self.permit.check(now)
        if self._held and self.permit.upholds(self._held, now):
            self._drive(self._held.name, now)
        elif self._held:
            self.halt(now)
        elif now.steady < self._zeros_until:
            self._send(self._zero)

    def _drive(self, name: str, now: Moment) -> None:
        drive, pace = self._zero if self.permit.paused(now) else self._drives[name], self.permit.pace
        speeds = {key: pace * value for key, value in drive if isinstance(value, float)}
        self._send(drive.model_copy(update=speeds))

    def halt(self, now: Moment) -> None:
        if self._held:
            self._held, self._zeros_until = None, now.steady + ZEROS_S
            self._send(self._zero)
