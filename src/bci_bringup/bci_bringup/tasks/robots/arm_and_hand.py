"""An arm with a trajectory controller, which carries the prosthetic hand. The serial port is the hand's."""

from dataclasses import replace
from pathlib import Path

from bci_bringup.tasks.node_spec import NodeSpec
from bci_bringup.tasks.robots import Robot, arm, serial_port
from bci_bringup.tasks.robots.hand import releases
from bci_bringup.tasks.task import Task
from bci_core.errors import BciError
from bci_core.messages import RELEASE
from robot_bridges.axes import opposites
from robot_bridges.hand.settings import HandBridgeSettings


def plan(task: Task, folder: Path) -> Robot:
    carrier, port = arm.plan(task, folder), serial_port(task, folder)
    hand = NodeSpec.of(task, "robot_bridges", "hand_bridge", HandBridgeSettings, port=port)
    own, hands = carrier.bridge.settings, hand.settings
    if shared := own.steps.keys() & hands.steps:
        raise BciError(f'both arm_bridge and hand_bridge have a step "{min(shared)}"; rename one')
    if own.pick_and_place.enabled:
        raise BciError("arm_bridge.pick_and_place needs a gripper, and cannot work the prosthetic hand")
    if own.gripper.interface != "ag95":
        raise BciError(f"{task.name}: this arm carries the hand, so it takes no arm_bridge.gripper")
    gripper = own.gripper.model_copy(update={"port": ""})
    if simulator := carrier.simulator:
        from robot_sim.worlds import WORLDS

        if simulator.settings.task not in WORLDS or task.file.goal:
            raise BciError(f"{task.name}: the simulated hand needs `simulation: arm_movements`, and no goal")
        simulator = simulator.but(
            settings=simulator.settings.model_copy(update={"hand_motors": hands.motors})
        )
    return replace(
        carrier,
        bridge=carrier.bridge.but(
            settings=own.model_copy(update={"gripper": gripper, "others": (*hands.steps,)})
        ),
        partners={"hand": hand.but(settings=hands.model_copy(update={"others": (*own.steps, RELEASE)}))},
        simulator=simulator,
        commands=(*own.steps, *hands.steps),
        slows=False,
        axes=carrier.axes | opposites(hands.steps),
        confirmed=releases(hands),
    )
