"""arm_drink and teleop without ROS, faster than real time."""

import pytest

from bci_acquisition.files import read_recording
from bci_decoding.training.trainer import train
from support.offline import ArmPlant, BasePlant, attempt, recorded_attempt


@pytest.mark.parametrize("seed", [0, 1])
def test_the_cup_goes_to_the_mouth_and_back(tmp_path, seed):
    wishes = []
    result = attempt("arm_drink", tmp_path, ArmPlant, changes={"seed": seed}, wishes=wishes)
    assert (result["failure"], result["wrong_commands"]) == ("", 0)
    assert result["refusals"] == ["down has gone as far as it can"] * 2  # to grasp, and to set down
    assert result["mouth_distance_mm"] < 60 and result["max_tilt_deg"] < 5
    assert wishes[:3] == ["switch", "x", "left"] and wishes[-3:] == ["gripper", "open", "switch"]


def test_recorded_emg_of_a_later_session_brings_the_cup(tmp_path, data):
    *earlier, last = (read_recording(data / f"limb-emg/p1/session{n}_raw.fif") for n in (1, 2, 3))
    result = recorded_attempt("arm_drink", tmp_path, ArmPlant, train(earlier, "emg"), last, seed=0)
    assert result["failure"] == "" and result["mouth_distance_mm"] < 70


@pytest.mark.parametrize("output", ["twist_stamped", "joy"])
@pytest.mark.parametrize("goal", ["[0.9, 0.7]", "[-0.5, -1]"])
def test_the_base_is_driven_to_its_goal(tmp_path, output, goal):
    changes = {"teleop_bridge.output.type": output, "base_simulator.goal_m": goal}
    result = attempt("teleop", tmp_path, BasePlant, changes=changes)
    assert (result["success"], result["wrong_commands"]) == (True, 0)
    assert result["goal_error_mm"] < 200
