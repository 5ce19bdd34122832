"""`bci demo` and `bci run`."""

import gc
import json
import logging
import os
import sys
import time
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, Annotated, Any

import typer

from bci_acquisition.files.options import ReadOptions
from bci_bringup.cli.output import AsJson, print_json
from bci_bringup.cli.reading import reads_files
from bci_bringup.cli.several import SeveralFiles
from bci_bringup.ros_environment import require_ros
from bci_bringup.tasks.arguments import SIMULATED, split_assignments
from bci_core.errors import BciError
from bci_core.network import claim_domain

if TYPE_CHECKING:
    from bci_bringup.tasks.plan import Plan
    from bci_bringup.tasks.task import Task

INTERRUPTED = 130
# New objects between garbage collections. At Python's 700, they take a sixth of the time of the imports.
_SELDOM = 20_000

Assignments = Annotated[
    list[str] | None,
    typer.Argument(
        metavar="[NAME:=VALUE]...", help="Arguments, gestures.COMMAND or NODE.PARAMETER; see docs/tasks.md."
    ),
]

app = typer.Typer()
log = logging.getLogger("bci.tasks")


class ListingParts(SeveralFiles):
    """Its help ends with what is installed, which is looked up only then."""

    def format_epilog(self, ctx: Any, formatter: Any) -> None:
        from bci_bringup.catalogue import plugins_of

        kinds = {"TASK": "task", "source:=": "source", "scheme:=": "scheme", "decoder:=": "decoder"}
        with formatter.section("Installed (see bci plugins)"):
            formatter.write_dl([(word, ", ".join(plugins_of(kind))) for word, kind in kinds.items()])


@app.command(cls=ListingParts)
def run(
    task: Annotated[str, typer.Argument(help="Such as move_block, or a task's YAML file.")],
    assignments: Assignments = None,
) -> None:
    """Run a task until Ctrl-C, as ros2 launch would."""
    from bci_bringup.tasks.task import load_task

    require_ros()
    loaded = load_task(task, split_assignments(assignments or []))
    if not os.environ.get("ROS_DOMAIN_ID"):
        with suppress(BciError):
            claim_domain(range(1))  # so that a demo keeps out of it
    with TemporaryDirectory(prefix="bci-") as folder:
        _plan_and_supervise(loaded, Path(folder))


def _plan_and_supervise(task: "Task", folder: Path) -> tuple["Plan", bool]:
    """And whether a node brought the run to its end."""
    from bci_bringup.head_start import HeadStart

    if sys.stderr.isatty():
        log.info("Preparing %s", task.name)
    gc.set_threshold(_SELDOM)
    with HeadStart(task.arguments.ros_namespace, folder, bool(task.arguments.record)) as head_start:
        from bci_bringup.supervisor import supervise
        from bci_bringup.tasks.plan import make_plan

        plan = make_plan(task, folder)
        return plan, supervise(plan, head_start)


@app.command(cls=ListingParts)
@reads_files
def demo(
    reading: ReadOptions,
    task: Annotated[str, typer.Argument(help="The task to show, or its YAML file.")] = "move_block",
    assignments: Assignments = None,
    train: Annotated[
        list[Path] | None, typer.Option(metavar="FILE...", help="Recordings to train on.")
    ] = None,
    replay: Annotated[
        list[Path] | None,
        typer.Option(metavar="FILE...", help="Other recordings, for the operator to play back."),
    ] = None,
    seed: Annotated[int | None, typer.Option(min=0, help="For the simulated operator.  [default: 0]")] = None,
    rest: Annotated[
        float | None, typer.Option(metavar="SECONDS", help="A control run: only rest, so nothing may move.")
    ] = None,
    headless: Annotated[bool, typer.Option("--headless", help="Do not start the console.")] = False,
    as_json: AsJson = False,
) -> None:
    """Calibrate, then run a task with the simulated operator and robot, and score it."""
    require_ros()
    words = [task, *(assignments or [])]
    name = "move_block" if ":=" in task else words.pop(0)
    flags: dict[str, Any] = {
        "train": [*map(str, train or [])],
        "replay": [*map(str, replay or [])],
        "seed": seed,
    }
    flags |= {f"reading.{key}": value for key, value in reading.model_dump(exclude_defaults=True).items()}
    if headless:
        flags["console"] = False
    if rest is not None:
        flags |= {"simulated_operator.rest_only": True, "referee.time_limit_s": rest}
    given = split_assignments(words) | {key: value for key, value in flags.items() if value not in (None, [])}
    result = _attempt(name, given)
    print_json(result) if as_json else _show(result)
    raise typer.Exit(0 if result["success"] else 1)


def _attempt(name: str, given: dict[str, Any]) -> dict[str, Any]:
    from bci_bringup.tasks.task import load_task

    began = time.monotonic()
    with TemporaryDirectory(prefix="bci-") as folder:
        result_file = Path(folder, "result.json")
        task = load_task(name, given | {"referee.result_file": str(result_file)})
        if (task.arguments.source, task.arguments.robot) != (SIMULATED, SIMULATED):
            raise BciError(
                "a demo has the simulated operator and robot; for another source or robot use bci run"
            )
        if task.arguments.host != "both":
            raise BciError("a demo runs on one machine; for two use bci run")
        if not os.environ.get("ROS_DOMAIN_ID") and (domain := claim_domain(range(50))):
            log.info("Another task is running, so this demo uses ROS_DOMAIN_ID=%d", domain)
            os.environ["ROS_DOMAIN_ID"] = str(domain)
        plan, ended = _plan_and_supervise(task, Path(folder))
        if not (ended and result_file.exists()):
            raise typer.Exit(INTERRUPTED)
        return {
            "task": task.name,
            "signals": "recorded" if plan.recorded else "synthetic",
            **json.loads(result_file.read_text()),
            "total_seconds": round(time.monotonic() - began, 1),
            "gesture_map": plan.gestures,
        }


def _show(result: dict[str, Any]) -> None:
    outcome = "succeeded" if result["success"] else f"failed ({result['failure']})"
    print(f"{result['task']} {outcome}, on {result['signals']} signals and a simulated robot")
    figures = {name: value for name, value in result.items() if type(value) in (int, float)}
    for name, value in figures.items():
        print(f"  {name:<{max(map(len, figures))}}  {value:g}")
