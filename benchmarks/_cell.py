"""The youBot's bridge, its vision and its simulator without ROS, faster than real time."""

from functools import partial
from pathlib import Path
from typing import Any

from bci_bringup.tasks.robots import Robot
from bci_core.moment import Moment
from bci_core.workpieces import Workpieces
from bci_vision.calibration import load_calibration
from bci_vision.camera_clock import CameraClock
from bci_vision.pictures import Frame, Picture
from bci_vision.workpieces.beads import BeadFinder
from bci_vision.workpieces.parts import PartFinder
from robot_bridges.joints import Vector, one_point
from robot_bridges.youbot.bridge import TICK_S, Outputs, YoubotBridge
from robot_bridges.youbot.kinematics import FINGERS, JOINTS
from robot_sim.youbot.belt import BeltWorld
from robot_sim.youbot.plate import PlateWorld


class Cell:
    def __init__(self, robot: Robot) -> None:
        assert robot.simulator
        settings, vision = robot.simulator.settings, robot.vision[0].settings
        self._trajectories = settings.driver.interface == "trajectory"
        self.now = Moment(1.0, 1.0)
        self.refusals: list[str] = []
        self.pictures: dict[str, Picture] = {}
        self.seen = Workpieces(0.0)
        self.world = (PlateWorld if settings.work == "weld" else BeltWorld)(settings)
        views = [vision.camera] if settings.work == "weld" else [vision.front_camera, vision.rear_camera]
        kind: Any = BeadFinder if settings.work == "weld" else PartFinder
        self.finder = kind(vision, *(load_calibration(Path(view.calibration)) for view in views), self._keep)
        follow = partial(self._send, self.world.arm) if self._trajectories else None
        outputs = Outputs(self._move, self._grip, self._switch, self.refusals.append, follow)
        self.bridge = YoubotBridge(robot.bridge.settings, outputs)
        self._frame_due = 0.0
        self._early_s = settings.camera_early_s
        self._clock = CameraClock(views[0].latency_s, lambda _: None)

    def step(self, driver_cycles: bool = True) -> None:
        time = self.now.steady + TICK_S
        self.now = Moment(time, time)
        self.world.advance(time)
        if driver_cycles:
            self.bridge.on_joints(self.world.joint_state(time), self.now)
        if self._trajectories:
            self.bridge.on_controller(self.world.controller_state(time), self.now)
        if time >= self._frame_due:
            self._frame_due = time + self.world.frame_s - TICK_S / 2
            if (stamp := self._clock.taken_at(time - self._early_s, time)) is not None:
                self._look({name: Frame(stamp, picture) for name, picture in self.world.pictures().items()})
        self.bridge.tick(self.now)

    def _look(self, frames: dict[str, Frame]) -> None:
        if "camera" in frames:
            self.seen = self.finder.see(frames["camera"])
        else:
            self.finder.see_front(frames["front_camera"])
            self.seen = self.finder.see_rear(frames["rear_camera"])
        self.bridge.on_workpieces(self.seen, self.now)

    def _keep(self, frame: Frame) -> None:
        self.pictures[frame.frame_id] = frame.picture

    def _move(self, joints: Vector) -> None:
        self._send(self.world.arm, dict(zip(JOINTS, joints.tolist(), strict=True)))

    def _grip(self, travel: float) -> None:
        positions = dict.fromkeys(FINGERS, travel)
        self._send(self.world.fingers, one_point(positions, 1.4) if self._trajectories else positions)

    def _send(self, controller: Any, command: Any) -> None:
        if refusal := controller.receive(command, self.now.steady):
            raise AssertionError(f"the driver refused a command: {refusal}")

    def _switch(self, on: bool) -> None:
        if isinstance(self.world, PlateWorld):
            self.world.switch_torch(on, self.now.steady)
