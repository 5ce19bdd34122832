"""Lets a replay ask the nodes whether they have found each other. Until they have, messages are lost."""

from typing import Any

from bci_core.nodes import topics
from bci_core.nodes.base import BaseNode

SERVICE = "_discovered"
_CHAIN = (topics.SIGNAL_INFO, topics.SIGNAL, topics.INTENT, topics.COMMAND, topics.CONTROL_STATE)


def discovered(node: BaseNode[Any]) -> str:
    """How many publishers and subscribers of each topic this node knows."""
    names = [node.resolve_topic_name(topic.name) for topic in _CHAIN]
    return ", ".join(f"{name} {node.count_publishers(name)}/{node.count_subscribers(name)}" for name in names)


def offer_discovered(node: BaseNode[Any]) -> None:
    node.offer(f"~/{SERVICE}", lambda: discovered(node))
