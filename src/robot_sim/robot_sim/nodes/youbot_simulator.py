"""Stands where the youBot's driver, the cameras, the belt and the torch's relay would."""

from dataclasses import replace
from typing import Any

from rclpy.qos import QoSProfile

from bci_core.messages import ControlState, Interlock, State
from bci_core.nodes import topics
from bci_core.nodes.base import LowLatencyNode, run
from bci_vision.nodes.images import image_topic
from bci_vision.pictures import Frame
from robot_bridges.nodes.joint_topics import joint_states, joint_trajectory
from robot_bridges.nodes.youbot_topics import arm_input, finger_input, torch_input
from robot_sim.nodes.controller_report import controller_reporter
from robot_sim.nodes.sim_topics import SCENE
from robot_sim.youbot.belt import BeltWorld
from robot_sim.youbot.cameras import VIEWS
from robot_sim.youbot.plate import PlateWorld
from robot_sim.youbot.settings import YoubotSimulatorSettings

TICK_S = 0.02
SCENE_S = 0.1
HEARTBEAT_S = 0.05
_DRIVER_QOS = QoSProfile(depth=1000)


class YoubotSimulatorNode(LowLatencyNode[YoubotSimulatorSettings]):
    shared_memory = True  # for its cameras

    def __init__(self) -> None:
        super().__init__("youbot_simulator", YoubotSimulatorSettings)
        driver = self.settings.driver
        self._world = world = (PlateWorld if self.settings.work == "weld" else BeltWorld)(self.settings)
        self._send_joints = self.sender(joint_states(driver.joint_states_topic, reliable=True))
        self._send_scene = self.sender(SCENE)
        self._send_interlock = self.sender(topics.INTERLOCK)
        self._cameras = {
            name: self.sender(image_topic(f"{name}/image_raw")) for name in VIEWS[self.settings.work]
        }
        self._obey(arm_input(driver), world.arm)
        if driver.interface == "trajectory":
            report = controller_reporter(self, arm_input(driver).name, self.settings.servo)
            self.every(TICK_S, lambda: report(world.controller_state(self.now())))
        self._obey(finger_input(driver), world.fingers)
        if isinstance(world, PlateWorld):
            self.listen(torch_input(driver.torch_topic), lambda on: world.switch_torch(on, self.now()))
        self.listen(topics.CONTROL_STATE, self._on_state)
        self.every(TICK_S, self._tick)
        self.every(SCENE_S, self._show)
        self.every(HEARTBEAT_S, self._beat)
        self.every(world.frame_s, self._photograph)

    def _obey(self, topic: topics.Topic[Any], controller: Any) -> None:
        def receive(command: Any) -> None:
            self._world.advance(now := self.now())
            if refusal := controller.receive(command, now):
                self.log.warning(f"a command was refused: {refusal}")

        whole = self.settings.driver.interface == "trajectory"
        self.listen(joint_trajectory(topic.name) if whole else replace(topic, qos=_DRIVER_QOS), receive)

    def _on_state(self, status: ControlState) -> None:
        if status.state == State.ON:
            self._world.start()

    def _tick(self) -> None:
        self._world.advance(now := self.now())
        self._send_joints(self._world.joint_state(now))

    def _show(self) -> None:
        self._send_scene(self._world.scene())

    def _beat(self) -> None:
        self._send_interlock(Interlock("simulator", self._rival()))

    def _rival(self) -> str:
        """The bridge cannot tell us from a robot, so a real driver on these topics would move too."""
        driver = self.settings.driver
        # Unless it is remapped, the youBot's driver publishes beside its controllers.
        unmapped = "/".join([*driver.arm_controller.split("/")[:-1], "joint_states"])
        for name, ours in ({unmapped: 0} | {driver.joint_states_topic: 1}).items():
            if self.count_publishers(states := self.resolve_topic_name(name)) > ours:
                return f"another robot publishes {states}; stop its driver, or set namespace:="
        return ""

    def _photograph(self) -> None:
        self._world.advance(now := self.now())
        for name, picture in self._world.pictures().items():
            self._cameras[name](Frame(now - self.settings.camera_early_s, picture, name))


def main() -> None:
    run(YoubotSimulatorNode)


if __name__ == "__main__":
    main()
