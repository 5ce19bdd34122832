"""One node of a task, in the form that both `bci run` and `ros2 launch` start."""

import os
import sys
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Generic, Self, TypeVar

import yaml

from bci_bringup.tasks.task import Task, merge
from bci_core.errors import BciError
from bci_core.settings import GUARD, Settings, flatten, nest

S = TypeVar("S", bound=Settings)

ENVIRONMENT = {
    # The matrices are tiny, and idle BLAS threads would spin on the cores that the other nodes need.
    "OMP_NUM_THREADS": "1",
    "OPENBLAS_NUM_THREADS": "1",
}


@dataclass(frozen=True)
class NodeSpec(Generic[S]):
    package: str
    name: str
    """Of the node, and unless `executable` is set also of its module, which is PACKAGE.nodes.NAME."""

    settings: S
    executable: str = ""
    use_sim_time: bool = False
    stops_last: bool = False
    """It outlives the others at shutdown, to see the robot stop."""

    ends_run: bool = False
    """It may finish by itself, which is the run's normal end."""

    @classmethod
    def of(cls, task: Task, package: str, name: str, settings_type: type[S], /, **wiring: Any) -> Self:
        """The task's parameters for this node, and the `wiring` that follows from its arguments."""
        given = _with_global_parameters(task, name, settings_type, wiring)
        for key, field in settings_type.model_fields.items():
            if GUARD in field.metadata and key in given and given[key] in (None, "", {}):
                raise BciError(
                    f"{name}.{key} is empty, which does not lift the limit; give a value, or leave it out"
                )
        wired = flatten(wiring)
        for key, value in flatten(given).items():
            if wired.get(key, "") not in ("", value):
                raise BciError(f"{name}.{key} follows from the task's arguments, and cannot be set by itself")
        values = merge(wiring, given)
        return cls(package, name, settings_type.parse(values, f"parameters of {name}"))

    def but(self, **changes: Any) -> Self:
        return replace(self, **changes)

    @property
    def module(self) -> str:
        return f"{self.package}.nodes.{self.executable or self.name}"

    @property
    def program(self) -> list[str]:
        """What starts it, without ROS's arguments."""
        return _program(self.module)

    def write_parameters(self, folder: Path) -> Path:
        values = flatten(self.settings.model_dump(mode="json")) | {"use_sim_time": self.use_sim_time}
        path = folder / f"{self.name}.yaml"
        write_ros_parameters(path, values)
        return path


def ros_command(module: str, namespace: str, parameters: Path) -> list[str]:
    ros = ["--ros-args", "-r", f"__ns:={namespace}", "--params-file", str(parameters)]
    return [*_program(module), *ros]


def node_environment() -> dict[str, str]:
    return {"RCUTILS_CONSOLE_OUTPUT_FORMAT": "[{name}] {message}", **ENVIRONMENT, **os.environ}


def _program(module: str) -> list[str]:
    return [sys.executable, "-P", "-m", module]


def _with_global_parameters(
    task: Task, name: str, settings_type: type[Settings], wiring: dict[str, Any]
) -> dict[str, Any]:
    given = task.file.parameters.get(name, {})

    def objection(key: str, value: Any) -> str:
        try:
            settings_type.parse(merge(wiring, given) | {key: value}, name)
        except BciError as error:
            return str(error)
        return ""

    if outer := task.global_parameters.for_node(name, settings_type, {*wiring, *flatten(wiring)}, objection):
        given = merge(merge(given, nest(outer)), task.assigned.get(name, {}))
        for key in outer:
            task.global_parameters.note(name, key, flatten(given).get(key, "replaced by an argument"))
    return given


def write_ros_parameters(path: Path, values: dict[str, Any]) -> None:
    text = yaml.dump({"/**": {"ros__parameters": values}}, Dumper=_Quoting, allow_unicode=True)
    path.write_text(text, encoding="utf-8")


class _Quoting(yaml.SafeDumper):
    """Unquoted, ROS would read a label such as y or 1e3 as a truth value or a number."""


_Quoting.add_representer(
    str, lambda dumper, text: dumper.represent_scalar("tag:yaml.org,2002:str", text, '"')
)
