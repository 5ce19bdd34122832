"""Held commands to a stream of drive values."""

from collections.abc import Callable

from bci_core.messages import RELEASE, Command, ControlState, Strength
from bci_core.moment import Moment
from robot_bridges.permit import Permit
from robot_bridges.teleop.motion import Motion
from robot_bridges.teleop.settings import Drive, TeleopBridgeSettings
from robot_bridges.teleop.throttle import Throttle

INTERLOCK = "teleop"
# Zero is repeated for this long, in case a message is lost. Silence after it lets other inputs of a
# multiplexer, such as a carer's joystick, take over.
ZEROS_S = 0.5


class TeleopBridge:
    def __init__(self, settings: TeleopBridgeSettings, send: Callable[[Drive], None]) -> None:
        self._send = send
        self._take_over(settings)
        self.permit = Permit(settings.timeout_s, settings.pause_s, settings.stop_after_s)
        self._held: Command | None = None
        self._zeros_until = float("-inf")
        self._rival = ""
        self._by_hand = False

    @property
    def fault(self) -> str:
        """For the interlock."""
        return self.permit.fault or self._rival

    def tune(self, settings: TeleopBridgeSettings, now: Moment) -> None:
        """Take over other speeds."""
        self.permit.require_off(now)
        self._take_over(settings)

    def _take_over(self, settings: TeleopBridgeSettings) -> None:
        self._motion = Motion(settings)
        self._throttle = Throttle(settings.proportional, settings.timeout_s)

    def on_rival(self, problem: str, now: Moment) -> None:
        """That something else publishes on the robot's input, or "" once nothing does."""
        self._rival = problem
        self._guard(now)

    def on_state(self, status: ControlState, now: Moment) -> None:
        self.permit.on_state(status, now)
        self._by_hand = status.by_hand
        if status.by_hand or status.selection:
            self._motion.forget()  # a button or a highlight gives just what it names
        self._guard(now)

    def on_strength(self, strength: Strength, now: Moment) -> None:
        self._throttle.hear(strength, now)

    def _guard(self, now: Moment) -> None:
        if self._rival:
            self.permit.revoke(self._rival)
        if not self.permit.granted:
            self.halt(now)

    def on_command(self, command: Command, now: Moment) -> None:
        if self.permit.refusal(command, now):
            self.halt(now)
        elif command.name == RELEASE:
            self._release(now)
        elif command.name not in self._motion.drives:
            self.permit.revoke(f'the command "{command.name}" is unknown')
            self.halt(now)
        else:
            if not self._held or self._held.name != command.name:
                self._motion.begin(command, now.steady)
            self._held = command
            self._drive(now)

    def tick(self, now: Moment) -> None:
        self.permit.check(now)
        if self._held and self.permit.upholds(self._held, now):
            self._drive(now)
        elif self._held:
            self.halt(now)
        elif now.steady < self._zeros_until:
            self._send(self._motion.zero)

    def _drive(self, now: Moment) -> None:
        share = 0.0 if self.permit.paused(now) else self._throttle.share(now, self._by_hand)
        self._send(self._motion.step(share, self.permit.pace, now.steady))

    def halt(self, now: Moment) -> None:
        """Unlike a release, it leaves no speed for an arc to keep."""
        self._motion.forget()
        self._release(now)

    def _release(self, now: Moment) -> None:
        if self._held:
            self._held, self._zeros_until = None, now.steady + ZEROS_S
            self._send(self._motion.zero)
