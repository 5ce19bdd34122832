"""`bci console`, and `bci listen`, which it starts."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import typer

from bci_bringup.cli.commands.tasks import Assignments, ListingParts
from bci_bringup.ros_environment import require_ros
from bci_bringup.tasks.arguments import SIMULATED, split_assignments
from bci_bringup.tasks.files import is_task_file
from bci_bringup.tasks.node_spec import NodeSpec
from bci_bringup.tasks.task import Task, without_task
from bci_core.errors import BciError

app = typer.Typer()


@app.command(cls=ListingParts)
def console(assignments: Assignments = None) -> None:
    """Open the page that checks, calibrates, practises, drives and reviews.

    Task files among the arguments, such as ./feed.yaml, are offered beside the installed tasks.
    """
    from bci_bringup.tasks.console import workbench_node

    files = [word for word in assignments or [] if ":=" not in word and is_task_file(word)]
    given = split_assignments(word for word in assignments or [] if word not in files)
    _run(given, lambda task: [workbench_node(task, given, files)])


@app.command(cls=ListingParts)
def listen(assignments: Assignments = None) -> None:
    """Publish a source's signal, and with model:= its intents. No robot is started."""
    from bci_bringup.tasks.sources import acquisition_node
    from bci_decoding.settings import DecoderSettings

    def nodes(task: Task) -> list[NodeSpec[Any]]:
        if task.arguments.record:
            raise BciError("bci listen records nothing; run bci record beside it")
        # The console passes fear:= on to all that it starts, but a file must not wait for that monitor here.
        task = replace(task, arguments=task.arguments.model_copy(update={"fear": ""}))
        if not task.arguments.model:
            return [acquisition_node(task)]
        decoder = NodeSpec.of(task, "bci_decoding", "decoder", DecoderSettings, model=task.arguments.model)
        return [acquisition_node(task), decoder]

    _run(split_assignments(assignments or []), nodes)


def _run(given: dict[str, Any], nodes: Callable[[Task], list[NodeSpec[Any]]]) -> None:
    from bci_bringup.supervisor import supervise
    from bci_bringup.tasks.hosts import peer_environment
    from bci_bringup.tasks.plan import Plan
    from bci_bringup.tasks.sources import played_file

    require_ros()
    task = without_task(given)
    if task.arguments.source == SIMULATED:
        raise BciError("the simulated person acts only in a task; watch one with: bci demo")
    played_file(task)  # names a source that does not exist
    if task.arguments.host == "robot":
        raise BciError("this belongs on the person's host; on the robot's use: bci run TASK host:=robot")
    space, environment = task.arguments.ros_namespace, peer_environment(task)
    with TemporaryDirectory(prefix="bci-") as folder:
        supervise(Plan(nodes(task), space, Path(folder), {}, recorded=False, environment=environment))
