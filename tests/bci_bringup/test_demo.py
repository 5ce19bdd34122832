"""Whole tasks over real ROS 2 and LSL, in real time. The slowest run offline, in tests/robot_sim."""

import json

import pytest
from benchmarks._arms import arm_of

from bci_bringup.checkout import checkout
from support.command import bci, patient, refusal


def demo(*arguments, shipped_watchdogs=False):
    slower = () if shipped_watchdogs else patient(arguments[0])
    run = bci("demo", *arguments, *slower, "--headless", "--json", timeout=400)
    assert run.stdout, run.stderr
    result = json.loads(run.stdout)
    assert result["success"] and run.returncode == 0, f"{result}\n{run.stderr}"
    return result, run.stderr


def face_eeg(data):
    return "--train", data / "face-eeg" / "train_raw.fif", "--replay", data / "face-eeg" / "test_raw.fif"


@pytest.mark.alone
def test_move_block_on_synthetic_signals_with_the_shipped_watchdogs():
    result, terminal = demo("move_block", shipped_watchdogs=True)
    assert (result["signals"], result["wrong_commands"]) == ("synthetic", 0)
    assert result["iou"] >= 0.75 and result["lift_mm"] > 20
    shown = ["Starting ", "ON: switched on", "-> up", "-> right", "-> down", "-> open", "OFF: switched off"]
    assert sorted(shown, key=terminal.rindex) == shown


@pytest.mark.timeout(420)
def test_move_block_with_one_recorded_gesture(data):
    result, terminal = demo("move_block", "use:=smile", *face_eeg(data))
    assert result["signals"] == "recorded" and result["iou"] >= 0.75
    assert result["gesture_map"] == {"switch": "smile", "choose": "smile"}
    shown = [
        "Scheme: scanning",
        "smile: 2 of 3",
        "-> right/1",
        "Really open?",
        "-> open",
        "OFF: switched off",
    ]
    assert sorted(shown, key=terminal.rindex) == shown


def test_recorded_rest_moves_nothing(data):
    result, _ = demo("move_block", *face_eeg(data), "--rest", 10)
    assert (result["signals"], result["commands"]) == ("recorded", 0)
    assert result["moved_mm"] < 0.2


def test_a_ur_sorts_the_blocks_with_a_gripper_behind_an_action(synthetic_model):
    result, terminal = demo(
        "sort_blocks",
        f"model:={synthetic_model}",
        f"config:={checkout() / 'examples' / 'ur_with_robotiq.yaml'}",
        f"arm_bridge.arm.description:={arm_of('ur')['description']}",
        "arm_bridge.limits.speed:=0.25",
        "arm_bridge.limits.lag_mm:=50",
        "arm_bridge.pick_and_place.hover_mm:=40",
    )
    assert result["placed"] == 4 and terminal.count("Any gesture halts") == 4


def test_hand_drink(synthetic_model):
    assert demo("hand_drink", f"model:={synthetic_model}")[0]["movements"] == 6


def test_arm_movements_on_separate_eeg_and_emg_streams():
    result, terminal = demo("arm_movements")
    assert result["movements"] == 6 and "-emg" in terminal


def test_fear_stop(synthetic_model):
    result, terminal = demo("fear_stop", f"model:={synthetic_model}", "arm_bridge.routine.motions:=2")
    assert result["false_stops"] == 0 and 0.5 < result["stop_delay_s"] < 6
    assert "STOPPED: fear: the person seems afraid" in terminal


def test_teleop(synthetic_model):
    assert demo("teleop", f"model:={synthetic_model}")[0]["goal_error_mm"] < 200


def test_weld(flicker_model):
    result, terminal = demo("weld", f"model:={flicker_model}", "youbot_bridge.weld.speed_mm_s:=12")
    assert result["max_path_error_mm"] <= 0.5 and "out of the arm's reach" in terminal


@pytest.mark.timeout(420)
def test_pick_parts_on_recorded_eeg(data):
    first, second, third = (data / "ssvep-idle" / "p12" / f"session{n}_raw.fif" for n in (1, 2, 3))
    result, _ = demo(
        "pick_parts", "--train", first, second, "--replay", third, "youbot_simulator.belt.parts:=4"
    )
    assert (result["signals"], result["picked_defective"], result["picked_good"]) == ("recorded", 2, 0)


@pytest.mark.parametrize(
    ("arguments", "problem"),
    [
        (["move_blocks"], 'there is no task "move_blocks"'),
        (["robot:=aubo"], "a demo has the simulated operator and robot"),
        (["move_block", "seed=1"], "not of the form name:=value"),
        (["--train", "missing.fif", "--replay", "other.fif"], "other.fif"),
    ],
)
def test_a_mistake_is_one_line(arguments, problem):
    assert problem in refusal("demo", *arguments)
