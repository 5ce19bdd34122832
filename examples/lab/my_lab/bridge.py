"""The suite's arm, and beside it a bell with a node of its own."""

from dataclasses import replace
from pathlib import Path

from bci_bringup.tasks.node_spec import NodeSpec
from bci_bringup.tasks.robots import Robot, arm, is_real
from bci_bringup.tasks.task import Task
from my_lab.bell import RING, BellSettings

NODES = {"bell_bridge": BellSettings}


def plan(task: Task, folder: Path) -> Robot:
    robot = arm.plan(task, folder)
    bell = NodeSpec.of(task, "my_lab", "bell_bridge", BellSettings)
    if not is_real(task):
        # A simulated run must not ring the real bell.
        bell = bell.but(settings=bell.settings.model_copy(update={"topic": "sim/bell"}))
    passing_over = robot.bridge.settings.model_copy(update={"others": (RING,)})
    return replace(
        robot,
        bridge=robot.bridge.but(settings=passing_over),
        partners={"bell": bell},
        commands=(*robot.commands, RING),
    )
