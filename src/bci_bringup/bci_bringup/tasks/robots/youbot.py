"""The youBot, with the cameras and the node that find its workpieces."""

from pathlib import Path
from typing import Any

from bci_bringup.tasks.arguments import NO_ROBOT
from bci_bringup.tasks.node_spec import NodeSpec
from bci_bringup.tasks.robots import Robot, is_real
from bci_bringup.tasks.robots.cameras import real_camera, with_simulated_view
from bci_bringup.tasks.sources import played_file
from bci_bringup.tasks.task import Task
from bci_core.errors import BciError
from bci_intent_fsm.selection.settings import BEAD, CONFIRM
from bci_vision.calibration import TableCalibration
from bci_vision.workpieces.settings import BeadFinderSettings, PartFinderSettings
from robot_bridges.youbot.bridge import make_worker
from robot_bridges.youbot.settings import Driver, YoubotBridgeSettings

_CAMERAS = {"weld": ("camera",), "pick": ("front_camera", "rear_camera")}


def plan(task: Task, folder: Path) -> Robot:
    if played_file(task):
        raise BciError(f"{task.name} needs a signal that answers its flicker; give a recording as replay:=")
    if task.arguments.robot == NO_ROBOT:
        raise BciError(f"{task.name} needs a robot, which offers what there is to choose; use robot:=sim")
    bridge = NodeSpec.of(task, "robot_bridges", "youbot_bridge", YoubotBridgeSettings)
    if not is_real(task):
        # An absolute topic would reach a real arm from inside any namespace.
        names = {key: name.lstrip("/") for key, name in bridge.settings.driver}
        # A real torch's relay would give no sign that it listens too.
        relative = Driver(**names | {"torch_topic": f"sim/{names['torch_topic']}"})
        bridge = bridge.but(settings=bridge.settings.model_copy(update={"driver": relative}))
    settings = bridge.settings
    make_worker(settings, print)  # a place out of reach shows now, not after training
    simulator = None
    if not is_real(task):
        from robot_sim.youbot.settings import YoubotSimulatorSettings

        shared = settings.model_dump(include={"work", "surface_m", "park_m", "driver", "torch", "weld"})
        simulator = NodeSpec.of(
            task, "robot_sim", "youbot_simulator", YoubotSimulatorSettings, seed=task.arguments.seed, **shared
        )
    gestures = (CONFIRM, BEAD) if settings.work == "weld" else (CONFIRM,)
    finder = _finder(task, settings)
    if simulator is None:
        cameras = (node for name in _CAMERAS[settings.work] for node in real_camera(task, finder, name))
        return Robot(bridge, None, gestures, "youbot", vision=(finder, *cameras))
    from robot_sim.youbot.cameras import VIEWS

    for name, view in VIEWS[settings.work].items():
        calibration = TableCalibration.from_homography(view.homography, view.shape[::-1])
        if settings.work == "weld" and simulator.settings.plate.photo:
            from bci_bringup.tasks.robots.photo_plate import with_wanted_bead

            simulator, calibration = with_wanted_bead(simulator, finder.settings, settings)
        finder = with_simulated_view(finder, name, calibration, folder)
    return Robot(bridge, simulator, gestures, "youbot", vision=(finder,))


def _finder(task: Task, bridge: YoubotBridgeSettings) -> NodeSpec[Any]:
    wiring: dict[str, Any] = {"surface_m": bridge.surface_m}
    if bridge.work == "weld":
        wiring["weld"] = bridge.weld.model_dump()
        return NodeSpec.of(task, "bci_vision", "bead_finder", BeadFinderSettings, **wiring)
    wiring["gripper"] = {"closed_mm": bridge.pick.gap_mm}
    return NodeSpec.of(task, "bci_vision", "part_finder", PartFinderSettings, **wiring)
