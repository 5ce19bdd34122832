"""`bci replay`."""

import os
import uuid
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Annotated, Any

import typer

from bci_bringup.cli.commands.tasks import INTERRUPTED, Assignments
from bci_bringup.cli.output import AsJson, print_json
from bci_bringup.ros_environment import require_ros
from bci_bringup.tasks.arguments import NO_ROBOT, split_assignments
from bci_core.errors import BciError
from bci_core.network import claim_domain
from bci_core.text import printable

app = typer.Typer()


@app.command()
def replay(
    bag: Annotated[Path, typer.Argument(help="The bag's folder, or its one file.")],
    assignments: Assignments = None,
    task: Annotated[
        str, typer.Option(help="A name or a file; by default the bag's, or else move_block.")
    ] = "",
    model: Annotated[Path | None, typer.Option(help="By default the one kept with the bag.")] = None,
    speed: Annotated[float, typer.Option(help="The highest replay speed, in times real time.")] = 1.0,
    as_json: AsJson = False,
) -> None:
    """Decode a bag again, with no robot, and compare the commands. Exits with 1 if they differ."""
    from bci_acquisition.bags.comparison import compare_commands
    from bci_acquisition.bags.reader import Bag
    from bci_bringup.supervisor import supervise
    from bci_bringup.tasks.bags import task_of_bag
    from bci_bringup.tasks.plan import make_plan
    from bci_bringup.tasks.task import load_task

    require_ros()
    original = Bag(bag)
    given = split_assignments(assignments or []) | ({"model": str(model)} if model else {})
    # A namespace of its own keeps the commands from any robot that is running, and a domain the clock.
    fixed = {"source": str(bag.resolve()), "robot": NO_ROBOT, "namespace": f"replay_{uuid.uuid4().hex[:8]}"}
    if taken := [name for name in given if name in (*fixed, "record", "player.loop")]:
        raise BciError(f"bci replay sets {taken[0]} itself; to choose it, use bci run TASK source:=BAG")
    os.environ["ROS_DOMAIN_ID"] = str(claim_domain(range(50, 60)))
    with TemporaryDirectory(prefix="bci-") as folder:
        copy = Path(folder, "replay")
        given = {"speed": speed, **given, **fixed, "record": str(copy)}
        loaded = load_task(task, given) if task else task_of_bag(original, given)
        if not supervise(make_plan(loaded, Path(folder))):
            raise typer.Exit(INTERRUPTED)
        result = compare_commands(original, Bag(copy))
    print_json(result) if as_json else _show(result)
    raise typer.Exit(1 if result["same"] is False else 0)


def _show(result: dict[str, Any]) -> None:
    recorded, replayed = (
        {command["time"]: command["name"] + " (held)" * command["repeat"] for command in result[side]}
        for side in ("recorded", "replayed")
    )
    print(f"{'time (s)':>9}  {'recorded':<20}replayed")
    for time in sorted(recorded | replayed):
        print(f"{time:9.3f}  {printable(recorded.get(time, '-')):<20}{printable(replayed.get(time, '-'))}")
    verdicts = {
        True: "the same as recorded",
        False: f"which differ from the {len(result['recorded'])} recorded",
        None: "and the bag holds no run to compare them with",
    }
    print(f"{len(result['replayed'])} commands, {verdicts[result['same']]}")
