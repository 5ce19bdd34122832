"""A recorded run as a timeline (Lu et al. 2022, Figure 17), with its figures."""

from pathlib import Path
from typing import Any

from bci_acquisition.bags.reader import Bag
from bci_acquisition.bags.runs import read_run
from bci_core.messages import RELEASE, Command, ControlState, Intent

# Repeats of a held command that come this close are one stretch of motion.
_UNBROKEN_S = 0.3


def review_of(path: Path) -> dict[str, Any]:
    """Times are seconds from the run's first state."""
    run = read_run(path)
    states: list[dict[str, Any]] = []
    commands: list[dict[str, Any]] = []
    abstained: list[dict[str, Any]] = []
    paused: list[dict[str, Any]] = []
    began, end = None, 0.0
    message: Any
    for message in Bag(path).messages(ControlState, Command, Intent):
        if began is None and not isinstance(message, ControlState):
            continue
        began = message.stamp if began is None else began
        at = round(max(message.stamp - began, 0.0), 2)
        end = max(end, at)
        if isinstance(message, ControlState):
            if not states or states[-1]["name"] != message.state.name:
                states.append({"name": message.state.name, "from": at, "reason": message.reason})
            states[-1]["to"] = at
            if message.paused:
                _extend(paused, "an input is late", at, True)
        elif isinstance(message, Command) and message.name != RELEASE:
            _extend(commands, message.name, at, message.repeat)
        elif isinstance(message, Intent) and message.reason:
            _extend(abstained, message.reason, at, True)
    return {
        "name": path.name,
        "task": run.task,
        "signals": run.signals,
        "failure": run.failure,
        "figures": run.measures,
        "seconds": end,
        "states": states,
        "commands": commands,
        "abstained": abstained,
        "paused": paused,
    }


def _extend(stretches: list[dict[str, Any]], name: str, at: float, continues: bool) -> None:
    last = stretches[-1] if stretches else None
    if continues and last and last["name"] == name and at - last["to"] <= _UNBROKEN_S:
        last["to"] = at
    else:
        stretches.append({"name": name, "from": at, "to": at})
