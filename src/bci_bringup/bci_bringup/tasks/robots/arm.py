"""An arm with a trajectory controller, and an AG-95 gripper."""

from pathlib import Path

from bci_bringup.tasks.node_spec import NodeSpec
from bci_bringup.tasks.robots import Robot, is_real, serial_port
from bci_bringup.tasks.task import Task
from robot_bridges.arm.fit import check_fit
from robot_bridges.arm.kinematics import Chain
from robot_bridges.arm.settings import ArmBridgeSettings
from robot_sim.settings import ArmSimulatorSettings

NO_GRIPPER = "none"


def plan(task: Task, folder: Path) -> Robot:
    port = serial_port(task, folder)
    fixed = {"port": "" if port == NO_GRIPPER else port} | ({} if is_real(task) else {"address": 1})
    bridge = NodeSpec.of(task, "robot_bridges", "arm_bridge", ArmBridgeSettings, gripper=fixed)
    if not is_real(task):
        # An absolute topic would reach a real arm from inside any namespace.
        given = bridge.settings.arm
        relative = {
            key: getattr(given, key).lstrip("/") for key in ("trajectory_topic", "joint_states_topic")
        }
        bridge = bridge.but(
            settings=bridge.settings.model_copy(update={"arm": given.model_copy(update=relative)})
        )
    if routine := bridge.settings.routine:
        own = {"sudden": routine.sudden and not is_real(task), "seed": routine.seed or task.arguments.seed}
        settings = bridge.settings.model_copy(update={"routine": routine.model_copy(update=own)})
        bridge = bridge.but(settings=settings)
    check_fit(Chain(bridge.settings.arm), bridge.settings)  # a mistake shows now, not after training
    arm = bridge.settings.arm.model_dump()
    simulator = NodeSpec.of(
        task, "robot_sim", "arm_simulator", ArmSimulatorSettings, task=task.name, arm=arm, gripper_port=port
    )
    steps = bridge.settings.steps
    held = tuple(name for name in steps if steps[name].while_held)
    return Robot(bridge, simulator, tuple(steps), "arm", held, slows=True)
