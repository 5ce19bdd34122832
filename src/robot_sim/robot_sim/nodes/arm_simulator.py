"""Stands where the arm's driver and the gripper's serial port or controller would."""

import time
from pathlib import Path

from bci_core.heartbeat import PAUSE_S
from bci_core.messages import Interlock
from bci_core.nodes import topics
from bci_core.nodes.base import LowLatencyNode, run
from robot_bridges.joints import JointTrajectory
from robot_bridges.nodes.joint_topics import joint_states, joint_trajectory
from robot_sim.devices.serial_port import SerialPort
from robot_sim.nodes.controller_report import controller_reporter
from robot_sim.nodes.gripper_server import GripperServer
from robot_sim.nodes.sim_topics import SCENE
from robot_sim.settings import ArmSimulatorSettings
from robot_sim.worlds import build_world

TICK_S = 0.02
SCENE_S = 0.08
HEARTBEAT_S = 0.05


class ArmSimulatorNode(LowLatencyNode[ArmSimulatorSettings]):
    def __init__(self) -> None:
        super().__init__("arm_simulator", ArmSimulatorSettings)
        arm = self.settings.arm
        self._world = build_world(self.settings)
        self._port = SerialPort(Path(self.settings.gripper_port))
        fingers = self._world.gripper_controller
        self._gripper = fingers and GripperServer(self, self.settings.gripper, fingers, time.monotonic)
        self._send_joints = self.sender(joint_states(arm.joint_states_topic, reliable=True))
        self._send_controller = controller_reporter(self, arm.trajectory_topic, self.settings.servo)
        self._shared = [*map(self.resolve_topic_name, (arm.joint_states_topic, arm.trajectory_topic))]
        self._late = False
        self._send_scene = self.sender(SCENE)
        self._send_interlock = self.sender(topics.INTERLOCK)
        self.listen(joint_trajectory(arm.trajectory_topic), self._on_trajectory)
        self.every(TICK_S, self._tick)
        self.every(SCENE_S, self._show)
        self.every(HEARTBEAT_S, self._beat)

    def _on_trajectory(self, trajectory: JointTrajectory) -> None:
        now = self.now()
        self._world.advance(now)
        if refusal := self._world.controller.receive(trajectory, now):
            self.log.warning(f"a trajectory was refused: {refusal}")
        # Unlike a real controller, this one shares a computer, and the bridge should know when it lags.
        self._late |= bool(trajectory.stamp and now - trajectory.stamp > PAUSE_S)

    def _tick(self) -> None:
        now = self.now()
        self._world.advance(now)
        if self._gripper:
            self._gripper.update()
        self._port.write(self._world.exchange(self._port.read()))
        self._send_joints(self._world.joint_state(now))
        self._send_controller(self._world.controller_state(now))

    def _show(self) -> None:
        self._send_scene(self._world.scene())

    def _beat(self) -> None:
        self._send_interlock(Interlock("simulator", self._rival(), late=self._late))
        self._late = False

    def _rival(self) -> str:
        """The bridge cannot tell us from a robot, so a real driver on these topics would move too."""
        states, trajectory = self._shared
        # A controller's topic begins with the name of its node.
        listeners = (
            self.get_subscriptions_info_by_topic(trajectory) if self.count_subscribers(trajectory) > 1 else []
        )
        if self.count_publishers(states) > 1 or trajectory.split("/")[-2] in {
            one.node_name for one in listeners
        }:
            return (
                f"another robot publishes {states} or obeys {trajectory}; stop its driver, or set namespace:="
            )
        return ""

    def close(self) -> None:
        self._port.close()


def main() -> None:
    run(ArmSimulatorNode)


if __name__ == "__main__":
    main()
