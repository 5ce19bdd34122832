"""The `controller_state` of a simulated trajectory controller."""

from collections.abc import Callable
from typing import Any

from bci_core.errors import BciError
from bci_core.nodes.base import BaseNode
from robot_bridges.joints import ControllerState
from robot_bridges.nodes.commanders import beside
from robot_bridges.nodes.joint_topics import controller_state
from robot_sim.devices.servo import ServoSettings


def controller_reporter(
    node: BaseNode[Any], trajectory_topic: str, servo: ServoSettings
) -> Callable[[ControllerState], None]:
    if topic := controller_state(beside(node, trajectory_topic, "controller_state"), reliable=True):
        return node.sender(topic)
    if servo.speed_scaling != 1:
        raise BciError("servo.speed_scaling needs control_msgs; install ros-jazzy-control-msgs")
    return lambda _: None
