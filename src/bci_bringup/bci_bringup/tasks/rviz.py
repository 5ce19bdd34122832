"""rviz2 with a layout of what this very run publishes, and the robot_state_publisher that it needs."""

import os
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import yaml

from bci_bringup.tasks.node_spec import NodeSpec, write_ros_parameters
from bci_bringup.tasks.task import Task
from bci_console.drive.task_view import TaskView
from bci_console.settings import VisualsSettings
from bci_core.errors import BciError
from robot_bridges.descriptions import read_whole, root_link

FRAME = "base_link"
_DESCRIPTION = "view/robot_description"
# A real driver publishes its own description and transforms, which ours must not contradict.
_APART = {"/tf": "view/tf", "/tf_static": "view/tf_static", "robot_description": _DESCRIPTION}
_CAMERAS = {
    "bead_finder": ("camera",),
    "object_finder": ("camera",),
    "part_finder": ("front_camera", "rear_camera"),
}


@dataclass(frozen=True)
class Viewer:
    """A program of a ROS installation. Closing it does not end the run."""

    name: str
    """Of its package and its executable."""

    arguments: tuple[str, ...]

    def command(self, namespace: str) -> list[str]:
        return [str(_executable(self.name)), *self.arguments, "-r", f"__ns:={namespace}"]


def require_rviz() -> None:
    _executable("rviz2")
    _executable("robot_state_publisher")


def _executable(name: str) -> Path:
    prefixes = filter(None, os.environ.get("AMENT_PREFIX_PATH", "").split(os.pathsep))
    for path in (Path(prefix, "lib", name, name) for prefix in prefixes):
        if path.is_file():
            return path
    raise BciError(
        f"rviz:=true needs {name}; install ros-jazzy-{name.replace('_', '-')}, and source ROS 2 Jazzy"
    )


def visuals_nodes(task: Task, nodes: Sequence[NodeSpec[Any]]) -> list[NodeSpec[Any]]:
    view = _view(nodes)
    box, frame = view.workspace, view.base or FRAME
    corners = (*box["low_m"], *box["high_m"]) if box else ()
    node = NodeSpec.of(task, "bci_console", "visuals", VisualsSettings, frame=frame, workspace_m=corners)
    return [node] if task.arguments.rviz or node.settings.enabled else []


def viewers(nodes: Sequence[NodeSpec[Any]], folder: Path) -> list[Viewer]:
    """Writes the layout and the description into `folder`."""
    view, layout = _view(nodes), folder / "layout.rviz"
    layout.write_text(yaml.safe_dump(_layout({node.name for node in nodes}, view), sort_keys=False))
    apart = [word for old, new in _APART.items() for word in ("-r", f"{old}:={new}")]
    rviz = Viewer("rviz2", ("-d", str(layout), "--ros-args", *apart))
    if not view.description:
        return [rviz]
    parameters = folder / "robot_state_publisher.yaml"
    write_ros_parameters(parameters, {"robot_description": _rooted(view.description)})
    own = ("--params-file", str(parameters), "-r", f"joint_states:={view.joint_topic}")
    return [Viewer("robot_state_publisher", ("--ros-args", *apart, *own)), rviz]


def _view(nodes: Sequence[NodeSpec[Any]]) -> TaskView:
    return TaskView({node.name: node.settings.model_dump() for node in nodes})


def _rooted(description: str) -> str:
    """The URDF, with the frame of the markers at its root if it has no link of that name."""
    robot = read_whole(description)
    links = [link.get("name", "") for link in robot.findall("link")]
    if FRAME not in links:
        ElementTree.SubElement(robot, "link", name=FRAME)
        joint = ElementTree.SubElement(robot, "joint", name=f"{FRAME}_joint", type="fixed")
        ElementTree.SubElement(joint, "parent", link=FRAME)
        ElementTree.SubElement(joint, "child", link=root_link(description))
    return ElementTree.tostring(robot, encoding="unicode")


def _display(kind: str, name: str, **fields: Any) -> dict[str, Any]:
    return {"Class": f"rviz_default_plugins/{kind}", "Name": name, "Enabled": True, "Value": True, **fields}


def _topic(name: str, durability: str = "Volatile") -> dict[str, Any]:
    return {"Value": name, "Depth": 5, "Reliability Policy": "Reliable", "Durability Policy": durability}


def _layout(names: set[str], view: TaskView) -> dict[str, Any]:
    displays = [
        _display("Grid", "Grid", **{"Cell Size": 0.1, "Plane Cell Count": 20}),
        _display("MarkerArray", "State and workspace", Topic=_topic("status_markers")),
    ]
    if view.description:
        source = {"Description Source": "Topic", "Description Topic": _topic(_DESCRIPTION, "Transient Local")}
        displays.append(_display("RobotModel", "Robot", **source))
        displays.append(_display("MarkerArray", "Keep out", Topic=_topic("keep_out", "Transient Local")))
    if any(name.endswith("_simulator") for name in names):
        displays.append(_display("MarkerArray", "Scene and target", Topic=_topic("scene")))
    for finder in names & _CAMERAS.keys():
        displays.append(_display("MarkerArray", "Beads and grasps", Topic=_topic("workpiece_markers")))
        displays += [_display("Image", name, Topic=_topic(f"{name}/overlay")) for name in _CAMERAS[finder]]
    orbit = {"Distance": 2.0, "Pitch": 0.5, "Yaw": 0.8, "Focal Point": {"X": 0.15, "Y": 0.15, "Z": 0.2}}
    return {
        "Panels": [{"Class": "rviz_common/Displays", "Name": "Displays"}],
        "Visualization Manager": {
            "Global Options": {"Fixed Frame": view.base or FRAME, "Frame Rate": 30},
            "Displays": displays,
            "Tools": [{"Class": "rviz_default_plugins/MoveCamera"}],
            "Views": {"Current": {"Class": "rviz_default_plugins/Orbit", "Name": "Current View", **orbit}},
        },
    }
