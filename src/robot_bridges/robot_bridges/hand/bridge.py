"""Commands to timed steps of the hand's fingers and wrist."""

from collections.abc import Callable

from bci_core.errors import BciError
from bci_core.messages import Command, ControlState
from bci_core.moment import Moment
from bci_core.steps import whole
from robot_bridges.axes import with_shortened
from robot_bridges.drivers.uno_hand import LAGGED, UnoHand
from robot_bridges.hand.protocol import Move
from robot_bridges.hand.settings import HandBridgeSettings, HandStep
from robot_bridges.permit import Permit


class HandBridge:
    """One step at a time. Whatever goes wrong, the motors brake, and the fingers are never opened for it.

    As with the arm, a command that finds the hand busy waits until it expires, and a repeat does not wait.
    """

    def __init__(self, settings: HandBridgeSettings, hand: UnoHand, warn: Callable[[str], None]) -> None:
        self._settings, self._hand, self._warn = settings, hand, warn
        self._steps = with_shortened(settings.steps)
        self._permit = Permit(settings.timeout_s, settings.pause_s, settings.stop_after_s)
        self._waiting: Command | None = None
        self._setting_up = False
        self._remainder: Move | None = None

    @property
    def fault(self) -> str:
        """For the interlock."""
        return self._permit.fault or self._hand.fault

    @property
    def wrist_deg(self) -> float:
        """Right of where it was when the bridge started. Reckoned from time, not measured."""
        return self._hand.turned_ms / 1000 * self._settings.motors.wrist_deg_per_s

    def late(self, now: Moment) -> bool:
        """For the interlock. Without its link the hand brakes by itself, but an arm must be told."""
        if self._permit.untold:
            return True
        if self._settings.others:
            return self._hand.silence_s(now.steady) > self._settings.pause_s
        return self._hand.lapsed(now.steady)

    def on_state(self, status: ControlState, now: Moment) -> None:
        self._permit.on_state(status, now)
        self._guard(now)

    def on_command(self, command: Command, now: Moment) -> None:
        if {command.name, whole(command.name)} & {*self._settings.others}:
            return
        if refusal := self._permit.refusal(command, now):
            self._warn(f"{command.name} was dropped: {refusal}")
        elif command.name not in self._steps:
            self._permit.revoke(f'the command "{command.name}" is unknown')
        elif not (command.repeat and self._busy(now)):
            self._waiting = command
        self._guard(now)
        self._serve(now)

    def tick(self, now: Moment) -> None:
        """Call every `uno_hand.POLL_S`."""
        # Guarded before as well as after: a move that has lost its permit must not be renewed.
        self._guard(now)
        self._hand.poll(now.steady)
        self._guard(now)
        self._serve(now)

    def tune(self, settings: HandBridgeSettings, now: Moment) -> None:
        """Take over other step sizes."""
        self._permit.require_off(now)
        self._settings, self._steps = settings, with_shortened(settings.steps)

    def set_up(self, name: str, now: Moment) -> str:
        """One step from the terminal, at any angle. It must neither fight the person nor undo a stop."""
        if not self._permit.is_off(now):
            raise BciError("the hand takes requests only while control is OFF")
        if name not in self._settings.steps:
            raise BciError(f'the hand has no step "{name}"')
        if problem := self._hand.fault or ("the hand is still moving" if self._hand.busy else ""):
            raise BciError(problem)
        self._setting_up = True
        self._hand.begin(self._settings.motors.move(self._settings.steps[name]), now.steady)
        return f"one step: {name}"

    def _guard(self, now: Moment) -> None:
        self._permit.check(now)
        failure = self._hand.take_failure()
        if problem := self._hand.fault if failure == LAGGED else failure or self._hand.fault:
            self._permit.revoke(problem)
        elif failure or self._hand.lapsed(now.steady):
            if failure and self._permit.granted:
                self._warn(f"the step was dropped: {failure}")
            self._permit.suspend(now)
        self._setting_up = self._setting_up and self._permit.is_off(now)
        if not (self._permit.granted or self._setting_up):
            self._waiting = self._remainder = None
            self._hand.halt(now.steady)
        elif self._permit.paused(now):
            self._remainder = self._hand.halt(now.steady) or self._remainder

    def _serve(self, now: Moment) -> None:
        if self._remainder and not (self._hand.busy or self._permit.paused(now)):
            move, self._remainder = self._remainder, None
            self._hand.begin(move, now.steady)
        if (command := self._waiting) is None:
            return
        if now.ros > command.expires:
            self._waiting = None
            self._warn(f"{command.name} was dropped: the hand was still busy")
        elif not self._busy(now):
            self._waiting, step = None, self._steps[command.name]
            if refusal := self._refusal(step):
                self._warn(f"{command.name} was refused: {refusal}")
            else:
                self._hand.begin(self._settings.motors.move(step), now.steady)

    def _busy(self, now: Moment) -> bool:
        return self._hand.busy or self._remainder is not None or self._permit.paused(now)

    def _refusal(self, step: HandStep) -> str:
        range_deg, level_deg = self._settings.wrist_range_deg, self._settings.open_within_deg
        if abs(self.wrist_deg + step.right_deg) > max(range_deg, abs(self.wrist_deg)):
            return f"the wrist would pass {range_deg:g}° from where it started"
        if step.open_mm > 0 and level_deg is not None and abs(self.wrist_deg) > level_deg:
            return f"a cup would fall; turn the wrist back to within {level_deg:g}° of where it started"
        return ""
