"""What the rviz layout and the rqt perspective name exists in the running task. Neither program is run."""

import re
from itertools import chain
from xml.etree import ElementTree

import pytest
import yaml
from visualization_msgs.msg import MarkerArray

from bci_bringup.tasks.plan import make_plan
from bci_bringup.tasks.rviz import viewers
from bci_bringup.tasks.task import CONFIG, load_task
from bci_core.nodes.topics import LATCHED, Topic
from robot_bridges.nodes.joint_topics import joint_states
from support.command import BCI, patient, refusal

TYPES = {"MarkerArray": "visualization_msgs/msg/MarkerArray", "Image": "sensor_msgs/msg/Image"}


def described(folder):
    """The links for which robot_state_publisher gives frames, and the joints that it needs."""
    path = folder / "robot_state_publisher.yaml"
    if not path.exists():
        return {"base_link"}, set()
    robot = ElementTree.fromstring(
        yaml.safe_load(path.read_text())["/**"]["ros__parameters"]["robot_description"]
    )
    moving = {joint.get("name") for joint in robot.findall("joint") if joint.get("type") != "fixed"}
    return {link.get("name") for link in robot.findall("link")}, moving


@pytest.mark.parametrize("task", ["arm_drink", "hand_drink", "weld", "pick_parts"])
def test_every_topic_and_frame_exists(task, graph, tmp_path, request):
    model = request.getfixturevalue("flicker_model" if task in ("weld", "pick_parts") else "synthetic_model")
    given = {
        "model": str(model),
        "synthetic": "ssvep" if "cca" in model.name else "face",
        "visuals.enabled": "true",
    }
    viewers(make_plan(load_task(task, given), tmp_path).nodes, tmp_path)
    manager = yaml.safe_load((tmp_path / "layout.rviz").read_text())["Visualization Manager"]
    shown = [d for d in manager["Displays"] if "Topic" in d]
    named = {d["Topic"]["Value"]: TYPES[d["Class"].split("/")[1]] for d in shown}
    plotted = re.findall(r"/(plot/\w+)/data", (CONFIG / "rqt" / "bci.perspective").read_text())
    named |= dict.fromkeys(plotted, "std_msgs/msg/Float32") | {
        "diagnostics": "diagnostic_msgs/msg/DiagnosticArray"
    }
    frames, joints = described(tmp_path)
    assert len(plotted) >= 3 and manager["Global Options"]["Fixed Frame"] in frames

    latched = {d["Topic"]["Value"] for d in shown if d["Topic"].get("Durability Policy") == "Transient Local"}
    markers = [
        graph.collect(
            Topic(name, MarkerArray, LATCHED if name in latched else 5, None, lambda message: message.markers)
        )
        for name, kind in named.items()
        if kind == TYPES["MarkerArray"]
    ]
    measured = graph.collect(joint_states("joint_states"))
    words = [f"{key}:={value}" for key, value in given.items()]
    graph.spawn([*BCI, "run", task, *words, f"namespace:={graph.namespace}", *patient(task)])

    def offered(name):
        return {
            one.topic_type for one in graph.probe.get_publishers_info_by_topic(f"{graph.namespace}/{name}")
        }

    graph.until(lambda: all(offered(name) == {kind} for name, kind in named.items()), f"all of {named}")
    graph.until(lambda: all(seen and any(m.ns for m in seen[-1]) for seen in markers), "markers", timeout=120)
    assert {m.header.frame_id for seen in markers for m in seen[-1] if m.ns} <= frames
    if task in ("arm_drink", "hand_drink"):
        graph.until(
            lambda: any(m.ns == "choices" and "To switch on" in m.text for m in chain(*chain(*markers))),
            "the marker of the choices",
        )
    graph.until(lambda: not joints or (measured and joints <= measured[-1].positions.keys()), "every joint")


def test_a_missing_rviz_is_named(monkeypatch, synthetic_model):
    monkeypatch.setenv("AMENT_PREFIX_PATH", "/nowhere")
    assert "install ros-jazzy-" in refusal("run", "move_block", "rviz:=true", f"model:={synthetic_model}")
