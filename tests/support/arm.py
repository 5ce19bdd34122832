"""The arm bridge wired straight to the simulated controller, on a clock of the test's own."""

from typing import NamedTuple

import numpy as np

from bci_bringup.tasks.task import load_task, merge
from bci_core.messages import Command, ControlState, State
from bci_core.moment import Moment
from robot_bridges.arm.bridge import ArmBridge
from robot_bridges.arm.kinematics import Chain
from robot_bridges.arm.settings import ArmBridgeSettings
from robot_bridges.gripper import GripperStatus
from robot_bridges.joints import ControllerState, JointState
from robot_sim.arm_world import TOOL_DOWN
from robot_sim.devices.trajectory_controller import TrajectoryController

STEP = 0.01
PAPER = load_task("move_block", {}).file.parameters["arm_bridge"]
DRINK = load_task("arm_drink", {}).file.parameters["arm_bridge"]
POSTURE = {"aubo_i5": [1.9, 0, 1.9, 0.33, 1.57, 0.3], "elfin5": [0, -0.5, 1.5, 0, 1.1, 3.0]}


class Plant(NamedTuple):
    """The servos lag by a pure delay, and then by a first-order filter."""

    delay_s: float = 0.0
    filter_s: float = 0.0
    noise_rad: float = 0.0
    scaling: float = 1.0
    delivery_s: float = 0.0
    speed_bias: float = 0.0
    reports_controller: bool = True


EXACT = Plant()


class NotingGripper:
    def __init__(self):
        self.status = GripperStatus(initialised=True)
        self.requests = []

    def move(self, opening):
        self.requests.append(opening)

    def halt(self):
        self.requests.append("halt")


class Rig:
    """By default the joints follow the controller exactly. Its clock is far from the bridge's two."""

    def __init__(self, tool_at=(0.0, 0.5, 0.02), task=PAPER, plant=EXACT, joints=None, **changes):
        self.settings = ArmBridgeSettings.parse(merge(task, changes), "test")
        self.chain = Chain(self.settings.arm)
        if joints is None:
            posture = np.array(POSTURE[self.settings.arm.description])
            joints = self.chain.inverse(np.array(tool_at), TOOL_DOWN, posture)
        self.joints, self.speeds = np.array(joints, float), np.zeros(len(joints))
        self.plant, self.random = plant, np.random.default_rng(0)
        self.controller = TrajectoryController(self.chain.names, self.joints, self.measure)
        self.controller.speed_scaling = plant.scaling
        self.commands, self.in_transit = [(self.joints, self.speeds)], []
        self.gripper = NotingGripper()
        self.warnings, self.trajectories, self.path = [], [], [self.joints]
        self.bridge = ArmBridge(self.settings, self.gripper, self._receive, self.warnings.append)
        self.steps = self.sequence = self.driver_error_s = self.own_error_s = 0
        self.blocked, self.paused, self.slowdown = False, False, 0.0
        self.alive = self.reporting = self.obeying = True
        self.state = State.OFF
        self.run(0.1)
        self.state = State.ON
        self.run(0.1)

    @property
    def now(self):
        return Moment(5000 + self.own_error_s + self.steps * STEP, self.steps * STEP)

    @property
    def driver_time(self):
        return 777 + self.driver_error_s + self.steps * STEP

    @property
    def tool_mm(self):
        return 1000 * self.chain.forward(self.joints)[0]

    def set_driver_clock(self, seconds):
        self.driver_error_s += seconds
        self.controller.skip(seconds)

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
            self._move()
            if not self.alive:
                continue
            if self.reporting:
                self.report(*self.measure())
            if self.reporting and self.plant.reports_controller:
                state = ControllerState(
                    self.driver_time, self._named(self.joints), self.controller.speed_scaling
                )
                self.bridge.on_controller(state, self.now)
            if self.state is not None:
                self.bridge.on_state(
                    ControlState(self.now.ros, self.state, slowdown=self.slowdown, paused=self.paused),
                    self.now,
                )
            if self.steps % 3 == 0:
                self.bridge.tick(self.now)

    def measure(self):
        noise = self.random.normal(0, self.plant.noise_rad, len(self.joints))
        return self.joints + noise, self.speeds + self.plant.speed_bias * (np.arange(len(self.joints)) == 1)

    def report(self, joints, speeds=None, late_s=0.0):
        speeds = {} if speeds is None else self._named(speeds)
        self.bridge.on_joints(JointState(self.driver_time - late_s, self._named(joints), speeds), self.now)

    def tool_path(self):
        return self.chain.positions(np.array(self.path))

    def commanded_mm(self):
        """The controller's command to the servos at each step, as the tool's position."""
        return 1000 * self.chain.positions(np.array([joints for joints, _ in self.commands]))

    def _named(self, values):
        return dict(zip(self.chain.names[::-1], values[::-1], strict=True))

    def _move(self):
        plant = self.plant
        while self.in_transit and self.in_transit[0][0] <= self.now.steady + 1e-9:
            due, trajectory = self.in_transit.pop(0)
            self.controller.receive(trajectory, self.driver_time - self.now.steady + due)
        self.commands.append(self.controller.sample(self.driver_time))
        joints, self.speeds = self.commands[max(len(self.commands) - 1 - round(plant.delay_s / STEP), 0)]
        if plant.filter_s:
            self.speeds = (joints - self.joints) / (plant.filter_s + STEP)
            joints = self.joints + STEP * self.speeds
        self.joints = self.joints if self.blocked else joints
        self.path.append(self.joints)

    def seconds_to_rest(self):
        start = len(self.path) - 1
        self.run(1.5)
        moving = np.flatnonzero(np.abs(np.diff(self.path[start:], axis=0)).max(axis=1) > 1e-9)
        return (moving[-1] + 1) * STEP if len(moving) else 0.0

    def _receive(self, trajectory):
        self.trajectories.append(trajectory)
        if self.plant.delivery_s:
            self.in_transit.append((self.now.steady + self.plant.delivery_s, trajectory))
        elif self.obeying:
            assert self.controller.receive(trajectory, self.driver_time) == ""
