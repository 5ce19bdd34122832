"""The commands of a replay beside those of the run that was recorded."""

from typing import Any

from bci_acquisition.bags.reader import Bag
from bci_core.messages import Command, ControlState, Signal


def compare_commands(original: Bag, replay: Bag) -> dict[str, Any]:
    """Times are seconds from the first sample. `same` is None if no state machine was recorded."""
    start = next((message.stamp for message in original.messages(Signal)), 0.0)
    recorded, replayed = _commands(original, start), _commands(replay, start)
    comparable = bool(recorded) or any(original.messages(ControlState))
    return {"same": recorded == replayed if comparable else None, "recorded": recorded, "replayed": replayed}


def _commands(bag: Bag, start: float) -> list[dict[str, Any]]:
    return [
        {"time": round(message.stamp - start, 4), "name": message.name, "repeat": message.repeat}
        for message in bag.messages(Command)
    ]
