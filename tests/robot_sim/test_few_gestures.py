"""Whole tasks with one to three gestures, without ROS. The operator reads the published choices."""

from contextlib import ExitStack

import pytest

from bci_bringup.tasks.task import load_task
from support.offline import ArmPlant, Flawed, attempt, plant_of

ROLES = {
    "menu": {"switch": "smile", "choose": "smile", "next": "raise_brow"},
    "modes": {"switch": "smile", "plus": "smile", "next": "raise_brow", "minus": "open_mouth"},
}


@pytest.mark.parametrize("name", ["pour_water", "hand_drink", "arm_drink", "arm_movements", "teleop"])
def test_each_task_succeeds_with_two_gestures(name, tmp_path):
    changes = {"scheme": "menu", "synthetic": "face", "wake": 3}
    with ExitStack() as stack:
        plant = plant_of(load_task(name, {}).file.bridge, stack)
        result = attempt(name, tmp_path, plant, None, changes, gestures=ROLES["menu"])
    assert (result["failure"], result["wrong_commands"], result["missed_gestures"]) == ("", 0, 0)


def test_the_block_is_moved_with_a_decoder_that_is_late_misses_and_errs(tmp_path):
    scheme = "modes"
    decoder = Flawed(ROLES[scheme].values(), seed=2)
    changes = {"scheme": scheme, "wake": 3, **decoder.settings}
    result = attempt("move_block", tmp_path, ArmPlant, decoder, changes, gestures=ROLES[scheme])
    assert result["success"] and result["iou"] > 0.8 and result["missed_gestures"] > 5
