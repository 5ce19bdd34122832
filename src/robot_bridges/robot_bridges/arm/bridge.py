"""Commands to steps of the arm and its gripper."""

from collections.abc import Callable

import numpy as np

from bci_core.messages import RELEASE, Command, ControlState, Interlock, State
from bci_core.moment import Moment
from robot_bridges.arm.feedback import Feedback
from robot_bridges.arm.kinematics import Chain
from robot_bridges.arm.line import Refusal, plan_step
from robot_bridges.arm.motion import Motion, Points
from robot_bridges.arm.plans import Plans
from robot_bridges.arm.routine import Routine
from robot_bridges.arm.settings import ArmBridgeSettings, Limits
from robot_bridges.gripper import Gripper
from robot_bridges.joints import JointState, JointTrajectory, Vector
from robot_bridges.permit import Permit

# How long after its trajectory's end the arm has to be at the goal.
_ARRIVAL_S = 0.5
# Joints older than this are no longer where the arm is.
_CURRENT_S = 0.06
_YIELD_S = 0.2
# Radians. Within this of the last goal the next step starts there, so that servo error does not add up.
_AT_GOAL = 0.002


class ArmBridge:
    """One step at a time, from rest to rest. It sends nothing unless a command is being carried out.

    A command that finds the arm busy waits until it expires; a repeat does not wait, so that letting go of a
    held gesture leaves no backlog. A held move goes on only while its command is repeated.
    """

    def __init__(
        self,
        settings: ArmBridgeSettings,
        gripper: Gripper | None,
        send: Callable[[JointTrajectory], None],
        warn: Callable[[str], None],
    ) -> None:
        self._settings, self._gripper, self._send, self._warn = settings, gripper, send, warn
        self._chain = Chain(settings.arm)
        self._plans = Plans(self._chain, settings)
        self._feedback = Feedback(self._chain.names, settings.timeout_s, settings.pause_s)
        self.permit = Permit(settings.timeout_s, settings.pause_s)
        self._motion: Motion | None = None
        self._clock_offset: float | None = None
        self._goal: Vector | None = None
        self._waiting: Command | None = None
        self._held: Command | None = None
        self._active = self._paused = False
        self._opening: float | None = None
        self._dropped = False
        self._limits = settings.limits
        self._routine = settings.routine and Routine(settings.routine, settings.limits)
        self._simulator_heard = float("-inf")

    def on_interlock(self, interlock: Interlock, now: Moment) -> None:
        """The simulator has a fault if a real arm shares its topics, so its consent shows that none does."""
        if interlock.name == "simulator":
            self._simulator_heard = float("-inf") if interlock.fault else now.steady

    def on_joints(self, state: JointState, now: Moment) -> None:
        self._guard(now)
        self._feedback.hear(state, now.steady)

    def on_state(self, status: ControlState, now: Moment) -> None:
        if self._gripper and status.state == State.STOPPED != self.permit.state:
            self._gripper.halt()  # the fingers can be moved by hand while control is off
        self.permit.on_state(status, now)
        self._guard(now)

    def on_command(self, command: Command, now: Moment) -> None:
        self._guard(now, following=False)  # that is checked with every joint state, and would delay the step
        if command.name in self._settings.others:
            return
        refusal = self.permit.refusal(command, now)
        if refusal:
            self._guard(now)
        if command.name == RELEASE:
            self._let_go(now)
        elif not refusal and command.name not in self._settings.steps:
            self.permit.revoke(f'the command "{command.name}" is unknown')
            self._guard(now)
        elif refusal:
            self._refuse(command, f"was dropped: {refusal}")
        elif self._held and self._held.name == command.name and command.repeat:
            self._held = command
        elif not self._busy(now):
            self._begin(command, now)
        elif not (command.repeat or self._settings.steps[command.name].while_held):
            self._waiting = command

    def tick(self, now: Moment) -> None:
        """Call several times within `motion.LEAD_S`."""
        self._guard(now)
        if self._held and not self.permit.upholds(self._held, now):
            self._let_go(now)
        if self._motion and not (self._motion.complete or self._paused):
            self._hand_over(self._motion.renew(now.steady, self.permit.pace), now)
        if self._waiting and now.ros > self._waiting.expires:
            self._refuse(self._waiting, "was dropped: the arm was still busy")
            self._waiting = None
        if self._waiting and not self._busy(now):
            self._begin(self._waiting, now)
        if self._routine and self.permit.granted and not self._busy(now):
            self._go_on(self._routine, now)
        if self.permit.granted and (self._motion is None or self._motion.complete):
            start = self._motion.end if self._motion and self._busy(now) else self._start(now)
            self._plans.prepare(start, self.permit.pace)

    def fault(self, now: Moment) -> str:
        """For the interlock."""
        return self.permit.fault or self._device_problem(now)

    def halt(self, now: Moment) -> None:
        self._waiting = self._held = self._opening = None
        self._brake(now)
        if self._routine:
            self._routine.pause()
        if self._gripper:
            self._gripper.halt()

    def _let_go(self, now: Moment) -> None:
        if self._held:
            self._held = None
            self._brake(now)

    def _brake(self, now: Moment) -> None:
        if self._motion and self._motion.under_way(now.steady):
            self._rest_at(*self._motion.brake(now.steady))

    def _rest_at(self, seconds: float, joints: Vector) -> None:
        """One point and no stamp: the controller takes it however late, and goes there from where it is."""
        self._send(
            JointTrajectory(0.0, self._chain.names, np.array([seconds]), joints[None], 0 * joints[None])
        )

    def _refuse(self, command: Command, why: str) -> None:
        if not command.repeat:
            self._warn(f"{command.name} {why}")

    def _guard(self, now: Moment, following: bool = True) -> None:
        self.permit.check(now)
        problem = self._device_problem(now) or (following and self._following_problem(now))
        if problem := problem or self._grasp_problem():
            self.permit.revoke(problem)
        if self._active and not self.permit.granted:
            self.halt(now)
        self._active = self.permit.granted
        paused = self._active and (self.permit.paused(now) or self._feedback.pulse.overdue(now.steady))
        if paused != self._paused:
            self._paused = paused
            self._pause(now) if paused else self._resume()

    def _pause(self, now: Moment) -> None:
        if self._motion and self._motion.under_way(now.steady):
            self._hand_over(self._motion.pause(now.steady), now)
        if self._gripper and self._gripper.status.moving:
            self._gripper.halt()
        else:
            self._opening = None

    def _resume(self) -> None:
        """The arm itself goes on with the next tick."""
        if self._gripper and self._opening is not None:
            self._gripper.move(self._opening)

    def _device_problem(self, now: Moment) -> str:
        return self._feedback.problem(now.steady) or (self._gripper.status.fault if self._gripper else "")

    def _following_problem(self, now: Moment) -> str:
        """The controller acknowledges nothing, so only the measured joints show that it obeys."""
        if self._motion is None or self._feedback.age(now.steady) > _CURRENT_S:
            return ""
        set_point = self._motion.set_point(now.steady)
        off_mm = 1000 * np.linalg.norm(self._tool(set_point) - self._tool(self._feedback.joints))
        limit_mm = self._limits.lag_mm
        if not self._motion.under_way(now.steady - _ARRIVAL_S):
            self._motion, self._goal, limit_mm = None, set_point, self._settings.limits.miss_mm
        if off_mm <= limit_mm:
            return ""
        # Something may be in the way, and must not go on being pushed.
        self._motion = self._goal = None
        self._rest_at(_YIELD_S, self._feedback.joints)
        return f"it does not follow its trajectory ({off_mm:.0f} mm off)"

    def _grasp_problem(self) -> str:
        before, self._dropped = self._dropped, bool(self._gripper and self._gripper.status.dropped)
        return "the gripper lost its object" if self._dropped and not before else ""

    def _busy(self, now: Moment) -> bool:
        under_way = self._motion and self._motion.under_way(now.steady)
        gripping = self._gripper and self._gripper.status.moving
        return bool(self._paused or under_way or self._feedback.moving or gripping)

    def _begin(self, command: Command, now: Moment) -> None:
        self._waiting = None
        step = self._settings.steps[command.name]
        try:
            if step.opening is None:
                self._follow(self._plans.take(command.name, self._start(now)), self._settings.limits, now)
            else:
                self._grip(step.opening)
            self._held = command if step.while_held else None
        except Refusal as refusal:
            self._refuse(command, f"was refused: {refusal}")

    def _grip(self, opening: float) -> None:
        zone = self._settings.gripper_zone
        if self._gripper is None:
            raise Refusal("no gripper port is set")
        if not self._gripper.status.initialised:
            raise Refusal("the gripper is not initialised; switch off and run: bci gripper initialise")
        if zone and not zone.holds(self._tool(self._feedback.joints)):
            raise Refusal("the tool is outside gripper_zone")
        self._opening = opening
        self._gripper.move(opening)

    def _go_on(self, routine: Routine, now: Moment) -> None:
        start = self._start(now)
        tool, simulated = self._tool(start), now.steady - self._simulator_heard <= self._settings.timeout_s
        if leg := routine.next_leg(tool, now.steady, simulated):
            try:
                line = plan_step(self._chain, start, leg.goal - tool, self._settings.workspace, leg.limits)
                self._follow(Motion(line, leg.limits.acceleration, now.steady), leg.limits, now)
            except Refusal as refusal:
                self._warn(f"a motion of the routine was left out: {refusal}")

    def _start(self, now: Moment) -> Vector:
        goal, joints = (
            self._motion.set_point(now.steady) if self._motion else self._goal,
            self._feedback.joints,
        )
        return goal if goal is not None and np.abs(goal - joints).max() < _AT_GOAL else joints

    def _follow(self, motion: Motion, limits: Limits, now: Moment) -> None:
        self._motion, self._limits, self._clock_offset = motion, limits, self._feedback.clock_offset()
        self._hand_over(motion.begin(now.steady, self.permit.pace), now)

    def _hand_over(self, points: Points, now: Moment) -> None:
        """Stamped on the driver's own clock, renewals join exactly, however late each is delivered."""
        stamp = 0.0 if self._clock_offset is None else now.steady + self._clock_offset
        self._send(JointTrajectory(stamp, self._chain.names, *points))

    def _tool(self, joints: Vector) -> Vector:
        return self._chain.forward(joints)[0]
