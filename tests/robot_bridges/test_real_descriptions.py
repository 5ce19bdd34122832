"""The makers' descriptions, and those that come from xacro or the topic robot_description."""

from pathlib import Path

import numpy as np
import pytest
from benchmarks._arms import ARMS, arm_of
from benchmarks.keep_out import drive, random_scene
from rclpy.qos import DurabilityPolicy, QoSProfile
from std_msgs.msg import String

from bci_bringup.tasks.robots import plan_robot
from bci_bringup.tasks.task import load_task
from bci_core.errors import BciError
from robot_bridges.arm.bodies import Bodies
from robot_bridges.arm.kinematics import Chain
from robot_bridges.arm.settings import Arm
from support.descriptions import write_urdf


@pytest.mark.parametrize(("name", "seed"), list(zip(ARMS, (1, 0, 1, 2, 0), strict=True)))
def test_no_part_of_an_arm_that_is_driven_at_random_shapes_enters_one(name, seed):
    scene = random_scene(arm_of(name), seed)
    result = drive(*scene, seed, seconds=3)
    assert (
        result.least_mm > 2.5 and result.into_margin_mm < 0.5 and result.travel_m > 0.1 and not result.fault
    )
    if name == "ur":
        assert drive(*scene, seed, guarded=False).least_mm < 0


def test_a_mesh_that_is_not_found_is_named_and_a_tube_takes_its_place(tmp_path, monkeypatch):
    given = arm_of("ur")
    (moved := tmp_path / "ur5.urdf").write_text(Path(given["description"]).read_text())
    arm = Arm(**given | {"description": str(moved)})
    monkeypatch.setenv("AMENT_PREFIX_PATH", "")
    bodies = Bodies(Chain(arm), arm)
    assert "forearm_link" in bodies.guessed and "forearm_link" in {body.name for body in bodies.of_arm}
    monkeypatch.setenv("AMENT_PREFIX_PATH", given["description"].partition("/share/")[0])
    assert Bodies(Chain(arm), arm).guessed == []


def write_xacro(folder):
    arm = write_urdf(folder)
    space = 'xmlns:xacro="http://www.ros.org/wiki/xacro"'
    inner = Path(arm["description"]).read_text().replace('name="plain"', space)
    (folder / "parts.xacro").write_text(inner.replace("0 0 0.4", "0 0 ${2 * half}"))
    (path := folder / "arm.urdf.xacro").write_text(
        f'<robot name="lab" {space}><xacro:arg name="half" default="0.2"/>'
        '<xacro:property name="half" value="$(arg half)"/><xacro:include filename="parts.xacro"/></robot>'
    )
    return arm | {"description": str(path)}


def test_a_xacro_file_is_expanded_with_its_includes_and_arguments(tmp_path):
    arm = write_xacro(tmp_path)
    for arguments, height in (("", 1.2), (" half:=0.3", 1.4)):
        chain = Chain(Arm(**arm | {"description": arm["description"] + arguments}))
        assert chain.forward(np.zeros(6))[0] == pytest.approx([0, 0, height])
    (tmp_path / "parts.xacro").unlink()
    with pytest.raises(BciError, match=r"xacro cannot expand .*arm\.urdf\.xacro.*parts\.xacro"):
        Chain(Arm(**arm | {"description": arm["description"] + " half:=0.1"}))


def test_the_description_is_taken_from_the_robots_topic(graph, tmp_path):
    urdf = Path(arm_of("ur")["description"]).read_text()
    latched = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
    graph.probe.create_publisher(String, "left/robot_description", latched).publish(String(data=urdf))
    (config := tmp_path / "lab.yaml").write_text(
        "version: 1\nparameters: {arm_bridge: {arm: {description: left/robot_description, flange: tool0}}}"
    )
    task = load_task("move_block", {"config": str(config), "namespace": graph.namespace})
    robot = plan_robot(task, tmp_path, use_sim_time=False)
    assert Path(robot.bridge.settings.arm.description).read_text() == urdf
    assert robot.simulator.settings.arm == robot.bridge.settings.arm
