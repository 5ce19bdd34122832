"""A task as the user wants it: its YAML, under the user's config file, under the command line."""

import logging
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path
from typing import Any

import yaml
from pydantic import Field

from bci_bringup.tasks.arguments import Arguments
from bci_bringup.tasks.files import TASKS, anchored, find_task_file, is_task_file
from bci_bringup.tasks.global_parameters import GlobalParameters
from bci_core.errors import BciError
from bci_core.settings import Settings, nest
from bci_core.text import printable, read_yaml, refuse_newer

log = logging.getLogger("bci.tasks")

VERSION = 1
# Giving a step a new axis must not leave its old one in place.
_WHOLE_ENTRIES = ("steps", "drives")
CONFIG = Path(__file__).parents[1] / "config"
_SECTIONS = ("gestures", "scene", "goal")
_USUAL_DECODER = "face"


class TaskFile(Settings):
    """The format of our task files and of a user's config file, which gives only what it changes."""

    version: int = Field(ge=1)
    summary: str = ""
    bridge: str = ""
    hardware: str = ""
    simulation: str = ""
    scene: dict[str, Any] = Field(default_factory=dict)
    goal: dict[str, Any] = Field(default_factory=dict)
    arguments: dict[str, Any] = Field(default_factory=dict)
    default_gestures: dict[str, str] = Field(default_factory=dict)
    gestures: dict[str, str] = Field(default_factory=dict)
    parameters: dict[str, dict[str, Any]] = Field(default_factory=dict)


@dataclass(frozen=True)
class Task:
    name: str
    file: TaskFile
    arguments: Arguments
    assigned: dict[str, dict[str, Any]] = field(default_factory=dict)
    """The nodes' parameters that the command line gave. They are in `file` too."""

    global_parameters: GlobalParameters = field(default_factory=GlobalParameters, compare=False)
    """Those of an including launch file. They go over `file`, and under `assigned`."""

    own: TaskFile = field(default_factory=lambda: TaskFile(version=VERSION), compare=False)
    """The task's file by itself."""

    path: Path | None = field(default=None, compare=False)
    """Where that is, unless the task is installed."""


def task_names() -> list[str]:
    return list(TASKS)


@cache
def installed_tasks() -> dict[str, TaskFile]:
    """A broken one is left out, with a warning."""
    files = {}
    for name in TASKS:
        try:
            files[name] = load_task(name, {}).file
        except BciError as error:
            log.warning("%s", error)
    return files


def load_task(name: str, assignments: Mapping[str, Any]) -> Task:
    """`name` is an installed task's, or the path of a task file.

    An assignment is an argument, `gestures.COMMAND`, `scene.KEY`, `goal.KEY`, or `NODE.PARAMETER`.
    """
    short, path = find_task_file(name)
    content = _read(path)
    if not content.get("bridge"):
        raise BciError(f"{path} names no bridge, so it is no whole task; give changes to one as config:=FILE")
    content |= {
        key: anchored(content[key], path.parent) for key in ("arguments", "parameters") if key in content
    }
    return replace(task_from(short, content, assignments), path=path if is_task_file(name) else None)


def task_from(name: str, content: dict[str, Any], assignments: Mapping[str, Any]) -> Task:
    """`content` is that of a task file."""
    usual = {"arguments": {"decoder": _USUAL_DECODER}}
    return _configured(name, _over(usual, content), assignments)


def without_task(assignments: Mapping[str, Any]) -> Task:
    """The user's settings alone, for what only listens to a person."""
    return _configured("", {"version": VERSION, "arguments": {"source": "lsl"}}, assignments)


def _configured(name: str, content: dict[str, Any], assignments: Mapping[str, Any]) -> Task:
    own = TaskFile.parse(content, name)
    if config := assignments.get("config"):
        content = _over(content, _read(Path(config).expanduser()))
    dotted = nest({key: _typed(key, value) for key, value in assignments.items() if "." in key})
    given = {
        "arguments": {key: value for key, value in assignments.items() if "." not in key},
        **{section: dotted.pop(section, {}) for section in _SECTIONS},
        "parameters": dotted,
    }
    file = TaskFile.parse(_over(content, given), "arguments")
    return Task(name, file, Arguments.parse(file.arguments, "arguments"), dotted, own=own)


def _over(content: dict[str, Any], changes: dict[str, Any]) -> dict[str, Any]:
    if content.get("arguments", {}).get("fear") and changes.get("arguments", {}).get("fear") == "":
        raise BciError("fear is empty; give a model, or fear:=none to do without the monitor")
    if scheme := changes.get("arguments", {}).get("scheme"):
        changes = merge(changes, {"parameters": {"state_machine": {"scheme": scheme}}})
    if str(times := changes.get("arguments", {}).get("wake", 0)) in map(str, range(1, 9)):
        changes = merge(changes, {"parameters": {"state_machine": {"wake": {"times": int(times)}}}})
    before, after = (one.get("parameters", {}).get("state_machine", {}) for one in (content, changes))
    if after.get("scheme") not in (None, before.get("scheme")) and "options" in before:
        content = merge(content, {"parameters": {"state_machine": {"options": None}}})
        del content["parameters"]["state_machine"]["options"]  # they were the other scheme's
    return merge(content, changes)


def merge(base: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    merged = dict(base)
    for key, value in changes.items():
        both = isinstance(value, Mapping) and isinstance(base.get(key), Mapping)
        if both and key in _WHOLE_ENTRIES:
            merged[key] = {**base[key], **value}
        else:
            merged[key] = merge(base[key], value) if both else value
    return merged


def _read(path: Path) -> dict[str, Any]:
    # A section whose lines are all commented out reads as None.
    content = {key: value for key, value in read_yaml(path).items() if value is not None}
    version = content.get("version")
    if version is None:
        raise BciError(f"{path} has no version; begin it with the line `version: {VERSION}`")
    refuse_newer(path, version, VERSION)
    file = TaskFile.parse(content, str(path))
    Arguments.parse(file.arguments, f"{path}: arguments")
    return file.model_dump(exclude_unset=True)


def _typed(key: str, value: Any) -> Any:
    """The settings classes turn text into numbers themselves, so only a list needs reading here."""
    if key.startswith("gestures.") or not (isinstance(value, str) and value.startswith("[")):
        return value
    try:
        return yaml.load(value, yaml.BaseLoader)
    except (yaml.YAMLError, RecursionError):
        raise BciError(f"{key}: {printable(value)} is not a list such as [1, 2, 3]") from None
