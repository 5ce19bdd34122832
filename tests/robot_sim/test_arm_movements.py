"""The task without ROS: two bridges on one stream of commands, and the hand's real wire protocol."""

from contextlib import ExitStack
from functools import partial

import pytest

from bci_bringup.tasks.task import load_task
from support import offline

GESTURES = load_task("arm_movements", {}).file.default_gestures


def attempt(folder, mistakes):
    """`mistakes` gives, for the number of a gesture, the command that it is taken for."""
    wishes = []

    def mistake(label):
        return GESTURES[mistakes[len(wishes)]] if label != "rest" and len(wishes) in mistakes else label

    with ExitStack() as stack:
        plant = partial(offline.ArmAndHandPlant, stack=stack)
        return offline.attempt(
            "arm_movements", folder, plant, offline.perfect(mistake), wishes=wishes
        ), wishes


def test_each_movement_does_its_part(tmp_path):
    result, wishes = attempt(tmp_path, {})
    assert wishes == ["switch", "close", "up", "right", "left", "down", "open", "switch"]
    assert (result["success"], result["movements"], result["refusals"]) == (True, 6, [])


@pytest.mark.parametrize(
    ("mistakes", "failure"), [({2: "up"}, ""), ({4: "left"}, ""), ({4: "open"}, "the bottle fell")]
)
def test_some_mistakes_can_be_made_good(tmp_path, mistakes, failure):
    result, _ = attempt(tmp_path, mistakes)
    assert (result["failure"], result["wrong_commands"]) == (failure, 1)
