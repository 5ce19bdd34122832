"""What the bridges' nodes learn from the ROS graph, and take from `ros2 param set`."""

import os
import subprocess
import sys
import time

import pytest
import rclpy
from action_msgs.msg import GoalStatus, GoalStatusArray
from geometry_msgs.msg import TwistStamped
from rcl_interfaces.srv import SetParameters
from rclpy.parameter import Parameter
from rclpy.qos import qos_profile_action_status_default
from std_msgs.msg import Float64
from trajectory_msgs.msg import JointTrajectory

from bci_core.errors import BciError
from bci_core.messages import Command, ControlState, State
from bci_core.nodes import topics
from robot_bridges.joints import ControllerState, JointState
from robot_bridges.nodes.commanders import Commanders
from robot_bridges.nodes.joint_topics import controller_state, joint_states
from robot_bridges.teleop.settings import Drive, Output
from robot_bridges.teleop.stamps import Stamps
from robot_sim.devices.mobile_base import MobileBase
from robot_sim.settings import BaseSimulatorSettings
from support import arm, youbot_rig
from support.teleop import DRIVES


def set_parameter(graph, node, name, value):
    client = graph.probe.create_client(SetParameters, f"{node}/set_parameters")
    graph.until(client.service_is_ready)
    answer = client.call_async(
        SetParameters.Request(parameters=[Parameter(name, value=value).to_parameter_msg()])
    )
    graph.until(answer.done)
    return answer.result().results[0].reason


def test_another_publisher_or_a_running_goal_is_a_second_commander(graph):
    action = f"{graph.namespace}/follow_joint_trajectory"
    strict = Commanders(graph.probe, ["joint_trajectory"], (), action)
    sharing = Commanders(graph.probe, ["joint_trajectory"], ["servo_node"])
    graph.probe.create_publisher(JointTrajectory, "joint_trajectory", 1)
    assert strict.problem() == ""
    other = rclpy.create_node("servo_node", namespace=graph.namespace, context=graph.context)
    publisher = other.create_publisher(JointTrajectory, "joint_trajectory", 1)
    graph.until(strict.problem)
    assert (
        strict.problem()
        == f"{graph.namespace}/servo_node also publishes on {graph.namespace}/joint_trajectory"
    )
    assert sharing.problem() == ""
    other.destroy_publisher(publisher)
    graph.until(lambda: not strict.problem())
    status = other.create_publisher(
        GoalStatusArray, f"{action}/_action/status", qos_profile_action_status_default
    )
    goals = [GoalStatus(status=GoalStatus.STATUS_EXECUTING), GoalStatus(status=GoalStatus.STATUS_SUCCEEDED)]
    goals[1].goal_info.stamp.sec = 5
    status.publish(GoalStatusArray(status_list=goals[:1]))
    graph.until(lambda: "has a goal running" in strict.problem())
    status.publish(GoalStatusArray(status_list=goals))
    graph.until(lambda: not strict.problem())
    other.destroy_node()


@pytest.mark.parametrize("controller", ["joint_trajectory_controller", "scaled_joint_trajectory_controller"])
def test_the_arm_bridge_hears_the_slider_from_its_controller_or_from_urs_broadcaster(graph, controller):
    interlocks, rig = graph.collect(topics.INTERLOCK), arm.Rig()
    settings = {"arm": {"trajectory_topic": f"{controller}/joint_trajectory"}, "timeout_s": 5.0}
    graph.start("robot_bridges.nodes.arm_bridge", workspace=arm.PAPER["workspace"], **settings)
    send_joints = graph.sender(joint_states("joint_states", reliable=True))
    send_state = graph.sender(controller_state(f"{controller}/controller_state", reliable=True))
    slider = graph.probe.create_publisher(Float64, "speed_scaling_state_broadcaster/speed_scaling", 1)
    expected = "130 %" if controller.startswith("scaled") else "120 %"

    def reported():
        send_joints(JointState(time.time(), dict(zip(rig.chain.names, rig.joints, strict=True)), {}))
        send_state(ControllerState(time.time(), {}, 1.2))
        slider.publish(Float64(data=130.0))
        return interlocks and f"speed scaling is {expected}" in interlocks[-1].fault

    graph.until(reported)
    graph.wait(0.3)
    assert reported()


def test_teleop_takes_a_speed_while_off_stamps_zero_and_does_not_go_past_a_mux(graph):
    seen, interlocks = [], graph.collect(topics.INTERLOCK)
    graph.probe.create_subscription(TwistStamped, "cmd_vel", seen.append, 100)
    drives = {"forward": {"linear_x": 0.25}}
    graph.start(
        "robot_bridges.nodes.teleop_bridge", drives=drives, timeout_s=5.0, pause_s=5.0, wheel_radius=0.1
    )
    send_state, send_command = graph.sender(topics.CONTROL_STATE), graph.sender(topics.COMMAND)
    graph.until(lambda: interlocks)
    reasons = []
    for state, speed in ((State.OFF, 9.0), (State.OFF, 1), (State.ON, 0.5)):
        send_state(ControlState(time.time(), state))
        graph.wait(0.3)
        reasons.append(set_parameter(graph, "teleop_bridge", "drives.forward.linear_x", speed))
    assert "out of range" in reasons[0] and reasons[1:] == [
        "",
        "speeds and steps change only while control is OFF",
    ]
    assert "read-only" in set_parameter(graph, "teleop_bridge", "timeout_s", 1.0)
    send_state(ControlState(time.time(), State.ON))
    send_command(Command(time.time(), "forward", time.time() + 60, 1))
    graph.until(lambda: seen)
    assert (seen[0].twist.linear.x, topics.to_seconds(seen[0].header.stamp)) == (1.0, 0.0)
    graph.probe.create_publisher(TwistStamped, "cmd_vel", 1)
    graph.until(lambda: "/probe also publishes on" in interlocks[-1].fault and seen[-1].twist.linear.x == 0)


def test_a_twist_for_servo_is_stamped_on_the_robots_clock(graph):
    seen, output = [], {"topic": "servo_node/delta_twist_cmds"}
    graph.probe.create_subscription(TwistStamped, output["topic"], seen.append, 100)
    drives = {"left": DRIVES["left"]}
    graph.start("robot_bridges.nodes.teleop_bridge", drives=drives, output=output, timeout_s=5.0, pause_s=5.0)
    send_state, send_command = graph.sender(topics.CONTROL_STATE), graph.sender(topics.COMMAND)
    send_joints = graph.sender(joint_states("joint_states", reliable=True))
    for state in (State.OFF, State.OFF, State.ON):
        send_state(ControlState(time.time(), state))
        send_joints(JointState(time.time() - 1000, {}, {}))
        graph.wait(0.3)
    send_command(Command(time.time(), "left", time.time() + 60, 1))
    graph.until(lambda: seen)
    assert topics.to_seconds(seen[0].header.stamp) == pytest.approx(time.time() - 1000, abs=30)


@pytest.mark.parametrize(
    ("output", "readers", "stamp"),
    [
        ({}, ["/diff_drive_controller"], 0),
        ({}, ["/lab/servo_node"], 50),
        ({"stamp": "clock"}, [], 50),
        ({"topic": "out"}, [], 50),
        ({"topic": "out", "stamp": "zero"}, ["/servo_node"], 0),
    ],
)
def test_which_twists_carry_a_time(output, readers, stamp):
    stamps = Stamps(Output(**output), 0.3)
    stamps.see_readers(readers)
    assert stamps.stamp(steady=1.0, system=50.0) == stamp


def test_of_two_clocks_on_the_joint_states_a_twist_gets_the_one_behind():
    stamps = Stamps(Output(stamp="clock"), 0.3)
    for now in (1.0, 1.1, 1.2):
        stamps.hear(JointState(now + 46, {"elbow": 0.0}, {}), now)
        stamps.hear(JointState(now + 49, {"finger": 0.0}, {}), now)
    assert stamps.stamp(steady=2.0, system=51.0) == pytest.approx(48)


@pytest.mark.parametrize(("age_s", "driven_s"), [(0, 0.5), (-3, 3.5), (0.2, 0.3), (0.6, 0)])
def test_the_simulated_base_judges_a_twist_by_its_stamp(age_s, driven_s):
    base = MobileBase(BaseSimulatorSettings(), 0.0)
    base.receive(Drive(linear_x=1.0), 0.0, age_s)
    base.advance(10.0)
    assert base.x == pytest.approx(driven_s)


def test_the_arm_takes_another_step_and_speed_only_while_off():
    rig = arm.Rig()
    rig.run(0.5)
    changed = arm.Rig(steps={"up": {"z_mm": 10}}, limits={"speed": 0.02}).settings
    with pytest.raises(BciError, match="only while control is OFF"):
        rig.bridge.tune(changed, rig.now)
    for rig.state in (State.OFF, State.ON):
        rig.run(0.1)
        if rig.state == State.OFF:
            rig.bridge.tune(changed, rig.now)
    assert rig.step("up")[2] == pytest.approx(10, abs=0.01)
    path = rig.tool_path()[:, 2]
    assert (path[1:] - path[:-1]).max() / arm.STEP == pytest.approx(0.02, rel=0.03)


def test_the_youbot_takes_another_speed_while_off():
    rig = youbot_rig.Rig()
    rig.state = State.OFF
    rig.run(0.1)
    limits = {"joint_speed_share": 0.1}
    rig.bridge.tune(youbot_rig.YoubotBridgeSettings(work="weld", limits=limits), rig.now)
    rig.state = State.ON
    rig.run(0.1)
    rig.command("line")
    rig.run(2)
    assert abs(rig.sent[-1] - rig.sent[-51]).max() == pytest.approx(0.1 * 1.5708, rel=0.01)


def test_pips_pinocchio_is_used_though_another_comes_first_on_the_paths(tmp_path):
    (tmp_path / "pinocchio.py").write_text("raise ImportError('built for NumPy 1')")
    for library in ("libeigenpy.so", "libpinocchio_default.so", "libcoal.so"):
        (tmp_path / library).write_text("another build")
    paths = {name: f"{tmp_path}:{os.environ.get(name, '')}" for name in ("PYTHONPATH", "LD_LIBRARY_PATH")}
    code = "from robot_bridges.pip_pinocchio import pin; print(pin.__file__)"
    result = subprocess.run(
        [sys.executable, "-c", code], env=os.environ | paths, capture_output=True, text=True
    )
    assert "cmeel.prefix" in result.stdout, result.stderr
