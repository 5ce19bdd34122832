"""A gripper behind one of ros2_control's gripper actions, or behind a trajectory controller."""

import math
from dataclasses import dataclass
from enum import Enum
from typing import Protocol

from robot_bridges.arm.settings import GripperSettings
from robot_bridges.gripper import GripperStatus
from robot_bridges.joints import JointState

# Shares of the stroke: within which the fingers stand, are at their target, and have lost their object.
_STILL, _ARRIVED, _LOST = 0.01, 0.04, 0.02
_STILL_S = 0.25
# A controller reports a stall after 1 s, or never if the joint's velocity is noisy.
_PATIENCE_S = 1.5
_LONGEST_S = 10.0
# For so long a failed move is a fault, which stops the task and then lets it be re-armed.
_FAULT_S = 1.0
_BRAKING_S = 0.05


class Outcome(Enum):
    """How an action's goal ended."""

    REACHED = "reached its goal"
    STALLED = "stalled"
    REJECTED = "rejected the goal"
    ABORTED = "aborted the goal"
    CANCELED = "had its goal cancelled by another program"


class GripperController(Protocol):
    @property
    def ready(self) -> bool: ...

    def command(self, positions: list[float], seconds: float) -> None:
        """Replaces the last one. Only a trajectory takes `seconds`."""

    def cancel(self) -> bool:
        """False if no goal is running."""


@dataclass
class _Move:
    began: float
    closing: bool
    ends: float = math.inf
    """When the controller is done with it."""

    stalled: bool = False
    halted: bool = False
    stopped: bool = False


class Ros2ControlGripper:
    """The actions give no feedback, call a grasp aborted, and succeed while the fingers are still under way.

    So where the fingers' joint is known, it says whether they move, hold something, or have lost it.
    """

    def __init__(
        self, settings: GripperSettings, controller: GripperController, stop_after_s: float = 0.0
    ) -> None:
        self._settings, self._controller = settings, controller
        self._stop_after_s = max(settings.timeout_s, stop_after_s)
        self._now = 0.0
        self._heard = self._moved_at = self._failed_at = -math.inf
        self._opening = self._stood_at = self._target = 1.0
        self._move: _Move | None = None
        self._holding: bool | None = None
        self._ready = self._dropped = False
        self._failure = ""

    @property
    def status(self) -> GripperStatus:
        moving = self._move is not None
        late = bool(self._settings.joints) and self._now - self._heard > self._settings.timeout_s
        return GripperStatus(
            self._fault(), True, moving, self._dropped, late, None if moving else self._holding
        )

    def move(self, opening: float) -> None:
        if self._holding and not self._move and opening <= self._target:
            return  # a trajectory would begin at the measured joint, and so loosen the grasp
        if (move := self._move) and not move.stopped and opening == self._target:
            move.halted = False
            return
        if move:
            self._holding = None
        way = opening - self._opening
        move = self._move = _Move(self._now, closing=way < 0)
        self._target, self._dropped = opening, False
        seconds = max(abs(way) * self._settings.stroke_s, _BRAKING_S)
        if self._settings.interface == "joint_trajectory":
            move.ends = self._now + seconds
        self._controller.command(self._settings.positions(opening), seconds)

    def halt(self) -> None:
        """Fingers that press on something are left to it: a cancelled goal holds them with no force."""
        if (move := self._move) is None or move.stopped:
            return
        move.halted = True
        setting_off = self._holding is False and self._moved_at < move.began
        standing = self._settings.joints and self._heard - self._moved_at > _STILL_S
        if not (move.closing and standing and not setting_off):
            move.stopped = True
            if not self._controller.cancel() and self._settings.joints:
                self._controller.command(self._settings.positions(self._opening), _BRAKING_S)

    def on_joints(self, state: JointState, now: float) -> None:
        opening = self._settings.opening(state.positions.get(self._settings.joints[0], math.nan))
        if not math.isfinite(opening):
            return
        if self._heard == -math.inf:
            self._stood_at, self._holding = opening, False if opening > 1 - _ARRIVED else None
        self._opening, self._heard = opening, now
        if abs(opening - self._stood_at) > _STILL:
            self._stood_at, self._moved_at = opening, now
            if self._move and self._move.halted:
                self.halt()

    def on_outcome(self, outcome: Outcome) -> None:
        """Of the last command."""
        if (move := self._move) is None:
            return
        if move.stopped or outcome in (Outcome.REACHED, Outcome.STALLED):
            move.ends, move.stalled = self._now, outcome == Outcome.STALLED
        else:
            self._fail(outcome.value)

    def tick(self, now: float) -> None:
        self._now, self._ready = now, self._controller.ready
        if (move := self._move) is None:
            if self._holding and self._settings.joints and self._opening - self._target < _LOST:
                self._holding, self._dropped = False, True
        elif self._over(move):
            self._finish(move)
        elif now - move.began > _LONGEST_S + self._settings.stroke_s:
            self.halt()
            self._fail("did not finish its move")

    def _over(self, move: _Move) -> bool:
        answered = self._now >= move.ends
        if not self._settings.joints:
            return answered
        still_s = self._heard - max(self._moved_at, move.began)
        if move.stopped:
            return still_s > _STILL_S
        if answered and abs(self._opening - self._target) <= _STILL:
            return True
        if answered and (self._moved_at >= move.began or move.stalled):
            return still_s > _STILL_S
        return still_s > _PATIENCE_S

    def _finish(self, move: _Move) -> None:
        was_empty, self._move, self._holding = self._holding is False, None, None
        if move.stopped:
            self._holding = False if was_empty and not move.closing else None
        elif not self._settings.joints:
            self._holding, self._opening = move.stalled, 1.0 if move.stalled else self._target
            if move.stalled and not move.closing:
                self._fail("stalled as it opened")
        elif abs(short := self._opening - self._target) <= _ARRIVED:
            self._holding = False
        elif short > 0 and (self._moved_at >= move.began or not was_empty):
            self._holding = True
        else:
            at, wanted = (self._settings.positions(one)[0] for one in (self._opening, self._target))
            self._fail(f"left {self._settings.joints[0]} at {at:.3g}, not {wanted:.3g}")

    def _fail(self, what: str) -> None:
        self._move, self._holding, self._failed_at = None, None, self._now
        self._failure = f"the gripper on {self._settings.topic} {what}"

    def _fault(self) -> str:
        settings = self._settings
        if not self._ready:
            return f"no {settings.interface} controller is on {settings.topic}; is its driver running?"
        if settings.joints and self._heard == -math.inf:
            return f"no joint states have the gripper's {settings.joints[0]}; see gripper.joint_states_topic"
        if settings.joints and self._now - self._heard > self._stop_after_s:
            return "the gripper's joint states fell silent"
        return self._failure if self._now - self._failed_at < _FAULT_S else ""
