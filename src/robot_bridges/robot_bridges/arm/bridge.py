"""Commands to steps of the arm and its gripper."""

from collections.abc import Callable

from bci_core.messages import RELEASE, Command, ControlState, Interlock, State
from bci_core.moment import Moment
from bci_core.steps import whole
from robot_bridges.arm.feedback import Feedback
from robot_bridges.arm.fit import check_fit
from robot_bridges.arm.kinematics import Chain
from robot_bridges.arm.line import Refusal
from robot_bridges.arm.motion import Motion
from robot_bridges.arm.planner import Planner
from robot_bridges.arm.plans import Plans
from robot_bridges.arm.routine import Routine
from robot_bridges.arm.settings import ArmBridgeSettings
from robot_bridges.arm.shapes import Load
from robot_bridges.arm.streamer import SLOWEST, Streamer
from robot_bridges.gripper import Gripper
from robot_bridges.joints import ControllerState, JointState, JointTrajectory, Vector
from robot_bridges.permit import Permit

# Covers the rest of a short step, and the time that the arm has to arrive.
_EXCUSED_S = 1.0
# Sooner than this after a step only its repeat can come, which planning the others would hold up.
_RELAXING_S = 0.3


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
        self._settings, self._gripper, self._warn = settings, gripper, warn
        self.chain = chain = Chain(settings.arm)
        check_fit(chain, settings)
        self.planner = Planner(chain, settings)
        self._plans = Plans(chain, settings, self.planner)
        self.load = settings.load
        """What the gripper carries whenever it may be holding something."""
        self.feedback = Feedback(
            chain.names,
            settings.timeout_s,
            settings.pause_s,
            chain.rated_speeds,
            chain.endless,
            settings.stop_after_s,
        )
        self.permit = Permit(settings.timeout_s, settings.pause_s, settings.stop_after_s)
        self._streamer = Streamer(chain, self.feedback, self.permit, send)
        self._rival = ""
        self._waiting: Command | None = None
        self._held: Command | None = None
        self._blocked = ""
        """The move of which the person has been told that it can go no further."""

        self._active = self._paused = False
        self._paused_at = 0.0
        self._began = float("-inf")
        self._ticked, self._held_up = float("inf"), float("-inf")
        self._opening: float | None = None
        self._dropped = False
        self._routine = settings.routine and Routine(settings.routine, settings.limits)
        self._simulator_heard = float("-inf")

    def on_interlock(self, interlock: Interlock, now: Moment) -> None:
        """The simulator has a fault if a real arm shares its topics, so its consent shows that none does."""
        if interlock.name == "simulator":
            self._simulator_heard = float("-inf") if interlock.fault else now.steady

    def on_joints(self, state: JointState, now: Moment) -> None:
        self._guard(now)
        self.feedback.hear(state, now.steady)
        if jump := self.feedback.take_jump():
            self.permit.revoke(jump)
            self._streamer.on_clock_jump(now)
        self._guard(now)

    def on_controller(self, state: ControllerState, now: Moment) -> None:
        self._streamer.scaling.hear(state.speed_scaling, now.steady)
        self.feedback.compare(state, now.steady)

    def on_rival(self, problem: str, now: Moment) -> None:
        """That something else commands the controller, or "" once nothing does."""
        self._rival = problem
        self._guard(now)

    def tune(self, settings: ArmBridgeSettings, now: Moment) -> None:
        """Take over other speeds and step sizes."""
        self.permit.require_off(now)
        check_fit(self.chain, settings)
        self._settings = self.planner.settings = settings
        self._plans = Plans(self.chain, settings, self.planner)
        self._routine = settings.routine and Routine(settings.routine, settings.limits)

    def on_state(self, status: ControlState, now: Moment) -> None:
        if self._gripper and status.state == State.STOPPED != self.permit.state:
            self._gripper.halt()  # the fingers can be moved by hand while control is off
        self.permit.on_state(status, now)
        self._guard(now)

    def on_command(self, command: Command, now: Moment) -> None:
        self._guard(now)
        if (others := self._settings.others) and {command.name, whole(command.name)} & {*others}:
            return
        refusal = self.permit.refusal(command, now)
        if refusal:
            self._guard(now)
        if command.name == RELEASE:
            self._let_go(now)
        elif not refusal and command.name not in self._plans.steps:
            self.permit.revoke(f'the command "{command.name}" is unknown')
            self._guard(now)
        elif refusal:
            self._refuse(command, f"was dropped: {refusal}")
        elif self._held and self._held.name == command.name and command.repeat:
            self._held = command
        elif not self._busy(now):
            self._begin(command, now)
        elif not (command.repeat or self._plans.steps[command.name].while_held):
            self._waiting = command

    @property
    def stage(self) -> str:
        """Of the routine, if there is one."""
        return self._routine.stage if self._routine else ""

    def tick(self, now: Moment) -> None:
        """Call several times within `motion.LEAD_S`."""
        self._check_following(now)
        self._guard(now)
        if self._held and not self.permit.upholds(self._held, now):
            self._let_go(now)
        if self._held and self._held.name != self._blocked and not self._busy(now):
            self._blocked = self._held.name
            self._warn(f"{self._blocked} has gone as far as it can")
        if self._active and not self._paused:
            self._streamer.renew(now)
            self._guard(now)
        if self._waiting and now.ros > self._waiting.expires:
            self._refuse(self._waiting, "was dropped: the arm was still busy")
            self._waiting = None
        if self._waiting and not self._busy(now):
            self._begin(self._waiting, now)
        if self._routine and self.permit.granted and not (self.permit.interrupted or self._busy(now)):
            self._go_on(self._routine, now)
        if self.permit.granted:
            self._plan_ahead(now)

    def _plan_ahead(self, now: Moment) -> None:
        if (start := self._streamer.next_start(now)) is None:
            return
        others = now.steady - self._began >= _RELAXING_S
        if motion := self._plans.prepare(
            start, self.permit.pace, self._streamer.scale, self._carried, others
        ):
            self._streamer.foresee(motion, self._settings.limits)

    def _check_following(self, now: Moment) -> None:
        """An arm whose trajectories were held up falls behind them through no fault of its own."""
        if self._paused or now.steady - self._ticked > self._settings.pause_s:
            self._held_up = now.steady
        self._ticked = now.steady
        if not (problem := self._streamer.following_problem(now)):
            return
        if now.steady - self._held_up > _EXCUSED_S:
            self.permit.revoke(problem)
        elif self.permit.granted:
            self.permit.suspend(now)
            self._warn(f"the move was dropped: after a pause, {problem}")

    def fault(self, now: Moment) -> str:
        """For the interlock."""
        return self.permit.fault or self._device_problem(now)

    def late(self, now: Moment) -> bool:
        """For the interlock, so that a hand on this arm pauses too."""
        return self.feedback.pulse.overdue(now.steady) or bool(self._gripper and self._gripper.status.late)

    def standing(self, now: Moment) -> Vector | None:
        """The joints from which a move would begin; None while the arm or the fingers move, or in a pause."""
        return None if self._busy(now) else self._streamer.start(now)

    def move_to(self, position: Vector, yaw: float | None, now: Moment) -> None:
        """Begin the move of `Planner.move_to`, or raise Refusal. Whatever ends a step ends it too."""
        if line := self.planner.move_to(self._free_start(now), position, yaw, self._carried):
            limits = self._settings.limits
            self._streamer.follow(Motion(line, limits.acceleration, now.steady), limits, now)

    def grip(self, opening: float, now: Moment) -> None:
        """As a step with this `opening`, or raise Refusal. An empty gripper may open anywhere."""
        self._grip(opening, self._free_start(now), anywhere=opening > 0 and self.holding is False)

    def _free_start(self, now: Moment) -> Vector:
        self._guard(now)
        if not self.permit.granted:
            raise Refusal("control is not on")
        if (start := self.standing(now)) is None:
            raise Refusal("the arm is still busy")
        self._held = None
        return start

    @property
    def holding(self) -> bool | None:
        """Whether the fingers have closed on something; None if that is not known."""
        return self._gripper.status.holding if self._gripper else None

    @property
    def _carried(self) -> Load | None:
        return None if self.holding is False else self.load

    def halt(self, now: Moment) -> None:
        """Brake and stop the fingers. Nothing that was under way is taken up again."""
        self._waiting = self._held = self._opening = None
        self._streamer.brake(now)
        if self._routine:
            self._routine.pause()
        if self._gripper:
            self._gripper.halt()

    def _let_go(self, now: Moment) -> None:
        if self._held:
            self._held = None
            self._streamer.brake(now)

    def _refuse(self, command: Command, why: str) -> None:
        if not command.repeat:
            self._warn(f"{command.name} {why}")

    def _guard(self, now: Moment) -> None:
        self.permit.check(now)
        if problem := self._device_problem(now) or self._grasp_problem():
            self.permit.revoke(problem)
        lapsed = self.feedback.lapsed(now.steady)
        if lapsed or (self._paused and now.steady - self._paused_at > self._settings.timeout_s):
            self.permit.suspend(now)
        if self._active and not self.permit.granted:
            self.halt(now)
        if lapsed or self._rival or self.feedback.problem(now.steady):
            self._streamer.forget(now)
        self._active = self.permit.granted
        paused = self._active and (self.permit.paused(now) or self.late(now))
        if paused != self._paused:
            self._paused, self._paused_at = paused, now.steady
            self._pause(now) if paused else self._resume()

    def _pause(self, now: Moment) -> None:
        self._streamer.pause(now)
        if self._gripper and self._gripper.status.moving:
            self._gripper.halt()
        else:
            self._opening = None

    def _resume(self) -> None:
        """The arm itself goes on with the next tick."""
        if self._gripper and self._opening is not None:
            self._gripper.move(self._opening)

    def _device_problem(self, now: Moment) -> str:
        of_arm = self._rival or self.feedback.problem(now.steady) or self._streamer.scaling.problem(SLOWEST)
        return of_arm or (self._gripper.status.fault if self._gripper else "")

    def _grasp_problem(self) -> str:
        before, self._dropped = self._dropped, bool(self._gripper and self._gripper.status.dropped)
        return "the gripper lost its object" if self._dropped and not before else ""

    def _busy(self, now: Moment) -> bool:
        gripping = self._gripper and self._gripper.status.moving
        return bool(self._paused or gripping or self._streamer.start(now) is None)

    def _begin(self, command: Command, now: Moment) -> None:
        self._waiting, self._began = None, now.steady
        step, start = self._plans.steps[command.name], self._start(now)
        try:
            if step.opening is None:
                self._streamer.follow(
                    self._plans.take(command.name, start, self._carried), self._settings.limits, now
                )
            else:
                self._grip(step.opening, start)
            self._held, self._blocked = command if step.while_held else None, ""
        except Refusal as refusal:
            if not command.repeat or command.name != self._blocked:
                self._warn(f"{command.name} was refused: {refusal}")
            self._blocked = command.name

    def _grip(self, opening: float, start: Vector, anywhere: bool = False) -> None:
        zone = self._settings.gripper_zone
        if self._gripper is None:
            raise Refusal("no gripper is set")
        if not self._gripper.status.initialised:
            raise Refusal("the gripper is not initialised; switch off and run: bci gripper initialise")
        if zone and not (anywhere or zone.holds(self._tool(start))):
            raise Refusal("the tool is outside gripper_zone")
        self._opening = opening
        self._gripper.move(opening)

    def _go_on(self, routine: Routine, now: Moment) -> None:
        start = self._start(now)
        tool, simulated = self._tool(start), now.steady - self._simulator_heard <= self._settings.timeout_s
        if leg := routine.next_leg(tool, now.steady, simulated):
            try:
                line = self.planner.move_by(start, leg.goal - tool, leg.limits, self._carried)
                self._streamer.follow(Motion(line, leg.limits.acceleration, now.steady), leg.limits, now)
            except Refusal as refusal:
                self._warn(f"a motion of the routine was left out: {refusal}")

    def _start(self, now: Moment) -> Vector:
        """Of an arm that is not busy."""
        start = self._streamer.start(now)
        assert start is not None
        return start

    def _tool(self, joints: Vector) -> Vector:
        return self.chain.forward(joints)[0]
