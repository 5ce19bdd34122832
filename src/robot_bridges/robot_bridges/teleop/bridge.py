"""Held commands to a stream of drive values."""

from collections.abc import Callable

from bci_core.messages import RELEASE, Command, ControlState
from bci_core.moment import Moment
from robot_bridges.permit import Permit
from robot_bridges.teleop.settings import Drive, TeleopBridgeSettings

# Zero is repeated for this long, in case a message is lost. Silence after it lets other inputs of a
# multiplexer, such as a carer's joystick, take over.
_ZEROS_S = 0.5


class TeleopBridge:
    def __init__(self, settings: TeleopBridgeSettings, send: Callable[[Drive], None]) -> None:
        self._send = send
        # Joystick readers index these lists, so every message has them at full length.
        axes = max((len(drive.axes) for drive in settings.drives.values()), default=0)
        buttons = max((len(drive.buttons) for drive in settings.drives.values()), default=0)
        self._zero = _padded(Drive(), axes, buttons)
        self._drives = {name: _padded(drive, axes, buttons) for name, drive in settings.drives.items()}
        self.permit = Permit(settings.timeout_s)
        self._held: Command | None = None
        self._zeros_until = float("-inf")

    def on_state(self, status: ControlState, now: Moment) -> None:
        self.permit.on_state(status, now)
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
            self._drive(command.name)

    def tick(self, now: Moment) -> None:
        self.permit.check(now)
        if self._held and self.permit.upholds(self._held, now):
            self._drive(self._held.name)
        elif self._held:
            self.halt(now)
        elif now.steady < self._zeros_until:
            self._send(self._zero)

    def _drive(self, name: str) -> None:
        drive, pace = self._drives[name], self.permit.pace
        speeds = {key: pace * value for key, value in drive if isinstance(value, float)}
        self._send(drive.model_copy(update=speeds))

    def halt(self, now: Moment) -> None:
        if self._held:
            self._held, self._zeros_until = None, now.steady + _ZEROS_S
            self._send(self._zero)


def _padded(drive: Drive, axes: int, buttons: int) -> Drive:
    lists = {
        "axes": (drive.axes + (0.0,) * axes)[:axes],
        "buttons": (drive.buttons + (0,) * buttons)[:buttons],
    }
    return drive.model_copy(update=lists)
