"""An arm with a trajectory controller, and its gripper."""

from pathlib import Path
from typing import Any

from bci_bringup.tasks.arguments import NO_ROBOT
from bci_bringup.tasks.node_spec import NodeSpec
from bci_bringup.tasks.robots import Robot, is_real, is_simulated, serial_port, table_camera
from bci_bringup.tasks.robots.description import fetch_description
from bci_bringup.tasks.task import Task
from bci_core.errors import BciError
from robot_bridges.arm.fit import check_fit
from robot_bridges.arm.kinematics import Chain
from robot_bridges.arm.settings import ArmBridgeSettings
from robot_bridges.axes import opposites
from robot_bridges.descriptions import is_topic

NO_GRIPPER = "none"


def plan(task: Task, folder: Path) -> Robot:
    bridge = _bridge(task, folder)
    if routine := bridge.settings.routine:
        own = {"sudden": routine.sudden and not is_real(task), "seed": routine.seed or task.arguments.seed}
        settings = bridge.settings.model_copy(update={"routine": routine.model_copy(update=own)})
        bridge = bridge.but(settings=settings)
    if not is_topic(bridge.settings.arm.description):
        check_fit(Chain(bridge.settings.arm), bridge.settings)  # a mistake shows now, not after training
    simulator = _simulator(task, bridge.settings, serial_port(task, folder)) if is_simulated(task) else None
    steps = bridge.settings.steps
    held = tuple(name for name in steps if steps[name].while_held)
    openings = {name: step.opening for name, step in steps.items() if step.opening}
    grasp = min(step.opening for step in steps.values() if step.opening is not None) if openings else 0
    releases = tuple(name for name in openings if openings[name] > grasp) or tuple(openings)
    return Robot(
        bridge,
        simulator,
        tuple(steps),
        "arm",
        held,
        slows=True,
        axes=opposites(steps),
        confirmed=releases,
        vision=table_camera.vision_nodes(task, bridge.settings, folder),
        offers=bridge.settings.pick_and_place.enabled,
        optional=table_camera.NAMES,
    )


def _bridge(task: Task, folder: Path) -> NodeSpec[ArmBridgeSettings]:
    port = task.arguments.port if is_real(task) else serial_port(task, folder)
    fixed = {"port": "" if port == NO_GRIPPER else port} | ({} if is_real(task) else {"address": 1})
    bridge = NodeSpec.of(task, "robot_bridges", "arm_bridge", ArmBridgeSettings, gripper=fixed)
    arm, gripper = bridge.settings.arm, bridge.settings.gripper
    if gripper.interface == "ag95":
        serial_port(task, folder)  # refuses a real one that has none
    elif is_real(task) and gripper.port:
        raise BciError(
            f"port is an AG-95's, but the gripper's interface is {gripper.interface}; leave it out"
        )
    if is_topic(arm.description) and task.arguments.robot != NO_ROBOT and task.arguments.host != "person":
        arm = arm.model_copy(update={"description": str(fetch_description(task, arm.description, folder))})
    if not is_real(task):
        # An absolute topic would reach a real arm from inside any namespace.
        topics = ("trajectory_topic", "joint_states_topic")
        arm = arm.model_copy(update={key: getattr(arm, key).lstrip("/") for key in topics})
        # A real gripper's action server would give no sign that it obeys too.
        topic = gripper.topic and f"sim/{gripper.topic.lstrip('/')}"
        gripper = gripper.model_copy(update={"topic": topic, "joint_states_topic": ""})
    return bridge.but(settings=bridge.settings.model_copy(update={"arm": arm, "gripper": gripper}))


def _simulator(task: Task, bridge: ArmBridgeSettings, port: str) -> NodeSpec[Any]:
    from bci_bringup.tasks.simulation import scene_of, simulation_of
    from robot_sim.settings import ArmSimulatorSettings
    from robot_sim.worlds import WORLDS

    simulation, scene, box = simulation_of(task), scene_of(task), bridge.workspace
    if simulation in WORLDS:
        if scene.tool_m:
            raise BciError(f"{task.name}: scene.tool_m is for a bare table; {simulation} has its own start")
    elif scene.tool_m is None:
        shares = zip(box.low_m, box.high_m, (0.5, 0.5, 0.75), strict=True)
        start = tuple(round(low + share * (high - low), 4) for low, high, share in shares)
        scene = scene.model_copy(update={"tool_m": start})
    elif not box.holds(scene.tool_m):
        raise BciError(f"{task.name}: scene.tool_m is outside the workspace, {box.low_m} to {box.high_m}")
    wiring: dict[str, Any] = {"task": simulation, "scene": scene.model_dump(), "arm": bridge.arm.model_dump()}
    wiring["seed"] = task.arguments.seed
    wiring |= bridge.model_dump(include={"gripper", "keep_out"})
    return NodeSpec.of(task, "robot_sim", "arm_simulator", ArmSimulatorSettings, gripper_port=port, **wiring)
