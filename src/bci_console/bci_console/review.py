"""A recorded run as a timeline (Lu et al. 2022, Figure 17), with its figures."""

import json
import time
from pathlib import Path
from typing import Any

from bci_acquisition.bags.reader import Bag
from bci_acquisition.bags.runs import read_run
from bci_core.messages import RELEASE, Command, ControlState, Intent, Result
from bci_core.steps import whole

# Repeats of a held command that come this close are one stretch of motion.
_UNBROKEN_S = 0.3
# A bag that is being written lags by less.
_RECENT_S = 5.0


def review_of(path: Path) -> dict[str, Any]:
    """Times are seconds from the run's first state. Only a `judged` run has succeeded or failed."""
    run, bag, result = read_run(path), Bag(path), {}
    states: list[dict[str, Any]] = []
    commands: list[dict[str, Any]] = []
    abstained: list[dict[str, Any]] = []
    paused: list[dict[str, Any]] = []
    began, end = None, 0.0
    message: Any
    for message in bag.messages(ControlState, Command, Intent, Result):
        if isinstance(message, Result):
            result = json.loads(message.text)
            continue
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
            _extend(commands, whole(message.name), at, message.repeat)
        elif isinstance(message, Intent) and message.reason:
            _extend(abstained, message.reason, at, True)
    # The referee's "commands" include switching, choosing and repeated steps.
    figures = {{"commands": "robot_commands"}.get(name, name): value for name, value in run.measures.items()}
    return {
        "name": path.name,
        "task": run.task,
        "signals": "synthetic" if bag.synthetic else bag.notes.get("signals", ""),
        "judged": run.judged,
        "recent": abs(time.time() - (began or 0) - end) < _RECENT_S,
        "failure": "" if result.get("success") else run.failure,
        "figures": {name: value for name, value in result.items() if type(value) in (int, float)} | figures,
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
