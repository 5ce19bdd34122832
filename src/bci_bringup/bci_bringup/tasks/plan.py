"""The one description of a task's nodes, which `bci run`, `bci demo` and the launch files all start."""

import logging
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from bci_bringup.tasks.arguments import SIMULATED, Arguments
from bci_bringup.tasks.bags import player_nodes, recorder_nodes, replays_bag, with_bag_defaults
from bci_bringup.tasks.calibration import calibrate_task
from bci_bringup.tasks.console import console_node
from bci_bringup.tasks.control import candidates, fit_control
from bci_bringup.tasks.driving import with_fitting_ramp, with_strength
from bci_bringup.tasks.fear import fear_nodes, with_fear_model
from bci_bringup.tasks.flicker import with_flicker
from bci_bringup.tasks.hosts import peer_environment, this_hosts_share
from bci_bringup.tasks.node_spec import NodeSpec
from bci_bringup.tasks.robots import is_simulated, plan_robot
from bci_bringup.tasks.rviz import Viewer, require_rviz, viewers, visuals_nodes
from bci_bringup.tasks.schemes import check_names, plan_machine
from bci_bringup.tasks.sources import source_nodes
from bci_bringup.tasks.task import Task
from bci_console.settings import SpeechSettings
from bci_core.errors import BciError
from bci_decoding.settings import DecoderSettings
from bci_intent_fsm.settings import SWITCH

log = logging.getLogger("bci.tasks")

GRACE_S = 5.0
"""How long a process may take to end, before it is killed."""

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

    @property
    def stop_order(self) -> list[list[str]]:
        """Names of nodes and viewers. Each group is told to end once the one before it has."""
        nodes = [[node.name for node in self.nodes if node.stops_last == last] for last in (False, True)]
        return [*nodes, [viewer.name for viewer in self.viewers]]


def make_plan(task: Task, folder: Path) -> Plan:
    """Checks what it can before training, which is the slow part."""
    task = with_bag_defaults(task)
    from_bag = replays_bag(task)
    _check_relevance(task.arguments, from_bag)
    environment = peer_environment(task)
    robot = plan_robot(task, folder, use_sim_time=from_bag)
    own = (robot.bridge, *robot.partners.values(), robot.simulator, *robot.vision)
    # Unless it runs, a simulator's parameters are not looked at.
    idle = [name for name in task.file.parameters if name.endswith("_simulator") and not robot.simulator]
    idle += robot.optional
    check_names(
        "parameters", task.file.parameters, (*_EVERY_TASK, *(node.name for node in own if node), *idle)
    )
    first, *_ = candidates(task, robot)
    if not from_bag:
        source_nodes(task, plan_machine(first, robot, {SWITCH: SWITCH}).settings)
    speech = NodeSpec.of(task, "bci_console", "speech", SpeechSettings)
    console = [console_node(task)] if task.arguments.console else []
    if task.arguments.rviz:
        require_rviz()

    task = with_fear_model(task, folder)
    model, model_path, recorded = calibrate_task(task, folder)
    task, gestures = fit_control(task, robot, model)
    decoder = NodeSpec.of(task, "bci_decoding", "decoder", DecoderSettings, model=str(model_path))
    decoder = with_strength(decoder, robot, model, gestures)
    machine = with_flicker(plan_machine(task, robot, gestures), model, task.arguments.use)
    robot = with_fitting_ramp(robot, model, machine.settings)
    nodes = [
        *recorder_nodes(task, model_path, gestures, recorded, machine.settings.commands),
        *(player_nodes(task, robot.interlocks) if from_bag else source_nodes(task, machine.settings)),
        decoder.but(use_sim_time=from_bag),
        *fear_nodes(task, model, machine.settings, robot),
        machine.but(use_sim_time=from_bag),
        *robot.nodes,
        *([speech] if speech.settings.enabled else []),
        *console,
    ]
    if is_simulated(task) and task.arguments.source != SIMULATED:
        from bci_bringup.tasks.simulation import referee_nodes

        nodes += referee_nodes(task, machine.settings)
    nodes += visuals_nodes(task, nodes)
    if machine.settings.lists:
        log.info("Scheme: %s", machine.settings.scheme_name)
    log.info("Gestures: %s", ", ".join(f"{label} -> {command}" for command, label in gestures.items()))
    shown = tuple(viewers(nodes, folder)) if task.arguments.rviz else ()
    nodes = this_hosts_share(task, nodes, machine.settings)
    return Plan(nodes, task.arguments.ros_namespace, folder, gestures, recorded, shown, environment)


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
