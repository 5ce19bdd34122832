"""The camera and the finder through which an arm's pick-and-place skill sees the table."""

from pathlib import Path
from typing import Any

import numpy as np

from bci_bringup.tasks.arguments import NO_ROBOT
from bci_bringup.tasks.node_spec import NodeSpec
from bci_bringup.tasks.robots import is_real
from bci_bringup.tasks.robots.cameras import real_camera, with_simulated_view
from bci_bringup.tasks.task import Task
from bci_core.errors import BciError
from bci_vision.objects.settings import ObjectFinderSettings
from robot_bridges.arm.settings import ArmBridgeSettings, Box

NAMES = ("object_finder", "camera", "simulated_camera")

# Metres. The simulated camera is this far beyond the workspace's middle, seen from the base, and this high.
_BEYOND, _HEIGHT = 0.35, 0.9
_MISMEASURED = (0.008, -0.006, 0.01)
"""The error of someone who locates the lens with a tape."""


def vision_nodes(task: Task, bridge: ArmBridgeSettings, folder: Path) -> tuple[NodeSpec[Any], ...]:
    skill = bridge.pick_and_place
    if not skill.enabled:
        return ()
    if task.arguments.robot == NO_ROBOT:
        raise BciError(
            f"{task.name} needs a robot, which offers what there is to choose; use bci run with robot:=sim"
        )
    own = skill.detector == "object_finder"
    if is_real(task) and not own:
        return ()
    if is_real(task):
        finder = _finder(task, bridge)
        return finder, *real_camera(task, finder, "camera")

    from robot_sim.camera import SimulatedCamera, SimulatedCameraSettings

    given = task.file.parameters.get("simulated_camera", {})
    usual = {key: value for key, value in _overlooking(bridge.workspace).items() if key not in given}
    camera = NodeSpec.of(task, "robot_sim", "simulated_camera", SimulatedCameraSettings, **usual)
    calibration = SimulatedCamera(camera.settings).calibration
    if not own:
        return (camera,)
    lens = tuple(np.add(camera.settings.position_m, _MISMEASURED).tolist())
    finder = _finder(task, bridge, camera_m=lens, table_m=0.0)
    return with_simulated_view(finder, "camera", calibration, folder), camera


def _finder(task: Task, bridge: ArmBridgeSettings, **simulated: Any) -> NodeSpec[ObjectFinderSettings]:
    gripper = {"stroke_mm": bridge.pick_and_place.stroke_mm}
    finder = NodeSpec.of(task, "bci_vision", "object_finder", ObjectFinderSettings, gripper=gripper)
    finder = finder.but(settings=finder.settings.model_copy(update=simulated))
    finder.settings.check()
    return finder


def _overlooking(workspace: Box) -> dict[str, Any]:
    middle = np.add(workspace.low_m, workspace.high_m)[:2] / 2
    outwards = middle / length if (length := np.linalg.norm(middle)) else np.array([1.0, 0.0])
    sides = np.subtract(workspace.high_m, workspace.low_m)[:2]
    deep, wide = sides @ np.abs(outwards), sides @ np.abs(outwards[::-1])
    return {
        "position_m": (*(middle + _BEYOND * outwards).tolist(), _HEIGHT),
        "looks_at_m": (*middle.tolist(), 0.0),
        "width_m": float(1.25 * max(wide, 1.6 * deep)),
    }
