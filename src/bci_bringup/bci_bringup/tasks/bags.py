"""The nodes that record a run and replay a bag, and what a bag keeps so that it replays by itself."""

import json
import logging
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from bci_acquisition.bags.reader import Bag, is_bag
from bci_acquisition.bags.settings import PlayerSettings, RecorderSettings
from bci_acquisition.bags.writer import ATTACHMENTS, check_unused
from bci_bringup.tasks.arguments import NO_ROBOT, SIMULATED
from bci_bringup.tasks.files import is_task_file
from bci_bringup.tasks.gestures import UNUSED
from bci_bringup.tasks.node_spec import NodeSpec
from bci_bringup.tasks.robots import is_real
from bci_bringup.tasks.schemes import roles_of
from bci_bringup.tasks.sources import is_live, played_file
from bci_bringup.tasks.task import Task, TaskFile, load_task, merge, task_from
from bci_core.errors import BciError
from bci_decoding.model import load_model
from bci_intent_fsm.settings import StateMachineSettings

log = logging.getLogger("bci.tasks")

_SAFETY_LIMITS = (
    "timeout_s",
    "pause_s",
    "stop_after_s",
    "command_lifetime_s",
    "idle_s",
    "longest_hold_s",
    "nudge_s",
)


def replays_bag(task: Task) -> bool:
    path = played_file(task)
    return path is not None and is_bag(path)


def task_of_bag(bag: Bag, assignments: Mapping[str, Any]) -> Task:
    """The installed task that it names, or the task file that it keeps."""
    name = bag.notes.get("task", "move_block")
    if "task_file" in bag.notes:
        kept = TaskFile.parse(_json_note(bag, "task_file"), f"{bag.path}: custom_data: task_file")
        return task_from(name, _for_a_replay(kept), assignments)
    if is_task_file(name):
        raise BciError(f"{bag.path} names a file as its task; if you trust that, give it with --task")
    return load_task(name, assignments)


def _for_a_replay(file: TaskFile) -> dict[str, Any]:
    """What decides the commands, and no more: a bag that someone sent must not serve pages or write files."""
    parameters = {
        name: values
        for name, values in file.parameters.items()
        if name == "state_machine" or name.endswith("_bridge")
    }
    kept = {"version", "summary", "bridge", "default_gestures", "gestures"}
    return file.model_dump(include=kept) | {"parameters": parameters}


def with_bag_defaults(task: Task) -> Task:
    """The task, with what the user left open filled in from the bag that it replays."""
    if (bag := _played_bag(task)) is None or task.arguments.train:
        return task
    if not task.arguments.model:
        kept = bag.folder / ATTACHMENTS / Path(bag.notes.get("model", "")).name
        if "model" not in bag.notes or not kept.exists():
            raise BciError(f"{bag.path} has no model with it; give one as model:=FILE")
        task = replace(task, arguments=task.arguments.model_copy(update={"model": str(kept)}))
    if bag.notes.get("task") != task.name or "state_machine" not in bag.notes:
        return task
    return _with_state_machine(task, _recorded_state_machine(bag))


def _played_bag(task: Task) -> Bag | None:
    path = played_file(task)
    return Bag(path) if path and is_bag(path) else None


def _recorded_state_machine(bag: Bag) -> StateMachineSettings:
    recorded = StateMachineSettings.parse(
        _json_note(bag, "state_machine"), f"{bag.path}: custom_data: state_machine"
    )
    # A run that did not know these limits had none.
    return recorded.model_copy(
        update=dict.fromkeys({"idle_s", "longest_hold_s"} - recorded.model_fields_set, 0.0)
    )


def _json_note(bag: Bag, key: str) -> Any:
    try:
        return json.loads(bag.notes[key])
    except (ValueError, RecursionError) as error:
        raise BciError(f"{bag.path}: custom_data: {key} is not JSON: {error}") from None


def _with_state_machine(task: Task, recorded: StateMachineSettings) -> Task:
    """The live run's settings go over the task's own, and under those that the user has changed."""
    gestures = task.file.gestures
    given = task.file.parameters.get("state_machine", {})
    changes = _changes(given, task.own.parameters.get("state_machine", {}))
    same_scheme = changes.get("scheme", recorded.scheme_name) == recorded.scheme_name
    if (
        same_scheme
        and not task.arguments.use
        and set(recorded.gestures.values())
        <= set(load_model(Path(task.arguments.model).expanduser()).reliability)
    ):
        roles = [*task.file.default_gestures, *roles_of(recorded)]
        unused = [role for role in roles if role not in recorded.commands]
        gestures = {**dict.fromkeys(unused, UNUSED), **recorded.gestures, **gestures}
    # A file that someone sent must not loosen what guards a real robot.
    left_out = {"gestures", "interlocks", *(_SAFETY_LIMITS if is_real(task) else ())}
    left_out |= set() if same_scheme else {"options"}
    left_out |= {"scheme", "options", "commands", "wake"} if task.arguments.use else set()
    values = merge(recorded.model_dump(exclude=left_out), changes)
    # The task's own options may be another scheme's than the run's.
    own = {key: value for key, value in given.items() if key != "options" or not same_scheme}
    parameters = task.file.parameters | {"state_machine": merge(own, values)}
    return replace(task, file=task.file.model_copy(update={"gestures": gestures, "parameters": parameters}))


def _changes(values: dict[str, Any], usual: dict[str, Any]) -> dict[str, Any]:
    return {
        key: _changes(value, usual.get(key, {})) if isinstance(value, dict) else value
        for key, value in values.items()
        if value != usual.get(key)
    }


def player_nodes(task: Task, interlocks: tuple[str, ...]) -> list[NodeSpec[Any]]:
    arguments = task.arguments
    player = NodeSpec.of(
        task,
        "bci_acquisition",
        "player",
        PlayerSettings,
        bag=str(played_file(task)),
        speed=arguments.speed,
        rearm=not is_real(task),  # a recorded re-arm could undo a person's stop
        interlocks=interlocks,
        wait_for=["recorder"] * bool(arguments.record) + ["fear_monitor"] * bool(arguments.fear),
    )
    if arguments.robot != NO_ROBOT and player.settings.speed != 1:
        log.warning("the robot moves in real time, so at this speed it will not move as it did")
    return [player.but(ends_run=True)]


def recorder_nodes(
    task: Task, model: Path, gestures: dict[str, str], recorded: bool = True, commands: tuple[str, ...] = ()
) -> list[NodeSpec[Any]]:
    """`recorded` is whether the trials that the simulated operator may replay are a person's."""
    if not task.arguments.record:
        return []
    folder = Path(task.arguments.record).expanduser().resolve()
    check_unused(folder)
    machine = NodeSpec.of(task, "bci_intent_fsm", "state_machine", StateMachineSettings, gestures=gestures)
    settled = machine.settings.model_copy(update={"commands": commands})
    notes = {"task": task.name, "model": model.name, "state_machine": settled.model_dump_json()}
    notes["signals"] = "live" if is_live(task) else "recorded"
    if task.path:
        notes["task_file"] = json.dumps(_for_a_replay(task.file), default=str)
    if task.arguments.source == SIMULATED and not (task.arguments.replay and recorded):
        notes["synthetic"] = "true"
    elif (bag := _played_bag(task)) and "synthetic" in bag.notes:
        notes["synthetic"] = bag.notes["synthetic"]
    recorder = NodeSpec.of(
        task, "bci_acquisition", "recorder", RecorderSettings, folder=str(folder), notes=notes
    )
    # After the user's own attachments are known, since a list would replace this one.
    attachments = (str(model), *recorder.settings.attachments)
    settings = recorder.settings.model_copy(update={"attachments": attachments})
    return [recorder.but(settings=settings, stops_last=True)]
