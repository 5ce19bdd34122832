"""A ros2_control gripper's driver, wired straight to the simulated controller."""

from robot_bridges.arm.settings import GripperSettings
from robot_bridges.drivers.ros2_control import Outcome, Ros2ControlGripper
from robot_bridges.joints import JointState, one_point
from robot_sim.devices.gripper_controller import SimulatedGripperController


class WiredController:
    def __init__(self, settings: GripperSettings, controller: SimulatedGripperController) -> None:
        self._settings, self._controller = settings, controller
        self.gripper = Ros2ControlGripper(settings, self)
        self.ready, self.now, self._running = True, 0.0, False
        self._outcome: Outcome | None = None

    def command(self, positions: list[float], seconds: float) -> None:
        if self._settings.interface == "joint_trajectory":
            trajectory = one_point(dict(zip(self._settings.joints, positions, strict=True)), seconds)
            refusal = self._controller.trajectories.receive(trajectory, self.now)
            assert not refusal, refusal
        else:
            self._controller.accept(positions[0], self.now)
            self._running, self._outcome = True, None

    def cancel(self) -> bool:
        if self._running:
            self._controller.cancel()
            self._outcome = Outcome.CANCELED
        return self._running

    def exchange(self, state: JointState | None, now: float) -> None:
        self.now = now
        if outcome := self._controller.update(now) or self._outcome:
            self._running, self._outcome = False, None
            self.gripper.on_outcome(outcome)
        if state and self._settings.joints:
            self.gripper.on_joints(state, now)
        self.gripper.tick(now)
