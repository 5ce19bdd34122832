"""The bridge, and the simulator where it stands in for the robot."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from bci_bringup.tasks.arguments import NO_ROBOT, SIMULATED
from bci_bringup.tasks.node_spec import NodeSpec
from bci_bringup.tasks.sources import played_file
from bci_bringup.tasks.task import Task
from bci_core.errors import BciError
from robot_bridges.arm.settings import ArmBridgeSettings
from robot_sim.settings import SimulatorSettings


@dataclass(frozen=True)
class Robot:
    nodes: list[NodeSpec[Any]]
    commands: tuple[str, ...]
    """What its bridge can do."""

    interlocks: tuple[str, ...]


def plan_robot(task: Task, folder: Path, use_sim_time: bool) -> Robot:
    arguments = task.arguments
    _check_pairing(task)
    port = str(folder / "gripper") if arguments.robot == SIMULATED else arguments.gripper_port
    bridge = NodeSpec.of(task, "robot_bridges", "arm_bridge", ArmBridgeSettings, gripper={"port": port})
    bridge = bridge.but(use_sim_time=use_sim_time)
    settings = bridge.settings
    commands = tuple(settings.steps)
    if arguments.robot == NO_ROBOT:
        return Robot([], commands, ())
    if arguments.robot != SIMULATED:
        if not settings.gripper.port:
            raise BciError(
                f"robot:={arguments.robot} needs the gripper's port, as in gripper_port:=/dev/ttyUSB0"
            )
        return Robot([bridge], commands, ("arm",))
    # The simulated gripper has its own port, whatever a config file says of the real one.
    gripper = settings.gripper.model_copy(update={"port": port, "address": 1})
    bridge = bridge.but(settings=settings.model_copy(update={"gripper": gripper}))
    simulator = NodeSpec.of(
        task, "robot_sim", "simulator", SimulatorSettings, task=task.name, arm=settings.arm, gripper_port=port
    )
    return Robot([bridge, simulator.but(stops_last=True)], commands, ("simulator", "arm"))


def _check_pairing(task: Task) -> None:
    """Only a person's live signal moves a real robot, unless the user says otherwise."""
    arguments, hardware = task.arguments, task.file.hardware
    if arguments.robot not in (SIMULATED, NO_ROBOT, hardware):
        raise BciError(
            f'{task.name} has no robot "{arguments.robot}"; choose {SIMULATED}, {NO_ROBOT} or {hardware}'
        )
    if arguments.source == SIMULATED and arguments.robot != SIMULATED:
        raise BciError(
            f"the simulated operator sees only the simulated robot; robot:={arguments.robot} needs source:="
        )
    if arguments.robot == hardware and played_file(task) and not arguments.replay_moves_robot:
        raise BciError(
            "a recording would move the real robot; if you mean that, add replay_moves_robot:=true"
        )
