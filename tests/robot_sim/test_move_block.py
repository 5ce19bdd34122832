"""The whole task without ROS, faster than real time, with a perfect decoder."""

import math
from dataclasses import replace

import numpy as np
import pytest

from bci_bringup.tasks.robots import plan_robot
from bci_bringup.tasks.schemes import plan_machine
from bci_bringup.tasks.simulation import referee_nodes
from bci_bringup.tasks.task import load_task
from bci_core.messages import REST, Command, ControlState, Event, State
from bci_core.moment import Moment
from robot_sim.footprint import intersection_over_union
from robot_sim.operator import HELD, ONCE
from robot_sim.referee import Referee
from robot_sim.scene import Box
from robot_sim.settings import RefereeSettings
from support.offline import ArmPlant, attempt, perfect

GESTURES = load_task("move_block", {}).file.default_gestures
UPRIGHT = (1, 0, 0, 0)


def test_the_operator_places_the_block(tmp_path):
    result = attempt("move_block", tmp_path, ArmPlant)
    assert result["success"] and result["iou"] > 0.9
    assert (result["wrong_commands"], result["missed_gestures"]) == (0, 0)
    assert result["commands"] > result["gestures"]  # some were held


def test_the_block_is_placed_by_a_slow_noisy_arm_with_its_slider_at_a_quarter(tmp_path):
    servo = {"lag_s": 0.1, "noise_rad": 2e-4, "speed_scaling": 0.25}
    changes = {f"arm_simulator.servo.{key}": value for key, value in servo.items()}
    result = attempt("move_block", tmp_path, ArmPlant, changes=changes)
    assert result["success"] and result["iou"] > 0.9 and result["refusals"] == []


def test_a_wrong_open_drops_the_block_and_fails(tmp_path):
    decode = perfect(lambda label: GESTURES["open"] if label == GESTURES["forward"] else label)
    result = attempt("move_block", tmp_path, ArmPlant, decode)
    assert (result["success"], result["wrong_commands"]) == (False, 1)
    assert result["failure"].startswith("the block fell")


@pytest.mark.parametrize(
    ("dropped", "failure"),
    [(True, "the block fell from 230 mm"), (False, "ended early: the block is still in the gripper")],
)
def test_a_persons_run_has_no_time_limit_and_is_judged_as_it_ends(tmp_path, dropped, failure):
    task = load_task("move_block", {"source": "lsl"})
    robot = plan_robot(task, tmp_path, use_sim_time=False)
    (node,) = referee_nodes(task, plan_machine(task, robot, GESTURES).settings)
    referee, scene = Referee(node.settings, 0), ArmPlant(robot, Moment(0, 0), print).world.scene()
    referee.on_state(ControlState(0, State.ON, ready=True), 0)
    referee.on_scene(scene)
    assert referee.progress().phase == "Lift the block"
    lifted = {name: replace(box, position=np.add(box.position, (0, 0, 0.23))) for name, box in scene.items()}
    referee.on_scene(lifted := lifted | {"target": scene["target"], "table": scene["table"]})
    assert referee.progress().detail.endswith("230 mm above the table")
    if dropped:
        referee.on_scene(lifted | {"block": scene["block"]})
    assert referee.result(1e6) is None
    result = referee.result(1e6, ended=True)
    assert (result["success"], result["failure"], "wrong_commands" in result) == (False, failure, False)


def test_a_gesture_that_is_never_recognised_runs_out_of_time(tmp_path):
    decode = perfect(lambda label: REST if label == GESTURES["up"] else label)
    result = attempt("move_block", tmp_path, ArmPlant, decode, {"referee.time_limit_s": 15})
    assert result["failure"] == "out of time: the block is still in the gripper"
    assert result["missed_gestures"] >= 2


def test_at_rest_the_block_stays_in_place(tmp_path):
    changes = {"simulated_operator.rest_only": True, "referee.time_limit_s": 20}
    result = attempt("move_block", tmp_path, ArmPlant, changes=changes)
    assert (result["success"], result["commands"], result["iou"]) == (True, 0, 0)
    assert result["moved_mm"] < 0.2


@pytest.mark.parametrize(
    ("kind", "stamps", "wrong"),
    [(ONCE, [1.5], 0), (ONCE, [1.5, 2.2], 1), (HELD, [1.5, 2.2], 0), (HELD, [0.9], 1), (HELD, [4.0], 1)],
)
def test_the_referee_counts_commands_that_were_not_meant(kind, stamps, wrong):
    referee = Referee(RefereeSettings(rest_only=True, time_limit_s=5), 0)
    referee.on_state(ControlState(0, State.OFF, ready=True), 0)
    referee.on_wish(Event(1.0, 0, "up", kind))
    referee.on_wish(Event(3.0, 0, REST, ONCE))
    for stamp in stamps:
        referee.on_command(Command(stamp, "up", stamp + 1, 1))
    result = referee.result(6)
    assert (result["wrong_commands"], result["success"]) == (wrong, False)


@pytest.mark.parametrize(
    ("position", "orientation", "expected"),
    [
        ((0, 0, 5), UPRIGHT, 1),
        ((0.5, 0, 0), UPRIGHT, 1 / 3),
        ((0.5, 0.5, 0), UPRIGHT, 1 / 7),
        ((2, 0, 0), UPRIGHT, 0),
        ((0, 0, 0), (math.cos(math.pi / 8), 0, 0, math.sin(math.pi / 8)), 1 / math.sqrt(2)),
    ],
)
def test_intersection_over_union(position, orientation, expected):
    target = Box((0, 0, 0), UPRIGHT, (1, 1, 0.01))
    assert intersection_over_union(Box(position, orientation, (1, 1, 1)), target) == pytest.approx(expected)


def test_another_arm_does_the_task_from_yaml_alone(tmp_path):
    changes = {"arm_bridge.arm.description": "elfin5", "arm_bridge.arm.flange": "elfin_end_link"}
    assert attempt("move_block", tmp_path, ArmPlant, changes=changes)["iou"] > 0.9
