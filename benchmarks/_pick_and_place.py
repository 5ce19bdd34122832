"""The arm with its pick-and-place skill, camera and finder, for `_offline.attempt`."""

from typing import Any

from bci_bringup.tasks.robots import Robot
from bci_core.messages import Command, ControlState
from bci_core.moment import Moment
from bci_core.pick_and_place import Dialogue
from bci_vision.calibration import load_calibration
from bci_vision.objects.finder import ObjectFinder
from bci_vision.pictures import Frame
from benchmarks._plants import ArmPlant, Warn
from robot_bridges.pick_and_place.skill import PickAndPlace
from robot_sim.camera import SimulatedCamera


class SkilledPlant:
    """It is its own `bridge`, as the bridge's node is to the rest of a live run."""

    step_s = ArmPlant.step_s

    def __init__(self, robot: Robot, now: Moment, warn: Warn) -> None:
        self.arm = ArmPlant(robot, now, warn)
        self.bridge: Any = self
        self.world, self.skill = self.arm.world, PickAndPlace(self.arm.bridge, warn)
        finder, camera = (node.settings for node in robot.vision)
        self.camera = SimulatedCamera(camera)
        self.finder = ObjectFinder(finder, load_calibration(finder.camera.calibration_file("camera")))
        self.period_s, self._photographed = 1 / camera.rate_hz, float("-inf")

    @property
    def offer(self) -> tuple[str, ...]:
        return self.skill.offer

    @property
    def dialogue(self) -> Dialogue:
        return self.skill.dialogue

    def on_command(self, command: Command, now: Moment) -> None:
        self.skill.on_command(command, now)

    def on_state(self, status: ControlState, now: Moment) -> None:
        self.arm.bridge.on_state(status, now)

    def step(self, now: Moment) -> str:
        fault = self.arm.step(now)
        if now.steady >= self._photographed + self.period_s:
            self._photographed = now.steady
            if seen := self.finder.see(Frame(now.ros, self.camera.picture(self.world.scene()))):
                self.skill.on_objects(seen, now)
        self.skill.tick(now)
        return fault
