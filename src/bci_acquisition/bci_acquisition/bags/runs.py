"""How a recorded run of a task went, in the stages of Lu et al. 2022, Figure 21."""

import json
from pathlib import Path
from typing import Any

from bci_acquisition.bags.reader import Bag, is_bag
from bci_core.errors import BciError
from bci_core.messages import RELEASE, Command, ControlState, Result, State
from bci_core.runs import STAGES, Run

# The bag's own stamps give these, for real runs too.
_REFEREES_COPIES = ("seconds", "commands", "total_s", "stops", "run", "way", *STAGES)


def bags_in(path: Path) -> list[Path]:
    """The bag, or the bags in the folder; if it has none, those in its folders, such as one a person."""
    if not path.is_dir() or is_bag(path):
        return [path]
    for pattern in ("*", "*/*"):
        if found := sorted(folder for folder in path.glob(pattern) if folder.is_dir() and is_bag(folder)):
            return found
    raise BciError(f"{path} is no bag and holds none; record runs with record:=DIR")


def read_run(path: Path) -> Run:
    bag = Bag(path)
    changes: list[ControlState] = []
    commands: list[Command] = []
    ready, result = None, {}
    for message in bag.messages(ControlState, Command, Result):
        if isinstance(message, Result):
            result = _parsed(message, path)
        elif isinstance(message, Command):
            commands.append(message)
        elif isinstance(message, ControlState):
            if changes and message.stamp < changes[-1].stamp:
                raise BciError(f"{path}: time jumps back, as in a looped replay, so it is not one run")
            ready = message.stamp if ready is None and message.ready else ready
            if not changes or message.state != changes[-1].state:
                changes.append(message)
    if not changes:
        raise BciError(f"{path} holds no run, for it lacks control_state; record one with record:=DIR")
    on = [number for number, change in enumerate(changes) if change.state == State.ON]
    # What comes after the last switching off, such as the stop of a shutdown, is no part of the run.
    changes = changes[: on[-1] + 2] if on else changes
    failure = _failure(changes, on, commands)
    if result and not result.get("success"):
        failure = str(result.get("failure") or "the referee failed it")
    measures: dict[str, float] = {}
    if not failure:
        began, ended = changes[on[0]].stamp, changes[-1].stamp
        ready = began if ready is None else min(ready, began)
        last = min(max(commands[-1].stamp, began), ended)
        times = (ended - ready, began - ready, last - began, ended - last)
        measures = dict(zip(("total_s", *STAGES), times, strict=True))
    measures["commands"] = sum(not command.repeat and command.name != RELEASE for command in commands)
    measures["stops"] = sum(change.state == State.STOPPED for change in changes)
    measures |= {k: v for k, v in result.items() if type(v) in (int, float) and k not in _REFEREES_COPIES}
    signals = "synthetic" if bag.synthetic else "recorded"
    return Run(str(path), bag.notes.get("task", ""), signals, failure, bool(result), measures)


def _parsed(result: Result, path: Path) -> dict[str, Any]:
    try:
        if isinstance(figures := json.loads(result.text), dict):
            return figures
    except (ValueError, RecursionError):
        pass
    raise BciError(f"{path}: the topic result holds no JSON object")


def _failure(changes: list[ControlState], on: list[int], commands: list[Command]) -> str:
    if not on:
        return "never switched on"
    if on[0] == 0:
        return "the recording began in mid-run"
    if changes[-1].state != State.OFF:
        return "never switched off" if changes[-1].state == State.ON else f"stopped: {changes[-1].reason}"
    return "" if commands else "no command was given"
