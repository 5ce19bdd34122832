"""Commands to jobs, and a job to a stream of joint positions."""

from collections import deque
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from bci_core.errors import BciError
from bci_core.messages import Command, ControlState
from bci_core.moment import Moment
from bci_core.workpieces import Workpieces
from robot_bridges.arm.feedback import Feedback
from robot_bridges.arm.line import Refusal
from robot_bridges.joints import JointState, Vector
from robot_bridges.permit import Permit
from robot_bridges.youbot.kinematics import JOINTS, LOWER, UPPER
from robot_bridges.youbot.moves import Job
from robot_bridges.youbot.picker import Picker
from robot_bridges.youbot.settings import YoubotBridgeSettings
from robot_bridges.youbot.welder import Welder

TICK_S = 0.02
# After a longer stall the job is delayed, and does not leap to catch up.
_LONGEST_STEP_S = 0.08
# The folded arm starts 0.11 rad from the nearest position that the driver takes.
_LAG_RAD = 0.15
_CURRENT_S = 0.06


class Outputs(NamedTuple):
    joints: Callable[[Vector], None]
    fingers: Callable[[float], None]
    """Each finger's travel from closed."""

    torch: Callable[[bool], None]
    warn: Callable[[str], None]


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
        self._mover = self._worker.mover
        self._feedback = Feedback(JOINTS, settings.timeout_s, settings.pause_s)
        self.permit = Permit(settings.timeout_s, settings.pause_s)
        self._job: Job | None = None
        self._trail: deque[Vector] = deque(maxlen=round(settings.timeout_s / TICK_S) + 5)
        self._ticked = 0.0
        self._torch = False
        self._fingers: float | None = None
        self._seen_until: float | None = None
        self._offered: set[str] = set()

    @property
    def offer(self) -> tuple[str, ...]:
        return self._worker.offer

    def on_joints(self, state: JointState, now: Moment) -> None:
        self._guard(now)
        self._feedback.hear(state, now.steady)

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
            self._guard(now)
        else:
            self._accept(command.name, now)

    def tick(self, now: Moment) -> None:
        """Call every `TICK_S`."""
        if problem := self._following_problem(now):
            self.permit.revoke(problem)
        self._guard(now)
        if self.permit.paused(now) or self._feedback.pulse.overdue(now.steady):
            self._ticked, self._torch = now.steady, False
        elif self._job and now.steady > self._ticked:
            self._advance(self._job, now)
        self._outputs.torch(self._torch)

    def fault(self, now: Moment) -> str:
        """For the interlock."""
        return self.permit.fault or self._device_problem(now)

    def halt(self) -> None:
        """A grasp stays as it is."""
        if self._job:
            self._job, self._torch = None, False
            self._outputs.torch(False)
            self._worker.forget()

    def _accept(self, name: str, now: Moment) -> None:
        try:
            self._worker.accept(name)
        except Refusal as refusal:
            self._outputs.warn(f"{name} was refused: {refusal}")
            return
        if self._job is None:
            self._mover.measured = self._feedback.joints
            self._mover.begin()
            self._trail = deque([self._feedback.joints], self._trail.maxlen)
            self._job, self._ticked, self._fingers = self._worker.work(), now.steady, None

    def _advance(self, job: Job, now: Moment) -> None:
        mover = self._mover
        mover.measured, mover.now = self._feedback.joints, now.ros
        mover.step_s, self._ticked = min(now.steady - self._ticked, _LONGEST_STEP_S), now.steady
        try:
            order = next(job, None)
        except Refusal as refusal:
            order = None
            self._outputs.warn(f"the job was refused: {refusal}")
        if order is None:
            self.halt()
            return
        mover.set_point, self._torch = np.clip(order.joints, LOWER, UPPER), order.torch
        self._trail.append(mover.set_point)
        self._outputs.joints(mover.set_point)
        if order.fingers is not None and order.fingers != self._fingers:
            self._fingers = order.fingers
            self._outputs.fingers(order.fingers)

    def _guard(self, now: Moment) -> None:
        self.permit.check(now)
        if problem := self._device_problem(now):
            self.permit.revoke(problem)
        if not self.permit.granted:
            self.halt()

    def _device_problem(self, now: Moment) -> str:
        if problem := self._feedback.problem(now.steady):
            return problem
        outside = np.abs(np.clip(self._feedback.joints, LOWER, UPPER) - self._feedback.joints)
        if outside.max() > _LAG_RAD:  # the first command would be a jump into the range
            return (
                f"{JOINTS[outside.argmax()]} is {np.degrees(outside.max()):.0f}° outside the driver's range"
            )
        if self._seen_until is None:
            return "no camera image yet"
        return "" if now.steady <= self._seen_until else "the camera's images fell silent or are stale"

    def _following_problem(self, now: Moment) -> str:
        """The driver acknowledges nothing, so only the measured joints show that it obeys."""
        if self._job is None or self._feedback.age(now.steady) > _CURRENT_S:
            return ""
        joints, limits = np.array([self._feedback.joints, *self._trail]), self._settings.limits
        positions = self._mover.position(joints)
        off_mm = 1000 * np.linalg.norm(positions[1:] - positions[0], axis=1).min()
        off_rad = np.abs(joints[1:] - joints[0]).max(axis=1).min()
        if off_mm <= (limits.weld_lag_mm if self._torch else limits.lag_mm) and off_rad <= _LAG_RAD:
            return ""
        # Something may be in the way, and must not go on being pushed.
        self._outputs.joints(np.clip(joints[0], LOWER, UPPER))
        return f"it does not follow its commands ({off_mm:.0f} mm and {np.degrees(off_rad):.0f}° off)"
