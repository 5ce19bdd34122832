"""The 2-DoF prosthetic hand behind its Arduino Uno."""

from pathlib import Path

from bci_bringup.tasks.node_spec import NodeSpec
from bci_bringup.tasks.robots import Robot, is_simulated, serial_port
from bci_bringup.tasks.task import Task
from robot_bridges.axes import opposites
from robot_bridges.hand.settings import HandBridgeSettings


def plan(task: Task, folder: Path) -> Robot:
    port = serial_port(task, folder)
    bridge = NodeSpec.of(task, "robot_bridges", "hand_bridge", HandBridgeSettings, port=port)
    simulator = None
    if is_simulated(task):
        from robot_sim.hand.settings import HandSimulatorSettings

        wiring = {"port": port, "motors": bridge.settings.motors.model_dump()}
        simulator = NodeSpec.of(task, "robot_sim", "hand_simulator", HandSimulatorSettings, **wiring)
    steps = bridge.settings.steps
    return Robot(
        bridge, simulator, tuple(steps), "hand", axes=opposites(steps), confirmed=releases(bridge.settings)
    )


def releases(hand: HandBridgeSettings) -> tuple[str, ...]:
    return tuple(name for name, step in hand.steps.items() if step.open_mm > 0)
