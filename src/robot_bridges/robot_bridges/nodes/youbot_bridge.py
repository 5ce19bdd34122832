"""Command, ControlState, Workpieces and JointState in; positions, the torch, Offer and Interlock out."""

from typing import Any

from bci_core.messages import Interlock, TaskProgress
from bci_core.nodes import topics
from bci_core.nodes.base import LowLatencyNode, run
from bci_core.nodes.progress_topics import ACTIVITY
from bci_core.nodes.selection_topics import OFFER, WORKPIECES
from robot_bridges.nodes.controller_link import ControllerLink
from robot_bridges.nodes.joint_topics import joint_trajectory
from robot_bridges.nodes.keep_out import announce_keep_out
from robot_bridges.nodes.refusals import refusal_reporter
from robot_bridges.nodes.youbot_topics import arm_input, finger_input, torch_input
from robot_bridges.youbot.bridge import TICK_S, Outputs, YoubotBridge
from robot_bridges.youbot.kinematics import FINGERS, JOINTS
from robot_bridges.youbot.moves import BASE
from robot_bridges.youbot.settings import YoubotBridgeSettings

HEARTBEAT_S = 0.05


class YoubotBridgeNode(LowLatencyNode[YoubotBridgeSettings]):
    def __init__(self) -> None:
        super().__init__("youbot_bridge", YoubotBridgeSettings)
        driver = self.settings.driver
        arm, fingers = arm_input(driver), finger_input(driver, 0.8 * self.settings.pick.grip_s)
        whole = driver.interface == "trajectory"
        send_arm: Any = self.sender(joint_trajectory(arm.name)) if whole else self.sender(arm)
        send_arm = self.unless_held_up(send_arm, self.settings.timeout_s)
        send_fingers = self.sender(fingers)
        outputs = Outputs(
            lambda joints: send_arm(dict(zip(JOINTS, joints.tolist(), strict=True))),
            lambda travel: send_fingers(dict.fromkeys(FINGERS, travel)),
            self.sender(torch_input(driver.torch_topic)) if self.settings.work == "weld" else lambda _: None,
            refusal_reporter(self),
            send_arm if whole else None,
        )
        self._bridge = bridge = YoubotBridge(self.settings, outputs)
        self._send_interlock = self.sender(topics.INTERLOCK)
        self._send_offer = self.sender(OFFER)
        self._offer: tuple[str, ...] | None = None
        self._send_activity, self._activity = self.sender(ACTIVITY), TaskProgress()
        inputs = [arm.name, fingers.name, f"{driver.arm_controller}/velocity_command"]
        self._link = ControllerLink(self, bridge, driver.joint_states_topic, inputs, trajectories=whole)
        self.tune = bridge.tune
        self.log.info(f"positions are in the frame {BASE}")
        announce_keep_out(self, self.settings.keep_out, BASE, ())
        self.listen(WORKPIECES, lambda seen: bridge.on_workpieces(seen, self.moment()))
        self.listen(topics.CONTROL_STATE, lambda status: bridge.on_state(status, self.moment()))
        self.listen(topics.COMMAND, lambda command: bridge.on_command(command, self.moment()))
        self.every(TICK_S, lambda: bridge.tick(self.moment()))
        self.every(HEARTBEAT_S, self._beat)

    def _beat(self) -> None:
        self._link.look_for_rivals()
        now = self.moment()
        self._send_interlock(Interlock("youbot", self._bridge.fault(now), late=self._bridge.late(now)))
        if self._bridge.offer != self._offer:
            self._offer = self._bridge.offer
            self._send_offer(self._offer)
        if self._bridge.activity != self._activity:
            self._activity = self._bridge.activity
            self._send_activity(self._activity)

    def close(self) -> None:
        self._bridge.halt()


def main() -> None:
    run(YoubotBridgeNode)


if __name__ == "__main__":
    main()
