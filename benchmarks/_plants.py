"""Each robot's bridge and simulator, wired to each other without ROS."""

from collections.abc import Callable
from contextlib import ExitStack, closing
from pathlib import Path
from typing import Any, Protocol

from bci_bringup.tasks.robots import Robot
from bci_core.messages import Command, ControlState, Interlock
from bci_core.moment import Moment
from benchmarks._wired_controller import WiredController
from robot_bridges.arm.bridge import ArmBridge
from robot_bridges.drivers.ag95 import Grip, Register
from robot_bridges.drivers.uno_hand import POLL_S, UnoHand
from robot_bridges.gripper import GripperStatus
from robot_bridges.hand.bridge import HandBridge
from robot_bridges.joints import JointTrajectory
from robot_bridges.teleop.bridge import TeleopBridge
from robot_sim.devices.mobile_base import MobileBase
from robot_sim.devices.serial_port import SerialPort
from robot_sim.hand.world import HandWorld
from robot_sim.worlds import build_world

Warn = Callable[[str], None]


class Plant(Protocol):
    """A bridge and its simulated robot. One whose robot `offers` also has its `offer` and `dialogue`."""

    step_s: float
    bridge: Any
    world: Any

    def step(self, now: Moment) -> str:
        """The bridge's fault, or ""."""


PlantType = Callable[[Robot, Moment, Warn], Plant]


class WiredGripper:
    def __init__(self, device: Any) -> None:
        self._device = device

    @property
    def status(self) -> GripperStatus:
        grip = self._device.read(Register.GRIP)
        holding = None if grip == Grip.MOVING else grip == Grip.HOLDING
        return GripperStatus("", True, grip == Grip.MOVING, dropped=grip == Grip.DROPPED, holding=holding)

    def move(self, opening: float) -> None:
        self._device.write(Register.TARGET, round(1000 * opening))

    def halt(self) -> None:
        pass


class ArmPlant:
    step_s = 0.05

    def __init__(self, robot: Robot, now: Moment, warn: Warn) -> None:
        assert robot.simulator
        self._now = now
        self.world: Any = build_world(robot.simulator.settings)
        controller = self.world.gripper_controller
        self._fingers = controller and WiredController(robot.bridge.settings.gripper, controller)
        gripper = self._fingers.gripper if self._fingers else WiredGripper(self.world.gripper)
        self.bridge: Any = ArmBridge(robot.bridge.settings, gripper, self._receive, warn)

    def step(self, now: Moment) -> str:
        self._now = now
        self.world.advance(now.steady)
        state = self.world.joint_state(now.steady)
        if self._fingers:
            self._fingers.exchange(state, now.steady)
        self.bridge.on_joints(state, now)
        self.bridge.on_controller(self.world.controller_state(now.steady), now)
        self.bridge.on_interlock(Interlock("simulator"), now)
        self.bridge.tick(now)
        return str(self.bridge.fault(now))

    def _receive(self, trajectory: JointTrajectory) -> None:
        refusal = self.world.controller.receive(trajectory, self._now.steady)
        assert not refusal, refusal


class BasePlant:
    step_s = 0.05

    def __init__(self, robot: Robot, now: Moment, warn: Warn) -> None:
        assert robot.simulator
        self._now = now
        self.world: Any = MobileBase(robot.simulator.settings, now.steady)
        self.bridge: Any = TeleopBridge(
            robot.bridge.settings, lambda drive: self.world.receive(drive, self._now.steady)
        )

    def step(self, now: Moment) -> str:
        self._now = now
        self.world.advance(now.steady)
        self.bridge.tick(now)
        return str(self.bridge.permit.fault)


class HandPlant:
    """With the real wire protocol. The `stack` closes the serial ports."""

    step_s = POLL_S

    def __init__(self, robot: Robot, now: Moment, warn: Warn, stack: ExitStack) -> None:
        assert robot.simulator
        settings = robot.bridge.settings
        self.world: Any = HandWorld(robot.simulator.settings, now.steady)
        self._port = stack.enter_context(closing(SerialPort(Path(settings.port))))
        hand = stack.enter_context(closing(UnoHand(settings.port, settings.baud)))
        self.bridge: Any = HandBridge(settings, hand, warn)
        hand.poll(now.steady)
        self._port.write(self.world.board.answer())

    def step(self, now: Moment) -> str:
        self.world.advance(now.steady)
        self._port.write(self.world.board.feed(self._port.read()))
        self.bridge.tick(now)
        return str(self.bridge.fault)


class ArmAndHandPlant(ArmPlant):
    """Two bridges on one stream of commands."""

    step_s = POLL_S

    def __init__(self, robot: Robot, now: Moment, warn: Warn, stack: ExitStack) -> None:
        super().__init__(robot, now, warn)
        settings = robot.partners["hand"].settings
        self._port = stack.enter_context(closing(SerialPort(Path(settings.port))))
        hand = stack.enter_context(closing(UnoHand(settings.port, settings.baud)))
        self._arm = ArmBridge(robot.bridge.settings, None, self._receive, warn)
        self._hand, self.bridge = HandBridge(settings, hand, warn), self
        hand.poll(now.steady)

    def on_state(self, status: ControlState, now: Moment) -> None:
        self._arm.on_state(status, now)
        self._hand.on_state(status, now)

    def on_command(self, command: Command, now: Moment) -> None:
        self._arm.on_command(command, now)
        self._hand.on_command(command, now)

    def step(self, now: Moment) -> str:
        self._now = now
        self.world.advance(now.steady)
        self._port.write(self.world.exchange(self._port.read()))
        self._arm.on_joints(self.world.joint_state(now.steady), now)
        self._arm.tick(now)
        self._hand.tick(now)
        return self._arm.fault(now) or self._hand.fault


def plant_of(bridge: str, stack: ExitStack) -> PlantType:
    """For the bridge that a task file names."""
    plants: dict[str, PlantType] = {
        "arm": ArmPlant,
        "teleop": BasePlant,
        "hand": lambda robot, now, warn: HandPlant(robot, now, warn, stack),
        "arm_and_hand": lambda robot, now, warn: ArmAndHandPlant(robot, now, warn, stack),
    }
    return plants[bridge]
