"""The console's node: beside a task, or on its own, where it starts the rest."""

import sys
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from bci_bringup.tasks.arguments import NO_ROBOT, SIMULATED
from bci_bringup.tasks.node_spec import NodeSpec
from bci_bringup.tasks.robots import plan_robot
from bci_bringup.tasks.schemes import needed_gestures
from bci_bringup.tasks.task import CONFIG, Task, TaskFile, installed_tasks, load_task
from bci_console.calibrate.protocols import read_protocol
from bci_console.settings import ConsoleSettings
from bci_core.errors import BciError
from bci_decoding.decoders import DECODERS

_COMMAND = (sys.executable, "-P", "-m", "bci_bringup.cli.main")
_FIRST_PROTOCOL = "short"
_CHOSEN_ON_THE_PAGE = ("model", "train", "replay", "record", "decoder")


def console_node(task: Task, **wiring: Any) -> NodeSpec[ConsoleSettings]:
    wiring |= {"command": _COMMAND, "simulated_person": task.arguments.source == SIMULATED}
    node = NodeSpec.of(task, "bci_console", "console", ConsoleSettings, **wiring)
    own = [Path(path).expanduser().resolve() for path in node.settings.protocols]
    for path in own:
        # A mistake shows now, not after the person has sat through it.
        if (decoder := read_protocol(path).decoder) not in DECODERS:
            raise BciError(f'{path}: there is no decoder "{decoder}"; choose from {", ".join(DECODERS)}')
    names = {path.stem for path in own}
    ours = sorted(CONFIG.glob("protocols/*.yaml"), key=lambda path: (path.stem != _FIRST_PROTOCOL, path.stem))
    bags = [*([task.arguments.record] if task.arguments.record else []), *node.settings.bags]
    changes = {
        "protocols": tuple(map(str, [*own, *(path for path in ours if path.stem not in names)])),
        "bags": tuple(str(Path(bag).expanduser().resolve()) for bag in bags),
    }
    return node.but(settings=node.settings.model_copy(update=changes))


def workbench_node(
    task: Task, assignments: Mapping[str, str], files: Sequence[str] = ()
) -> NodeSpec[ConsoleSettings]:
    """`assignments` go to every source and task that the page starts. It offers the task `files` too."""
    arguments = task.arguments
    if given := [name for name in _CHOSEN_ON_THE_PAGE if getattr(arguments, name)]:
        raise BciError(f"the console keeps models and runs in the profile, so it takes no {given[0]}:=")
    own = [load_task(file, {}) for file in files]
    tasks = {name: _choice(name, file, "", assignments) for name, file in installed_tasks().items()}
    tasks |= {one.name: _choice(one.name, one.file, str(one.path or ""), assignments) for one in own}
    passed_on = {"source": arguments.source, **assignments}
    workbench = {
        "assignments": [
            f"{key}:={value}" for key, value in passed_on.items() if not key.startswith("console.")
        ],
        "choose_stream": arguments.source == "lsl" and not arguments.stream,
        "robot": "" if arguments.robot in (SIMULATED, NO_ROBOT) else arguments.robot,
        "tasks": tasks,
    }
    return console_node(task, workbench=workbench)


def _choice(name: str, file: TaskFile, path: str, assignments: Mapping[str, str]) -> dict[str, Any]:
    """The page asks for a gesture for each role of the scheme that the task will have."""
    roles = list(file.default_gestures)
    with suppress(BciError):  # the page shows it if this task is started
        task = load_task(path or name, assignments)
        if task.file.parameters.get("state_machine", {}).get("scheme") or not roles:
            arguments = task.arguments.model_copy(update={"source": "lsl", "robot": NO_ROBOT})
            robot = plan_robot(replace(task, arguments=arguments), Path(), use_sim_time=False)
            roles = list(needed_gestures(task, robot))
    return {"summary": file.summary, "commands": roles, "file": path}
