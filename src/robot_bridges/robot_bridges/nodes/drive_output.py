"""The way from the teleop bridge or its guard to the robot."""

import time

from bci_core.nodes.base import BaseNode
from robot_bridges.joints import JointState
from robot_bridges.nodes.commanders import subscribers
from robot_bridges.nodes.drive_topics import drive_topic
from robot_bridges.nodes.joint_topics import joint_states
from robot_bridges.teleop.settings import TeleopBridgeSettings
from robot_bridges.teleop.stamps import Stamps

_LOOK_S = 0.5


class DriveOutput:
    def __init__(self, node: BaseNode[TeleopBridgeSettings]) -> None:
        self._node, self._output = node, node.settings.output
        self._stamps = Stamps(self._output, node.settings.timeout_s)
        self._listening = self._warned = False
        self.send = node.sender(drive_topic(self._output, self._stamp))
        if self._output.type == "twist_stamped":
            self._look()
            node.every(_LOOK_S, self._look)

    def _look(self) -> None:
        if not self._listening:
            self._stamps.see_readers(subscribers(self._node, self._output.topic))
            if self._stamps.timed:
                self._listening = True
                self._node.listen(joint_states(self._output.clock_topic), self._on_joints)

    def _on_joints(self, state: JointState) -> None:
        self._stamps.hear(state, time.monotonic())

    def _stamp(self) -> float:
        if self._stamps.timed and self._stamps.offset() is None and not self._warned:
            self._warned = True
            self._node.warn(
                f"{self._output.clock_topic} does not show the robot's clock, so twists carry this "
                "computer's; keep the two in step, or set output.clock_topic"
            )
        # Not ROS time, which may be a replay's.
        return self._stamps.stamp(time.monotonic(), time.time())
