"""Any robot that takes velocities or a joystick."""

from pathlib import Path

from bci_bringup.tasks.node_spec import NodeSpec
from bci_bringup.tasks.robots import Robot, is_real, is_simulated
from bci_bringup.tasks.task import Task
from bci_core.errors import BciError
from robot_bridges.axes import opposites
from robot_bridges.teleop.bridge import INTERLOCK
from robot_bridges.teleop.guard import GUARD_INTERLOCK
from robot_bridges.teleop.settings import TeleopBridgeSettings


def plan(task: Task, folder: Path) -> Robot:
    bridge = NodeSpec.of(task, "robot_bridges", "teleop_bridge", TeleopBridgeSettings)
    settings = bridge.settings
    for name, drive in settings.drives.items():
        sent = drive.model_dump(include={"axes", "buttons"}).values()
        if settings.output.type == "joy" and not any(map(any, sent)):
            raise BciError(f"teleop_bridge.drives.{name} has no axes or buttons to send as joy")
    if not is_real(task):
        # A real base gives no sure sign that it listens, so the simulator keeps to a topic of its own.
        output = settings.output.model_copy(update={"topic": f"sim/{settings.output.topic.strip('/')}"})
        bridge = bridge.but(settings=settings.model_copy(update={"output": output}))
    simulator = None
    if is_simulated(task):
        from robot_sim.settings import BaseSimulatorSettings

        heard = bridge.settings.output.model_dump()
        simulator = NodeSpec.of(task, "robot_sim", "base_simulator", BaseSimulatorSettings, input=heard)
    # What a joystick's axes and buttons mean is not known, so only a twist can be slowed.
    drives = tuple(settings.commands)
    slows = settings.output.type != "joy"
    guard = {GUARD_INTERLOCK: bridge.but(name="teleop_guard", stops_last=True)}
    return Robot(
        bridge,
        simulator,
        drives,
        INTERLOCK,
        held=drives,
        slows=slows,
        guards=guard,
        axes=opposites(settings.drives),
        proportional=settings.proportional.enabled,
    )
