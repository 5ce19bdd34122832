"""How a bridge tells that it did not carry a command out."""

from collections.abc import Callable
from typing import Any

from bci_core.nodes.base import BaseNode
from bci_core.nodes.topics import REFUSAL


def refusal_reporter(node: BaseNode[Any]) -> Callable[[str], None]:
    """To the log, and to the topic from which the person hears of it."""
    send = node.sender(REFUSAL)

    def report(text: str) -> None:
        node.warn(text)
        send(text)

    return report
