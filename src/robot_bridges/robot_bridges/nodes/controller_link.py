"""What the bridges of arms hear of the driver: joints, the controller's state, and other commanders."""

from collections.abc import Sequence
from functools import partial
from typing import Any

from bci_core.nodes.shell import Shell
from robot_bridges.arm.bridge import ArmBridge
from robot_bridges.nodes.commanders import Commanders, beside, publishers
from robot_bridges.nodes.joint_topics import controller_state, joint_states
from robot_bridges.youbot.bridge import YoubotBridge


class ControllerLink:
    """`inputs` are the topics that move the robot, the bridge's own to the arm first."""

    def __init__(
        self,
        node: Shell[Any],
        bridge: ArmBridge | YoubotBridge,
        joint_states_topic: str,
        inputs: Sequence[str],
        trajectories: bool = True,
    ) -> None:
        self._node, self._bridge = node, bridge
        bridge.feedback.sources = partial(publishers, node, joint_states_topic)
        node.listen(joint_states(joint_states_topic), lambda state: bridge.on_joints(state, node.moment()))
        if state := controller_state(beside(node, inputs[0], "controller_state")):
            node.listen(state, lambda heard: bridge.on_controller(heard, node.moment()))
        elif trajectories:
            node.warn("without ros-jazzy-control-msgs, a pendant's speed slider is NOT obeyed; install it")
        action = beside(node, inputs[0], "follow_joint_trajectory")
        self._commanders = Commanders(node, inputs, node.settings.shares_with, action)

    def look_for_rivals(self) -> None:
        """Call with every tick."""
        problem = self._commanders.problem()
        self._bridge.on_rival(problem and f"{problem}; the arm needs one commander", self._node.moment())
