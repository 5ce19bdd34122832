"""What our launch files make of a lab's. `launch` has no wheel, so this begins at what it hands over."""

import ast
import json
import logging
import os
import subprocess
import sys
from pathlib import Path

import pytest
import yaml

from bci_bringup.checkout import checkout
from bci_bringup.tasks.launch import load_launched
from bci_bringup.tasks.plan import make_plan, plan_machine
from bci_bringup.tasks.robots import plan_robot
from bci_core.errors import BciError

MODEL = checkout() / "tests" / "bci_decoding" / "models" / "face-1.bci"


def launched(folder, text=None, pairs=(), included=True, **configurations):
    (folder / "lab.yaml").write_text(text or "")
    parameters = [*([str(folder / "lab.yaml")] if text else []), *pairs]
    return load_launched("move_block", configurations, parameters, included)


def bridge_of(folder, *arguments, **options):
    return plan_robot(launched(folder, *arguments, **options), folder, use_sim_time=False).bridge.settings


@pytest.mark.parametrize(
    ("pushed", "own", "expected"),
    [
        ("/lab", "", "/lab"),
        ("/lab", "left", "/lab/left"),
        ("/lab", "/left", "/left"),
        ("/a/left", "left", "/a/left"),
        ("/", "", "/"),
    ],
)
def test_the_nodes_land_in_the_pushed_namespace(tmp_path, pushed, own, expected):
    assert launched(tmp_path, ros_namespace=pushed, namespace=own).arguments.ros_namespace == expected


def test_the_including_files_names_are_left_to_it(tmp_path):
    names = {"mode": "lab", "ports": "2", "camera.fps": "30", "lidar.range": "3", "robot": "sim"}
    task = launched(tmp_path, **names)
    assert task.arguments.model == "" and not {"camera", "lidar"} & task.file.parameters.keys()


@pytest.mark.parametrize(
    ("name", "included"),
    [("confg", False), ("arm_bridge.limits.max_speed", True), ("arm_brige.limits.speed", True)],
)
def test_a_misspelling_of_ours_is_still_refused(tmp_path, name, included):
    with pytest.raises(BciError, match=r"confg|max_speed|arm_brige"):
        make_plan(launched(tmp_path, included=included, **{name: "0.03"}), tmp_path)


@pytest.mark.parametrize(
    ("text", "speed"),
    [
        ("/**: {ros__parameters: {limits.speed: 0.03}}", 0.03),
        ("/**: {ros__parameters: {limits: {speed: 3e-2}}}", 0.03),
        ("/**/arm_bridge: {ros__parameters: {limits.speed: 0.03}}", 0.03),
        ("/*/arm_bridge: {ros__parameters: {limits.speed: 0.03}}", 0.03),
        ("lab: {arm_bridge: {ros__parameters: {limits.speed: 0.03}}}", 0.03),
        ("arm_bridge: {ros__parameters: {limits.speed: 0.03}}", 0.03),
        ("/**: {ros__parameters: {limits.speed: 0.03}}\n/**: {ros__parameters: {other: 1}}", 0.03),
        ("/other/arm_bridge: {ros__parameters: {limits.speed: 0.03}}", 0.1),
        ("/other/**: {ros__parameters: {limits.speed: 0.03}}", 0.1),
        ("base: {ros__parameters: {limits.speed: 9}}", 0.1),
    ],
)
def test_a_parameter_file_takes_effect(tmp_path, text, speed):
    limits = bridge_of(tmp_path, text, ros_namespace="/lab").limits
    assert (limits.speed, limits.joint_range_deg) == (speed, 175)


def test_global_parameters_go_over_a_config_file_and_under_an_argument(tmp_path):
    (tmp_path / "config.yaml").write_text("version: 1\nparameters: {arm_bridge: {limits: {speed: 0.2}}}")
    given = {"pairs": [["limits.speed", 0.03]], "config": str(tmp_path / "config.yaml")}
    assert bridge_of(tmp_path, **given).limits.speed == 0.03
    assert bridge_of(tmp_path, **given, **{"arm_bridge.limits.speed": "0.02"}).limits.speed == 0.02


@pytest.mark.parametrize("node", ["arm_bridge", "/**"])
def test_the_simulator_gets_the_arm_that_a_parameter_file_gives_the_bridge(tmp_path, node):
    task = launched(tmp_path, node + ": {ros__parameters: {arm.tool_mm: 150.0}}")
    assert plan_robot(task, tmp_path, use_sim_time=False).simulator.settings.arm.tool_mm == 150


@pytest.mark.parametrize(
    "given",
    [
        {"text": "/**/arm_brige: {ros__parameters: {limits.speed: 0.03}}"},
        {"text": "/other/arm_bridge: {ros__parameters: {limits.speed: 0.03}}"},
        {"limits.speed": "0.03"},
    ],
)
def test_a_limit_that_does_not_reach_the_bridge_is_warned_of(tmp_path, caplog, given):
    with caplog.at_level(logging.WARNING, "bci"):
        assert bridge_of(tmp_path, **given).limits.speed == 0.1
    assert "limits.speed" in caplog.text


def test_keys_for_other_nodes_do_not_end_ours(tmp_path, caplog):
    others = {
        "wheel_radius": 0.1,
        "limits.max_torque": 3,
        "timeout_s": 5,
        "arm": "left",
        "gestures": ["wave"],
        "limits.sped": 1,
    }
    task = launched(tmp_path, yaml.safe_dump({"/**": {"ros__parameters": others}}))
    with caplog.at_level(logging.WARNING, "bci"):
        robot = plan_robot(task, tmp_path, use_sim_time=False)
        machine = plan_machine(task, robot, {"switch": "brow"})
    assert robot.bridge.settings == bridge_of(tmp_path) and machine.settings.timeout_s == 0.3
    assert "limits.sped is nearly a parameter of arm_bridge" in caplog.text


@pytest.mark.parametrize(
    ("text", "problem"),
    [
        ("/**: {ros__parameters: {limits.speed: 30}}", "limits.speed: must be less"),
        ("arm_bridge: {ros__parameters: {limits.sped: 0.03}}", 'did you mean "speed"'),
        ("arm_bridge: {ros__parameters: {gripper_zone: }}", "gripper_zone is empty"),
        ("/**: {ros__parameters: {workspace.high_m: [250.0, 680.0, 250.0]}}", "give metres"),
        ("arm_bridge: {limits.speed: 0.03}", "not under a node's ros__parameters"),
        ("arm_bridge: [", "not a ROS parameter file"),
    ],
)
def test_a_slip_in_what_is_meant_for_us_is_refused(tmp_path, text, problem):
    with pytest.raises(BciError, match=problem):
        bridge_of(tmp_path, text)


@pytest.mark.parametrize(
    "given",
    [
        {"use_sim_time": "True"},
        {"pairs": [["use_sim_time", True]]},
        {"text": "decoder: {ros__parameters: {use_sim_time: true}}"},
    ],
)
def test_simulated_time_is_refused_unless_it_is_set_back_for_us(tmp_path, given):
    with pytest.raises(BciError, match="use_sim_time is true"):
        launched(tmp_path, **given)
    assert launched(tmp_path, **given | {"use_sim_time": "false"})
    assert launched(tmp_path, **given | {"pairs": [*given.get("pairs", ()), ["use_sim_time", False]]})


def test_the_launch_files_need_none_of_our_libraries():
    sources = [checkout() / "src/bci_bringup/bci_bringup/nodes/launching.py", *checkout().glob("launch/*.py")]
    nodes = [node for path in sources for node in ast.walk(ast.parse(path.read_text()))]
    modules = {node.module for node in nodes if isinstance(node, ast.ImportFrom)}
    modules |= {alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names}
    ours = {
        name
        for name in modules
        if name.split(".")[0] not in {*sys.stdlib_module_names, "launch", "launch_ros"}
    }
    assert ours == {"bci_bringup.nodes.launching", "bci_core.errors"}
    subprocess.run([sys.executable, "-S", "-c", "import bci_bringup.nodes, bci_core.errors"], check=True)


def ask(request, *python):
    planner = Path(os.environ["AMENT_PREFIX_PATH"].split(os.pathsep)[0], "lib", "bci_bringup", "launch_plan")
    result = subprocess.run(
        python or [planner], input=json.dumps(request), capture_output=True, text=True, check=True
    )
    return json.loads(result.stdout.splitlines()[-1])


def test_the_installed_planner_gives_the_nodes_and_their_parameters(tmp_path):
    gestures = {f"gestures.{name}": "none" for name in ("forward", "backward", "left", "right", "up", "down")}
    configurations = {"ros_namespace": "/lab", "mode": "x", "source": "lsl", "model": str(MODEL), **gestures}
    request = {
        "task": "move_block",
        "folder": str(tmp_path),
        "included": True,
        "configurations": configurations,
    }
    bridge = ask(request | {"parameters": [["limits.speed", 0.03]]})["nodes"]["arm_bridge"]
    values = yaml.safe_load(Path(bridge["parameters"][0]).read_text())["/**"]["ros__parameters"]
    assert (bridge["namespace"], bridge["package"], values["limits.speed"]) == ("/lab", "robot_bridges", 0.03)


def test_the_planner_takes_a_task_file_and_gives_the_order_of_stopping(tmp_path, synthetic_model):
    given = {"model": str(synthetic_model), "record": str(tmp_path / "bag"), "goal.within_mm": "30"}
    request = {"folder": str(tmp_path), "included": True, "configurations": given, "parameters": []}
    answer = ask(request | {"task": str(checkout() / "tests/samples/task-1.yaml")})
    first, then, viewers = answer["stop_order"]
    assert (then, viewers) == (["recorder", "arm_simulator"], []) and {*first, *then} == answer[
        "nodes"
    ].keys()
    assert 'within_mm": 30.0' in (tmp_path / "referee.yaml").read_text()
    assert "scheme" in ask({"task": ""})["arguments"]


def test_a_workspace_that_was_built_without_our_libraries_says_how_to_build():
    answer = ask({"task": "move_block"}, sys.executable, "-S", "-m", "bci_bringup.launch_plan")
    assert "python -m colcon build" in answer["error"]
