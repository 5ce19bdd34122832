"""A bridge whose steps are changed while it runs says so, since the person is told each step's length."""

from collections.abc import Callable
from typing import Any

from bci_core.moment import Moment
from bci_core.nodes.base import BaseNode
from bci_core.nodes.topics import STEP_LENGTHS
from robot_bridges.axes import opposites

Tune = Callable[[Any, Moment], None]


def announced(node: BaseNode[Any], tune: Tune) -> Tune:
    send = node.sender(STEP_LENGTHS)

    def tune_and_announce(settings: Any, now: Moment) -> None:
        tune(settings, now)
        send({name: axis.step for axis in opposites(settings.steps).values() for name in axis.commands})

    return tune_and_announce
