"""The one description of a task's nodes, which `bci run`, `bci demo` and the launch files all start."""

import logging
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from bci_bringup.tasks.arguments import SIMULATED, Arguments
from bci_bringup.tasks.bags import player_nodes, recorder_nodes, replays_bag, with_bag_defaults
from bci_bringup.tasks.calibration import calibrate_task
from bci_bringup.tasks.console import console_node
from bci_bringup.tasks.fear import fear_nodes, with_fear_model
from bci_bringup.tasks.flicker import with_flicker
from bci_bringup.tasks.gestures import assign_gestures
from bci_bringup.tasks.hosts import peer_environment, this_hosts_share
from bci_bringup.tasks.node_spec import NodeSpec
from bci_bringup.tasks.robots import Robot, plan_robot
from bci_bringup.tasks.rviz import Viewer, require_rviz, viewers, visuals_nodes
from bci_bringup.tasks.sources import source_nodes
from bci_bringup.tasks.task import Task
from bci_console.settings import SpeechSettings
from bci_core.errors import BciError
from bci_core.messages import FEAR, RELEASE
from bci_decoding.settings import DecoderSettings
from bci_intent_fsm.settings import SWITCH, StateMachineSettings

log = logging.getLogger("bci.tasks")

_EVERY_TASK = (
    "acquisition",
    "console",
    "decoder",
    "fear_monitor",
    "player",
    "reading",
    "recorder",
    "referee",
    "simulated_operator",
    "speech",
    "state_machine",
    "visuals",
)


@dataclass(frozen=True)
class Plan:
    nodes: list[NodeSpec[Any]]
    namespace: str
    folder: Path
    """Holds what lasts only as long as the run."""

    gestures: dict[str, str]
    recorded: bool
    """Whether the simulated operator emits recorded trials."""

    viewers: tuple[Viewer, ...] = ()

    environment: dict[str, str] = field(default_factory=dict)
    """For every process of the run, whatever the user's own says."""


def make_plan(task: Task, folder: Path) -> Plan:
    """Checks what it can before training, which is the slow part."""
    task = with_bag_defaults(task)
    from_bag = replays_bag(task)
    _check_relevance(task.arguments, from_bag)
    environment = peer_environment(task)
    robot = plan_robot(task, folder, use_sim_time=from_bag)
    own = (node.name for node in (robot.bridge, *robot.partners.values(), robot.simulator, *robot.vision))
    _check_names("parameters", task.file.parameters, (*_EVERY_TASK, *own))
    _check_scheme(task, plan_machine(task, robot, {SWITCH: SWITCH}).settings, robot)
    speech = NodeSpec.of(task, "bci_console", "speech", SpeechSettings)
    console = [console_node(task)] if task.arguments.console else []
    if task.arguments.rviz:
        require_rviz()

    task = with_fear_model(task, folder)
    model, model_path, recorded = calibrate_task(task, folder)
    gestures = assign_gestures(
        task.file.default_gestures, task.file.gestures, model.reliability, model.switch
    )
    decoder = NodeSpec.of(task, "bci_decoding", "decoder", DecoderSettings, model=str(model_path))
    machine = with_flicker(plan_machine(task, robot, gestures), model)
    nodes = [
        *recorder_nodes(task, model_path, gestures, recorded),
        *(player_nodes(task, robot.interlocks) if from_bag else source_nodes(task, machine.settings)),
        decoder.but(use_sim_time=from_bag),
        *fear_nodes(task, model, machine.settings, robot),
        machine.but(use_sim_time=from_bag),
        *robot.nodes,
        *([speech] if speech.settings.enabled else []),
        *console,
    ]
    nodes += visuals_nodes(task, nodes)
    log.info("Gestures: %s", ", ".join(f"{label} -> {command}" for command, label in gestures.items()))
    shown = tuple(viewers(nodes, folder)) if task.arguments.rviz else ()
    nodes = this_hosts_share(task, nodes, machine.settings)
    return Plan(nodes, task.arguments.ros_namespace, folder, gestures, recorded, shown, environment)


def plan_machine(task: Task, robot: Robot, gestures: dict[str, str]) -> NodeSpec[StateMachineSettings]:
    """A user can require more interlocks, but not fewer. Which commands are held is the bridge's to say."""
    node = NodeSpec.of(task, "bci_intent_fsm", "state_machine", StateMachineSettings, gestures=gestures)
    monitor = (FEAR,) if task.arguments.fear else ()
    required = tuple(dict.fromkeys((*robot.interlocks, *monitor, *node.settings.interlocks)))
    wiring = {"interlocks": required, "held": robot.held, "robot_slows": robot.slows}
    return node.but(settings=node.settings.model_copy(update=wiring))


def _check_relevance(arguments: Arguments, from_bag: bool) -> None:
    """An argument that would do nothing was meant to do something."""
    if arguments.replay and arguments.source != SIMULATED:
        raise BciError("replay is for the simulated operator; to play a file as it is, give it as source:=")
    if arguments.speed != 1 and not from_bag:
        raise BciError(
            "speed is that of a bag's replay; a robot's is a parameter, such as arm_bridge.limits.speed"
        )
    if arguments.stream and arguments.source != "lsl":
        raise BciError("stream names an LSL stream, so it needs source:=lsl")


def _check_scheme(task: Task, machine: StateMachineSettings, robot: Robot) -> None:
    """Every gesture must lead to something that the bridge can do."""
    if reserved := {SWITCH, RELEASE} & set(robot.commands):
        raise BciError(f'parameters of {robot.bridge.name}: the name "{min(reserved)}" is reserved')
    second = dict.fromkeys(gesture for stage in machine.stages.values() for gesture in stage)
    usable = (SWITCH, *machine.stages, *second, *robot.commands)
    _check_names("gestures", [*task.file.gestures, *task.file.default_gestures], usable)
    _check_names("state_machine.criteria", machine.criteria, usable)
    for selection, stage in machine.stages.items():
        _check_names(f"state_machine.stages.{selection}", stage.values(), robot.commands)


def _check_names(where: str, given: Iterable[str], known: tuple[str, ...]) -> None:
    if unknown := [name for name in given if name not in known]:
        raise BciError(f'{where}: "{unknown[0]}" is not one of {", ".join(known)}')
