"""The console's node: beside a task, or on its own, where it starts the rest."""

import sys
from collections.abc import Mapping, Sequence
from contextlib import suppress
from itertools import chain
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from bci_bringup.tasks.arguments import NO_ROBOT, SIMULATED
from bci_bringup.tasks.node_spec import NodeSpec
from bci_bringup.tasks.robots import Robot, plan_robot
from bci_bringup.tasks.schemes import needed_gestures
from bci_bringup.tasks.sources import is_live
from bci_bringup.tasks.task import CONFIG, Task, TaskFile, installed_tasks, load_task
from bci_console.calibrate.protocols import read_protocol
from bci_console.settings import ConsoleSettings
from bci_core.errors import BciError
from bci_decoding.decoders import DECODERS
from bci_intent_fsm.schemes import SCHEMES

_COMMAND = (sys.executable, "-P", "-m", "bci_bringup.cli.main")
_FIRST_PROTOCOLS = ("short", "few", "armband")
_CHOSEN_ON_THE_PAGE = ("model", "train", "replay", "record", "decoder")
_OF_GESTURES = ("scheme", "gestures.", "state_machine.criteria.")


def console_node(task: Task, **wiring: Any) -> NodeSpec[ConsoleSettings]:
    simulated = task.arguments.source == SIMULATED
    signals = (
        "synthetic" if simulated and not task.arguments.replay else "live" if is_live(task) else "recorded"
    )
    wiring |= {"command": _COMMAND, "simulated_person": simulated, "signals": signals, "task": task.name}
    node = NodeSpec.of(task, "bci_console", "console", ConsoleSettings, **wiring)
    own = [Path(path).expanduser().resolve() for path in node.settings.protocols]
    for path in own:
        # A mistake shows now, not after the person has sat through it.
        if (decoder := read_protocol(path).decoder) not in DECODERS:
            raise BciError(f'{path}: there is no decoder "{decoder}"; choose from {", ".join(DECODERS)}')
    names = {path.stem for path in own}
    ours = [CONFIG / "protocols" / f"{name}.yaml" for name in _FIRST_PROTOCOLS]
    ours += sorted(set(CONFIG.glob("protocols/*.yaml")) - set(ours))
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
        "tasks": _with_skips(tasks, assignments),
    }
    return console_node(task, workbench=workbench)


def _choice(name: str, file: TaskFile, path: str, assignments: Mapping[str, str]) -> dict[str, Any]:
    """The page asks for a gesture for each role of the scheme. `takes` are what assignments may name."""
    roles, schemes, takes = list(file.default_gestures), {}, None
    with suppress(BciError):  # the page shows it if this task is started
        # Without those of the gestures, which may be meant for other tasks.
        given = {key: value for key, value in assignments.items() if not key.startswith(_OF_GESTURES)}
        task, robot = _planned(path or name, given := given | {"source": "lsl"})
        for scheme in SCHEMES:
            with suppress(BciError):
                other = load_task(path or name, given | {"scheme": scheme})
                schemes[scheme] = list(needed_gestures(other, robot))
        if own := assignments.get("scheme") or task.file.parameters.get("state_machine", {}).get("scheme"):
            roles = schemes.get(own, roles)
        roles = roles or list(needed_gestures(task, robot))
        nodes = (robot.bridge, *robot.partners.values(), *robot.vision)
        takes = {node.name for node in nodes} | {f"scheme:={scheme}" for scheme in schemes}
        takes |= {f"gestures.{role}" for role in (*robot.commands, *roles, *chain(*schemes.values()))}
    # A simulated person has the task's own monitor.
    darts = (file.parameters.get("arm_bridge", {}).get("routine") or {}).get("sudden")
    frightens = bool(darts) and assignments.get("source") != SIMULATED
    choice = {"summary": file.summary, "commands": roles, "file": path, "schemes": schemes}
    return choice | {"takes": takes, "frightens": frightens}


def _planned(name: str, given: dict[str, str]) -> tuple[Task, Robot]:
    """With the first robot that it can have. The simulator's plan is the slowest to load."""
    for robot in dict.fromkeys((given.get("robot", NO_ROBOT), NO_ROBOT, SIMULATED)):
        with suppress(BciError), TemporaryDirectory(prefix="bci-") as folder:
            task = load_task(name, given | {"robot": robot})
            return task, plan_robot(task, Path(folder), use_sim_time=False)
    raise BciError(f"{name} cannot be planned")


def _with_skips(tasks: dict[str, dict[str, Any]], assignments: Mapping[str, str]) -> dict[str, Any]:
    """A task skips what only other tasks take. What none takes is a mistake, which each of them names."""

    def subject(key: str) -> str:
        if key == "scheme":
            return f"scheme:={assignments[key]}"
        role = key.removeprefix("gestures.").removeprefix("state_machine.criteria.")
        return key.partition(".")[0] if role == key else f"gestures.{role}"

    takes = {name: choice.pop("takes") for name, choice in tasks.items()}
    known = set().union(*filter(None, takes.values()))
    for name, choice in tasks.items():
        choice["skips"] = [key for key in assignments if subject(key) in known - (takes[name] or known)]
    return tasks
