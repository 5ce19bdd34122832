"""A module for each task: how a person would go about it, and how it is scored."""

from dataclasses import dataclass
from typing import Protocol, runtime_checkable

from bci_core.choices import Choices
from bci_core.messages import ControlState, TaskProgress
from bci_core.plugins import Plugins
from robot_sim.scene import Scene

SIMULATIONS = Plugins("bci.simulations", "simulation", needs=("judge",))


@dataclass(frozen=True)
class IntendedCommand:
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


@runtime_checkable
class ProgressJudge(Judge, Protocol):
    """One that tells the person what is to be done next. It is asked only once it has seen the scene."""

    def progress(self) -> TaskProgress: ...


@runtime_checkable
class StopJudge(Judge, Protocol):
    """Of a task whose aim is a stop. It is `over` without switching off."""

    def on_state(self, status: ControlState, now: float) -> None: ...

    @property
    def expected(self) -> bool:
        """The present stop is of the kind that the task is about."""

    @property
    def wants_rearm(self) -> bool: ...


class Strategy(Protocol):
    def __call__(self, scene: Scene, /) -> IntendedCommand | None:
        """None when nothing is left to do. It is asked often, so asking twice must change nothing."""


@runtime_checkable
class Reader(Protocol):
    """A strategy that also reads the page: the options, and how long each step would be."""

    def read(self, choices: Choices) -> None: ...


class StepReader:
    """`sizes` has the length of each command's next step, where the scheme varies it."""

    def __init__(self) -> None:
        self.sizes: dict[str, float] = {}

    def read(self, choices: Choices) -> None:
        sizes = zip(choices.commands, choices.step_sizes, strict=False)
        self.sizes = {command: size for command, size in sizes if size}


class Task(Protocol):
    """What a simulation's module provides. A task with flicker has no strategy.

    One in which objects are moved may have `moves()`, which gives the `Moves` of robot_sim.moves.
    """

    def strategy(self) -> Strategy: ...

    def judge(self) -> Judge: ...


def find_task(name: str) -> Task:
    task: Task = SIMULATIONS.load(name)
    return task
