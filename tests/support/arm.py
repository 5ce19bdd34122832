"""The arm bridge wired straight to the simulated controller, on a clock of the test's own."""

import numpy as np

from bci_bringup.tasks.task import load_task, merge
from bci_core.messages import Command, ControlState, State
from bci_core.moment import Moment
from robot_bridges.arm.bridge import ArmBridge
from robot_bridges.arm.kinematics import Chain
from robot_bridges.arm.settings import ArmBridgeSettings
from robot_bridges.gripper import GripperStatus
from robot_bridges.joints import JointState
from robot_sim.arm_world import TOOL_DOWN
from robot_sim.devices.trajectory_controller import TrajectoryController

STEP = 0.01
PAPER = load_task("move_block", {}).file.parameters["arm_bridge"]
DRINK = load_task("arm_drink", {}).file.parameters["arm_bridge"]
POSTURE = {"aubo_i5": [1.9, 0, 1.9, 0.33, 1.57, 0.3], "elfin5": [0, -0.5, 1.5, 0, 1.1, 3.0]}


class NotingGripper:
    def __init__(self):
        self.status = GripperStatus(initialised=True)
        self.requests = []

    def move(self, opening):
        self.requests.append(opening)

    def halt(self):
        self.requests.append("halt")


class Rig:
    """The joints follow the controller exactly. Its clock is far from the bridge's two."""

    def __init__(self, tool_at=(0.0, 0.5, 0.02), task=PAPER, **changes):
        self.settings = ArmBridgeSettings.parse(merge(task, changes), "test")
        self.chain = Chain(self.settings.arm)
        self.joints = self.chain.inverse(
            np.array(tool_at), TOOL_DOWN, np.array(POSTURE[self.settings.arm.description])
        )
        self.controller = TrajectoryController(self.chain.names, self.joints)
        self.gripper = NotingGripper()
        self.warnings, self.trajectories, self.path = [], [], [self.joints]
        self.bridge = ArmBridge(self.settings, self.gripper, self._receive, self.warnings.append)
        self.steps = self.sequence = 0
        self.blocked, self.paused, self.slowdown = False, False, 0.0
        self.alive = self.reporting = self.obeying = True
        self.state = State.OFF
        self.run(0.1)
        self.state = State.ON
        self.run(0.1)

    @property
    def now(self):
        return Moment(5000 + self.steps * STEP, self.steps * STEP)

    @property
    def driver_time(self):
        return 777 + self.steps * STEP

    @property
    def tool_mm(self):
        return 1000 * self.chain.forward(self.joints)[0]

    def command(self, name, repeat=False, lifetime=0.6):
        self.sequence += 1
        self.bridge.on_command(
            Command(self.now.ros, name, self.now.ros + lifetime, self.sequence, repeat), self.now
        )

    def step(self, name):
        """How far one command moves the tool."""
        before = self.tool_mm
        self.command(name)
        self.run(0.7)
        return self.tool_mm - before

    def run(self, seconds):
        """A state of None is a silent state machine."""
        for _ in range(round(seconds / STEP)):
            self.steps += 1
            joints, speeds = self.controller.sample(self.driver_time)
            self.joints = self.joints if self.blocked else joints
            self.path.append(self.joints)
            if not self.alive:
                continue
            if self.reporting:
                by_name = [
                    dict(zip(self.chain.names[::-1], v[::-1], strict=True)) for v in (self.joints, speeds)
                ]
                self.bridge.on_joints(JointState(self.driver_time, *by_name), self.now)
            if self.state is not None:
                self.bridge.on_state(
                    ControlState(self.now.ros, self.state, slowdown=self.slowdown, paused=self.paused),
                    self.now,
                )
            if self.steps % 3 == 0:
                self.bridge.tick(self.now)

    def tool_path(self):
        return np.array([self.chain.forward(joints)[0] for joints in self.path])

    def seconds_to_rest(self):
        start = len(self.path) - 1
        self.run(1.5)
        moving = np.flatnonzero(np.abs(np.diff(self.path[start:], axis=0)).max(axis=1) > 1e-9)
        return (moving[-1] + 1) * STEP if len(moving) else 0.0

    def _receive(self, trajectory):
        self.trajectories.append(trajectory)
        if self.obeying:
            assert self.controller.receive(trajectory, self.driver_time) == ""
