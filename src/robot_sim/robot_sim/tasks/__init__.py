"""For each task: its simulated world, how a person would go about it, and how it is scored."""

from dataclasses import dataclass
from importlib import import_module
from typing import TYPE_CHECKING, Protocol

from bci_core.errors import BciError
from robot_sim.scene import Scene
from robot_sim.settings import SimulatorSettings

if TYPE_CHECKING:
    from robot_sim.worlds.arm import ArmWorld

_TASKS = ("move_block",)


@dataclass(frozen=True)
class Wish:
    """The command that the operator wants next; `many` when so many are needed that holding pays."""

    command: str
    many: bool = False


class Judge(Protocol):
    def watch(self, scene: Scene) -> None: ...

    @property
    def over(self) -> bool:
        """Nothing is left to do but to switch off."""

    @property
    def failure(self) -> str:
        """Why the task is not achieved as things stand, or ""."""

    def figures(self) -> dict[str, float]: ...


class Task(Protocol):
    """What each module of this package provides."""

    def world(self, settings: SimulatorSettings) -> "ArmWorld": ...

    def wish(self, scene: Scene) -> Wish | None:
        """None when nothing is left to do."""

    def judge(self) -> Judge: ...


def find_task(name: str) -> Task:
    if name not in _TASKS:
        raise BciError(f'the simulator has no task "{name}"; choose from {", ".join(_TASKS)}')
    return import_module(f"{__name__}.{name}")
