"""A bridge's plugin is a module whose `plan(task, folder)` gives the robot's nodes. A task names it."""

from dataclasses import dataclass, field, replace
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from bci_bringup.tasks.arguments import NO_ROBOT, SIMULATED
from bci_bringup.tasks.node_spec import NodeSpec
from bci_bringup.tasks.sources import is_live
from bci_bringup.tasks.task import Task
from bci_core.errors import BciError
from bci_core.plugins import Plugins
from robot_bridges.axes import Opposites

BRIDGES = Plugins("bci.bridges", "bridge", needs=("plan",))


@dataclass(frozen=True)
class Robot:
    bridge: NodeSpec[Any]
    simulator: NodeSpec[Any] | None
    """Needed only if the task `is_simulated`."""

    commands: tuple[str, ...]
    """What the bridge can do."""

    interlock: str
    """The name under which the bridge reports."""

    held: tuple[str, ...] = ()
    """The commands that last while their gesture is held."""

    slows: bool = False
    """Whether the bridge obeys `Permit.pace`."""

    partners: dict[str, NodeSpec[Any]] = field(default_factory=dict)
    """Further bridges of the same robot, by the names under which they report."""

    vision: tuple[NodeSpec[Any], ...] = ()
    """The nodes that find the bridge's workpieces, and their cameras."""

    nodes: tuple[NodeSpec[Any], ...] = ()
    """Those that this run starts."""

    interlocks: tuple[str, ...] = ()

    guards: dict[str, NodeSpec[Any]] = field(default_factory=dict)
    """Like `partners`, but they take the bridge's parameters, and act only when it has died."""

    axes: dict[str, Opposites] = field(default_factory=dict)
    """Pairs of commands that move opposite ways."""

    confirmed: tuple[str, ...] = ()
    """The commands that let go of something. A scheme with a highlight asks before it gives one."""

    offers: bool = False
    """Whether the bridge publishes what can be chosen now, in place of fixed `commands`."""

    proportional: bool = False
    """Whether the bridge needs the decoder's `strength`."""

    optional: tuple[str, ...] = ()
    """Nodes that a task may give parameters for, though this run does without them."""


def plan_robot(task: Task, folder: Path, use_sim_time: bool) -> Robot:
    _check_pairing(task)
    robot: Robot = _planned(task, folder)
    reporting = {robot.interlock: robot.bridge, **robot.partners, **robot.guards}
    bridges = tuple(one.but(use_sim_time=use_sim_time) for one in reporting.values())
    interlocks = tuple(reporting)
    vision = tuple(one.but(use_sim_time=use_sim_time) for one in robot.vision)
    if is_simulated(task):
        if robot.simulator is None:
            raise BciError(
                f'the bridge "{task.file.bridge}" has no simulator; give robot:=real or robot:=none'
            )
        if (task.file.scene or task.file.goal) and not hasattr(robot.simulator.settings, "scene"):
            raise BciError(f"{task.name}: {robot.simulator.name} takes no scene or goal; the arm's does")
        nodes = (*bridges, *vision, robot.simulator.but(stops_last=True))
        return replace(robot, nodes=nodes, interlocks=("simulator", *interlocks))
    if task.arguments.robot == NO_ROBOT:
        return robot
    return replace(robot, nodes=(*bridges, *vision), interlocks=interlocks)


def is_simulated(task: Task) -> bool:
    return task.arguments.robot == SIMULATED


def is_real(task: Task) -> bool:
    return task.arguments.robot not in (SIMULATED, NO_ROBOT)


def serial_port(task: Task, folder: Path) -> str:
    """The real device's port, or else a path for the simulator's, whatever a config file says."""
    if not is_real(task):
        return str(folder / "serial")
    if not task.arguments.port:
        raise BciError(f"robot:={task.arguments.robot} needs its serial port, as in port:=/dev/ttyUSB0")
    return task.arguments.port


def _planned(task: Task, folder: Path) -> Robot:
    name, plan = task.file.bridge, BRIDGES.load(task.file.bridge).plan
    try:
        robot: Robot = plan(task, folder)
        # By these endings the console tells the person whether the robot is a real one.
        endings = {robot.bridge.name: "_bridge"} | (
            {robot.simulator.name: "_simulator"} if robot.simulator else {}
        )
        for node, ending in endings.items():
            if not node.endswith(ending):
                raise ValueError(f'the name of its node "{node}" must end with {ending}')
        for spec in (robot.bridge, *robot.partners.values(), *robot.guards.values()):
            if not find_spec(spec.module):
                raise ValueError(f"there is no module {spec.module} for its node")
    except (BciError, OSError):
        raise
    except Exception as error:
        raise BciError(
            f'the bridge "{name}" of {BRIDGES.package_of(name)} failed ({type(error).__name__}: {error})'
        ) from error
    return robot


def _check_pairing(task: Task) -> None:
    """Only a person's live signal moves a real robot, unless the user says otherwise."""
    arguments = task.arguments
    robots = dict.fromkeys((SIMULATED, NO_ROBOT, "real", task.file.hardware or "real"))
    if arguments.robot not in robots:
        raise BciError(f'{task.name} has no robot "{arguments.robot}"; choose from {", ".join(robots)}')
    if arguments.source == SIMULATED and arguments.robot != SIMULATED:
        raise BciError(
            f"the simulated operator sees only the simulated robot; robot:={arguments.robot} needs source:="
        )
    if is_real(task) and not is_live(task) and not arguments.replay_moves_robot:
        raise BciError(
            "a recording would move the real robot; if you mean that, add replay_moves_robot:=true"
        )
