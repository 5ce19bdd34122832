"""A finder's cameras. `name` is that of a `View` among its parameters, and of the camera's own node."""

from pathlib import Path
from typing import Any

from bci_bringup.tasks.node_spec import NodeSpec
from bci_bringup.tasks.task import Task
from bci_core.errors import BciError
from bci_vision.calibration import TableCalibration, load_calibration, save_calibration
from bci_vision.camera import device_of
from bci_vision.settings import CameraSettings


def real_camera(task: Task, finder: NodeSpec[Any], name: str) -> list[NodeSpec[Any]]:
    """A node starts if the camera has parameters; without any, a driver is listened to."""
    view = getattr(finder.settings, name)
    if not view.calibration:
        raise BciError(f"{finder.name}.{name}.calibration is needed; make it with bci vision calibrate")
    load_calibration(Path(view.calibration).expanduser())
    if name not in task.file.parameters:
        return []
    camera = NodeSpec.of(task, "bci_vision", name, CameraSettings, topic=view.topic, frame_id=name)
    if not (device_of(camera.settings.source) or task.arguments.replay_moves_robot):
        raise BciError(
            f"{name}.source is a file, whose pictures would move the real robot; "
            "if you mean that, add replay_moves_robot:=true"
        )
    return [camera.but(executable="camera")]


def with_simulated_view(
    finder: NodeSpec[Any], name: str, calibration: TableCalibration, folder: Path
) -> NodeSpec[Any]:
    save_calibration(calibration, path := folder / f"{name}-calibration.yaml")
    simulated = {"calibration": str(path), "topic": f"{name}/image_raw", "best_effort": False}
    view = getattr(finder.settings, name).model_copy(update=simulated)
    return finder.but(settings=finder.settings.model_copy(update={name: view}))
