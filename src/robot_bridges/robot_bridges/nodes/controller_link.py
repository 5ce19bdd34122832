"""What the bridges of arms hear of the driver: joints, the controller's state, and other commanders."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from rclpy.qos import qos_profile_sensor_data
from std_msgs.msg import Float64

from bci_core.nodes.base import BaseNode
from robot_bridges.arm.bridge import ArmBridge
from robot_bridges.joints import ControllerState
from robot_bridges.nodes.commanders import Commanders, beside, publishers
from robot_bridges.nodes.joint_topics import controller_state, joint_states
from robot_bridges.youbot.bridge import YoubotBridge

# UR's scaled controller keeps a factor of its own, and its controller_state may show its base class's 1.0.
_UR_SLIDER = "speed_scaling_state_broadcaster/speed_scaling"


class ControllerLink:
    """`inputs` are the topics that move the robot, the bridge's own to the arm first."""

    def __init__(
        self,
        node: BaseNode[Any],
        bridge: ArmBridge | YoubotBridge,
        joint_states_topic: str,
        inputs: Sequence[str],
        trajectories: bool = True,
    ) -> None:
        self._node, self._bridge = node, bridge
        bridge.feedback.sources = partial(publishers, node, joint_states_topic)
        node.listen(joint_states(joint_states_topic), lambda state: bridge.on_joints(state, node.moment()))
        if state := controller_state(beside(node, inputs[0], "controller_state")):
            node.listen(state, self._on_controller)
        elif trajectories:
            node.warn("without ros-jazzy-control-msgs, a pendant's speed slider is NOT obeyed; install it")
        *namespace, controller, _ = node.resolve_topic_name(inputs[0]).split("/")
        self._slider: float | None = None
        if controller.startswith("scaled_"):
            topic = "/".join([*namespace, _UR_SLIDER])
            node.create_subscription(Float64, topic, self._on_slider, qos_profile_sensor_data)
        action = beside(node, inputs[0], "follow_joint_trajectory")
        self._commanders = Commanders(node, inputs, node.settings.shares_with, action)

    def _on_slider(self, percent: Any) -> None:
        self._slider = percent.data / 100
        self._on_controller(ControllerState(0.0, {}))

    def _on_controller(self, state: ControllerState) -> None:
        if self._slider is not None:
            state = replace(state, speed_scaling=self._slider)
        self._bridge.on_controller(state, self._node.moment())

    def look_for_rivals(self) -> None:
        """Call with every tick."""
        problem = self._commanders.problem()
        self._bridge.on_rival(problem and f"{problem}; the arm needs one commander", self._node.moment())
