"""Who else is on a robot's topics. A trajectory on the topic replaces another's without ending its goal."""

import time
from collections import Counter
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import Any

from action_msgs.msg import GoalStatus, GoalStatusArray
from rclpy.node import Node
from rclpy.qos import qos_profile_action_status_default

from bci_core.nodes.topics import to_seconds

# DDS knows an endpoint before it knows its node, and for a moment after.
_UNNAMED, _NAMING_S = "_NODE_NAME_UNKNOWN_", 2.0


def publishers(node: Node, topic: str) -> list[str]:
    return _names(node.get_publishers_info_by_topic(node.resolve_topic_name(topic)))


def subscribers(node: Node, topic: str) -> list[str]:
    return _names(node.get_subscriptions_info_by_topic(node.resolve_topic_name(topic)))


def beside(node: Node, topic: str, name: str) -> str:
    """Another topic of the controller whose input `topic` is, wherever that has been remapped to."""
    return f"{node.resolve_topic_name(topic).rpartition('/')[0]}/{name}"


class Commanders:
    """Any other publisher on `topics` counts, and a goal of the `action` while it runs.

    The `allowed` nodes do not. A name without a slash is that of a node in any namespace.
    """

    def __init__(self, node: Node, topics: Sequence[str], allowed: Iterable[str], action: str = "") -> None:
        self._node, self._topics = node, [node.resolve_topic_name(topic) for topic in topics]
        self._allowed = {node.get_fully_qualified_name(), *allowed}
        self._named_at = time.monotonic()
        self._action, self._running = action, False
        if action:
            node.create_subscription(
                GoalStatusArray, self._status, self._on_status, qos_profile_action_status_default
            )

    @property
    def _status(self) -> str:
        return f"{self._action}/_action/status"

    def _on_status(self, goals: Any) -> None:
        """The youBot's driver never ends a goal that was replaced, so only the newest counts."""
        newest = max(goals.status_list, key=lambda goal: to_seconds(goal.goal_info.stamp), default=None)
        self._running = bool(
            newest and newest.status in (GoalStatus.STATUS_ACCEPTED, GoalStatus.STATUS_EXECUTING)
        )

    def problem(self) -> str:
        """Call with every tick."""
        if self._running and self._node.count_publishers(self._status):
            clients = subscribers(self._node, f"{self._action}/_action/feedback")
            return f"{' or '.join(clients) or 'another program'} has a goal running on {self._action}"
        others = {topic: self._others(topic) for topic in self._topics}
        if not any(_UNNAMED in names for names in others.values()):
            self._named_at = time.monotonic()
        for topic, names in others.items():
            known = [name for name in names if name != _UNNAMED]
            if known or (names and time.monotonic() - self._named_at > _NAMING_S):
                return f"{' and '.join(known) or 'another program'} also publishes on {topic}"
        return ""

    @cached_property
    def _own(self) -> Counter[str]:
        return Counter(publisher.topic_name for publisher in self._node.publishers)

    def _others(self, topic: str) -> list[str]:
        if self._node.count_publishers(topic) <= self._own[topic]:
            return []  # counting is much the quicker
        names = _names(self._node.get_publishers_info_by_topic(topic))
        return [name for name in names if not {name, name.rpartition("/")[2]} & self._allowed]


def _names(endpoints: Iterable[Any]) -> list[str]:
    return sorted(
        {
            _UNNAMED if one.node_name == _UNNAMED else f"{one.node_namespace.rstrip('/')}/{one.node_name}"
            for one in endpoints
        }
    )
