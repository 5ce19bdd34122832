"""Task files: the installed ones by name, and any other by its path."""

import re
from pathlib import Path
from typing import Any

from bci_core.errors import BciError
from bci_core.plugins import Plugins

TASKS = Plugins("bci.tasks", "task")
SUFFIXES = (".yaml", ".yml")

_PATHS = (
    *("model", "train", "replay", "record", "fear", "file", "events", "attachments"),
    *("calibration", "segmenter", "photo", "profiles", "protocols", "bags", "result_file"),
)
_NAMES_OR_PATHS = ("source", "description")


def is_task_file(word: str) -> bool:
    return word not in TASKS and (word.lower().endswith(SUFFIXES) or "/" in word)


def find_task_file(word: str) -> tuple[str, Path]:
    """The task's name and its file. An entry point names the package or module beside which NAME.yaml is."""
    if is_task_file(word):
        path = Path(word).expanduser().absolute()
        if not path.is_file():
            raise BciError(f"there is no task file {word}")
        # The name becomes part of ROS parameters' names.
        return re.sub(r"[^\w-]", "_", path.stem), path
    if word not in TASKS:
        raise BciError(f'there is no task "{word}"; choose from {", ".join(TASKS)}, or give a YAML file')
    home = TASKS.load(word)
    folders = getattr(home, "__path__", None) or [Path(getattr(home, "__file__", "")).parent]
    for path in (Path(folder, word + suffix) for folder in folders for suffix in SUFFIXES):
        if path.is_file():
            return word, path
    raise BciError(f'{TASKS.package_of(word)} offers the task "{word}", but {TASKS[word]} has no {word}.yaml')


def anchored(value: Any, folder: Path, key: str = "") -> Any:
    """`value` with its relative paths made to start from `folder`. In a plugin's options they begin ./"""
    if isinstance(value, dict):
        return {
            name: one if name == "phrases" else anchored(one, folder, name) for name, one in value.items()
        }
    if key in ("train", "replay") and isinstance(value, str) and "," in value:
        value = value.split(",")
    if isinstance(value, list):
        return [anchored(one, folder, key) for one in value]
    if not isinstance(value, str) or value in ("", "sim", "none") or value.startswith("~"):
        return value
    if key == "description" and value.rpartition("/")[2] == "robot_description":
        return value
    unlike_a_name = "/" in value or "." in value or (folder / value / "metadata.yaml").is_file()
    is_path = key in _PATHS or (key in _NAMES_OR_PATHS and unlike_a_name) or value.startswith(("./", "../"))
    return str(folder / value) if is_path else value
