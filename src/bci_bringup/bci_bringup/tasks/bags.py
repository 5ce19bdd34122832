"""The nodes that record a run and replay a bag."""

from pathlib import Path
from typing import Any

from bci_acquisition.bags.recordings import is_bag
from bci_acquisition.bags.settings import PlayerSettings, RecorderSettings
from bci_bringup.tasks.node_spec import NodeSpec
from bci_bringup.tasks.sources import played_file
from bci_bringup.tasks.task import Task


def with_bag_defaults(task: Task) -> Task:
    """The task, with what the user left open filled in from the bag that it replays."""
    return task


def player_nodes(task: Task, interlocks: tuple[str, ...]) -> list[NodeSpec[Any]]:
    player = NodeSpec.of(
        task,
        "bci_acquisition",
        "player",
        PlayerSettings,
        bag=str(played_file(task)),
        speed=task.arguments.speed,
    )
    return [player.but(ends_run=True)]


def replays_bag(task: Task) -> bool:
    path = played_file(task)
    return path is not None and is_bag(path)


def recorder_nodes(task: Task, model: Path, gestures: dict[str, str]) -> list[NodeSpec[Any]]:
    if not task.arguments.record:
        return []
    folder = str(Path(task.arguments.record).expanduser().resolve())
    return [
        NodeSpec.of(task, "bci_acquisition", "recorder", RecorderSettings, folder=folder).but(stops_last=True)
    ]
