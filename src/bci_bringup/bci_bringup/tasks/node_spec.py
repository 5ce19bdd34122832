"""One node of a task, in the form that both `bci run` and `ros2 launch` start."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Generic, Self, TypeVar

import yaml

from bci_bringup.tasks.task import Task, merge
from bci_core.errors import BciError
from bci_core.settings import Settings, flatten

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
    """Of the node, and unless `executable` is set also of its executable and its module."""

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
        given = task.file.parameters.get(name, {})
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

    def write_parameters(self, folder: Path) -> Path:
        values = flatten(self.settings.model_dump(mode="json")) | {"use_sim_time": self.use_sim_time}
        path = folder / f"{self.name}.yaml"
        write_ros_parameters(path, values)
        return path


def write_ros_parameters(path: Path, values: dict[str, Any]) -> None:
    text = yaml.dump({"/**": {"ros__parameters": values}}, Dumper=_Quoting, allow_unicode=True)
    path.write_text(text, encoding="utf-8")


class _Quoting(yaml.SafeDumper):
    """Unquoted, ROS would read a label such as y or 1e3 as a truth value or a number."""


_Quoting.add_representer(
    str, lambda dumper, text: dumper.represent_scalar("tag:yaml.org,2002:str", text, '"')
)
