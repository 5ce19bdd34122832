"""Commands to jobs, and a job to a stream of joint positions."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from bci_core.errors import BciError
from bci_core.messages import Command, ControlState, TaskProgress
from bci_core.moment import Moment
from bci_core.workpieces import Workpieces
from robot_bridges.arm.feedback import Feedback
from robot_bridges.arm.line import Refusal
from robot_bridges.gate import LAG_RAD
from robot_bridges.joints import ControllerState, JointState, JointTrajectory, Vector
from robot_bridges.permit import Permit
from robot_bridges.speed_scaling import SpeedScaling
from robot_bridges.youbot.kinematics import JOINTS, LOWER, UPPER
from robot_bridges.youbot.moves import Job
from robot_bridges.youbot.picker import Picker
from robot_bridges.youbot.ramp import Ramp
from robot_bridges.youbot.settings import YoubotBridgeSettings
from robot_bridges.youbot.streamer import TICK_S, PositionStreamer
from robot_bridges.youbot.welder import Welder

__all__ = ["TICK_S", "Outputs", "YoubotBridge", "make_worker"]

# How long a job waits for the arm to stand.
_PATIENCE_S = 1.0
# A weld and a belt have their own speeds.
_FULL_SPEED = 0.99


class Outputs(NamedTuple):
    joints: Callable[[Vector], None]
    fingers: Callable[[float], None]
    """Each finger's travel from closed."""

    torch: Callable[[bool], None]
    warn: Callable[[str], None]
    trajectory: Callable[[JointTrajectory], None] | None = None
    """If set, it gets the arm's positions in place of `joints`."""


def make_worker(settings: YoubotBridgeSettings, warn: Callable[[str], None]) -> Welder | Picker:
    try:
        return (Welder if settings.work == "weld" else Picker)(settings, warn)
    except Refusal as refusal:
        raise BciError(f"youbot_bridge: park_m or pick.ready_m, at hover_mm: {refusal}") from None


class YoubotBridge:
    """It sends only the next position, so the arm stands as soon as the stream ends, for whatever reason.

    The torch's signal is repeated with every tick, so that its receiver can take silence for off.
    """

    def __init__(self, settings: YoubotBridgeSettings, outputs: Outputs) -> None:
        self._settings, self._outputs = settings, outputs
        self._worker = make_worker(settings, outputs.warn)
        self.feedback = Feedback(
            JOINTS, settings.timeout_s, settings.pause_s, stop_after_s=settings.stop_after_s
        )
        self.permit = Permit(settings.timeout_s, settings.pause_s, settings.stop_after_s)
        tool = self._worker.mover.position
        self._streamer = PositionStreamer(settings, tool, self.feedback, self.permit, self._send)
        self._ramp, self._scaling = Ramp(), SpeedScaling()
        self._clock_offset: float | None = None
        self._job: Job | None = None
        self._asked_at: float | None = None
        self._torch = False
        self._fingers: float | None = None
        self._seen_until: float | None = None
        self._offered: set[str] = set()
        self._rival = ""

    @property
    def offer(self) -> tuple[str, ...]:
        return self._worker.offer

    @property
    def activity(self) -> TaskProgress:
        return self._worker.activity

    def on_joints(self, state: JointState, now: Moment) -> None:
        self._guard(now)
        self.feedback.hear(state, now.steady)
        if jump := self.feedback.take_jump():
            self.permit.revoke(jump)
            self._clock_offset = None
            self._streamer.repeat(now)  # or it would be drifted towards, if it is now dated far ahead
        elif self.permit.granted:
            self._clock_offset = self.feedback.clock_offset()
        self._guard(now)

    def on_controller(self, state: ControllerState, now: Moment) -> None:
        self._scaling.hear(state.speed_scaling, now.steady)
        self.feedback.compare(state, now.steady)

    def on_rival(self, problem: str, now: Moment) -> None:
        """That something else commands the arm, or "" once nothing does."""
        self._rival = problem
        self._guard(now)

    def on_workpieces(self, seen: Workpieces, now: Moment) -> None:
        self._guard(now)
        self._seen_until = now.steady + self._settings.camera_timeout_s - abs(now.ros - seen.stamp)
        self._worker.see(seen)
        self._offered.update(self.offer)

    def on_state(self, status: ControlState, now: Moment) -> None:
        self.permit.on_state(status, now)
        self._guard(now)

    def on_command(self, command: Command, now: Moment) -> None:
        self._guard(now)
        if refusal := self.permit.refusal(command, now):
            self._outputs.warn(f"{command.name} was dropped: {refusal}")
        elif command.name not in self._offered:
            self.permit.revoke(f'the command "{command.name}" is unknown')
        else:
            self._accept(command.name, now)
        self._guard(now)

    def tune(self, settings: YoubotBridgeSettings, now: Moment) -> None:
        """Take over other speeds. The workpieces are planned anew with the next picture."""
        self.permit.require_off(now)
        self._worker = make_worker(settings, self._outputs.warn)
        self._settings = self._streamer.settings = settings

    def tick(self, now: Moment) -> None:
        """Call every `TICK_S`."""
        limits = self._settings.limits
        limit_mm = limits.weld_lag_mm if self._torch else limits.lag_mm
        if self._job and (problem := self._streamer.following_problem(limit_mm, now)):
            self.permit.revoke(problem)
        self._guard(now)
        if self.permit.paused(now) or self.feedback.pulse.overdue(now.steady):
            self._streamer.wait(now)
            self._torch = False
        elif self._job:
            self._advance(self._job, now)
        elif self._asked_at is not None:
            self._begin(self._asked_at, now)
        else:
            self._streamer.give_way(now)
        self._outputs.torch(self._torch)

    def fault(self, now: Moment) -> str:
        """For the interlock."""
        return self.permit.fault or self._device_problem(now)

    def late(self, now: Moment) -> bool:
        """For the interlock, so that the person is told when a job is dropped."""
        return self.feedback.pulse.overdue(now.steady) or self.permit.untold

    def halt(self) -> None:
        """A grasp stays as it is."""
        if self._job or self._asked_at is not None:
            self._job, self._asked_at, self._torch = None, None, False
            self._outputs.torch(False)
            self._worker.forget()

    def _accept(self, name: str, now: Moment) -> None:
        try:
            self._worker.accept(name)
        except Refusal as refusal:
            self._outputs.warn(f"{name} was refused: {refusal}")
            return
        if self._job is None:
            self._asked_at = now.steady
            self._begin(now.steady, now)

    def _begin(self, asked_at: float, now: Moment) -> None:
        if (rest := self.feedback.rest) is not None:
            self._worker.mover.measured = rest
            self._worker.mover.begin()
            self._streamer.begin(rest, now)
            self._ramp.begin(rest)
            self._job, self._asked_at, self._fingers = self._worker.work(), None, None
        elif now.steady - asked_at > _PATIENCE_S:
            self._outputs.warn("the job was refused: the arm does not stand still")
            self.halt()

    def _advance(self, job: Job, now: Moment) -> None:
        if not (step_s := self._streamer.step_s(now)):
            return
        mover = self._worker.mover
        mover.measured, mover.now, mover.step_s = self.feedback.joints, now.ros, step_s
        try:
            if order := next(job, None):
                # A pursuit has no path that could be checked beforehand.
                mover.require_clear(mover.set_point, order.joints)
        except Refusal as refusal:
            order = None
            self._outputs.warn(f"the job was refused: {refusal}")
        if order is None or not self._streamer.send(joints := np.clip(order.joints, LOWER, UPPER), now):
            self.halt()
            return
        mover.set_point, self._torch = joints, order.torch
        if order.fingers is not None and order.fingers != self._fingers:
            self._fingers = order.fingers
            self._outputs.fingers(order.fingers)

    def _send(self, joints: Vector, now: Moment) -> None:
        if self._outputs.trajectory:
            self._outputs.trajectory(self._ramp.to(joints, now.steady, self._clock_offset))
        else:
            self._outputs.joints(joints)

    def _guard(self, now: Moment) -> None:
        self.permit.check(now)
        if problem := self._device_problem(now):
            self.permit.revoke(problem)
            self._streamer.forget()
        elif self.feedback.lapsed(now.steady):
            self.permit.suspend(now)
            self._streamer.forget()
        if not self.permit.granted:
            self.halt()

    def _device_problem(self, now: Moment) -> str:
        if problem := self._rival or self.feedback.problem(now.steady) or self._scaling.problem(_FULL_SPEED):
            return problem
        outside = np.abs(np.clip(self.feedback.joints, LOWER, UPPER) - self.feedback.joints)
        if outside.max() > LAG_RAD:  # the first command would be a jump into the range
            return (
                f"{JOINTS[outside.argmax()]} is {np.degrees(outside.max()):.0f}° outside the driver's range"
            )
        if self._seen_until is None:
            return "no camera image yet"
        return "" if now.steady <= self._seen_until else "the camera's images fell silent or are stale"
