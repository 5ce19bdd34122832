"""Faults in which another program turns up on the robot's topics."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import rclpy
from action_msgs.msg import GoalStatus, GoalStatusArray
from rclpy.qos import qos_profile_action_status_default

from bci_core.nodes.topics import Topic
from benchmarks._graph import Graph
from robot_bridges.joints import JointState
from robot_bridges.nodes.joint_topics import joint_states

# As joint_state_publisher's.
_PERIOD_S = 0.1


class Strangers:
    """Their nodes are there from the start, so that DDS's search for one is no part of a stop's time."""

    def __init__(self, graph: Graph) -> None:
        self._graph = graph
        self._nodes = {name: self._node(name) for name in ("joint_state_publisher", "other_commander")}
        self._names: list[str] = []

    def _node(self, name: str) -> Any:
        probe = self._graph.probe
        node = rclpy.create_node(name, namespace=probe.get_namespace(), context=probe.context)
        self._graph.callback(node.destroy_node)
        return node

    def watch(self, joint_topic: str) -> None:
        """To learn the joints' names."""
        self._graph.listen(
            joint_states(joint_topic), lambda state: setattr(self, "_names", [*state.positions])
        )

    @contextmanager
    def zeros(self, joint_topic: str) -> Iterator[None]:
        topic = joint_states(joint_topic, reliable=True)
        with self._publisher("joint_state_publisher", topic) as publisher:

            def publish() -> None:
                publisher.publish(topic.encode(JointState(time.time(), dict.fromkeys(self._names, 0.0), {})))

            self._graph.came_true(publisher.get_subscription_count, _PERIOD_S)
            with self._graph.every(_PERIOD_S, publish):
                yield

    @contextmanager
    def publisher(self, topic: Topic[Any]) -> Iterator[None]:
        with self._publisher("other_commander", topic):
            yield

    @contextmanager
    def goal(self, action: str) -> Iterator[None]:
        """What a controller says while it carries out another program's goal."""
        topic = Topic(
            f"{action}/_action/status", GoalStatusArray, qos_profile_action_status_default, str, str
        )
        with self._publisher("other_commander", topic) as publisher:
            publisher.publish(GoalStatusArray(status_list=[GoalStatus(status=GoalStatus.STATUS_EXECUTING)]))
            yield

    @contextmanager
    def _publisher(self, node: str, topic: Topic[Any]) -> Iterator[Any]:
        publisher = self._nodes[node].create_publisher(topic.message_type, topic.name, topic.qos)
        yield publisher
        self._nodes[node].destroy_publisher(publisher)
