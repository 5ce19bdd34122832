"""The scheme, the gestures and the wake pattern that a task takes from a model."""

import csv
import io
from dataclasses import replace
from itertools import groupby

import pytest

from bci_acquisition.files import write_recording
from bci_bringup.tasks.offline import OfflineControl
from bci_bringup.tasks.task import load_task
from bci_core.errors import BciError
from bci_core.messages import REST
from bci_core.waking import WakePattern
from bci_decoding.model import load_model
from robot_sim.signals.face import SyntheticFace
from robot_sim.signals.generator import perform
from support.command import bci, refusal

ALL = (
    "raise_brow",
    "smile",
    "furrow_brow",
    "open_mouth",
    "left_smirk",
    "right_smirk",
    "duck_mouth",
    "pout_mouth",
)


@pytest.fixture(scope="module")
def model(synthetic_model):
    return load_model(synthetic_model)


@pytest.fixture
def fitted(model):
    def fit(reliabilities, task="move_block", patterns=None, **changes):
        """Any further gestures have a reliability of 0.01."""
        reliability = dict.fromkeys(ALL, 0.01) | dict(zip(ALL, reliabilities, strict=False))
        report = model.report.model_copy(update={"best_set": ALL[: len(reliabilities)]})
        person = replace(model, reliability=reliability, report=report, switch=ALL[0], wake=patterns or {})
        return OfflineControl(load_task(task, changes), person).settings

    return fit


@pytest.mark.parametrize(
    ("reliabilities", "scheme", "used", "shared"),
    [
        ([0.9] * 8, "direct", 8, False),
        ([0.9] * 7, "modes", 4, False),
        ([0.9] * 3, "modes", 3, True),
        ([0.9, 0.8, 0.3], "menu", 2, True),
        ([0.9], "scanning", 1, True),
        ([0.3, 0.2], "scanning", 1, True),
    ],
)
def test_the_scheme_follows_from_the_reliable_gestures(fitted, reliabilities, scheme, used, shared):
    machine = fitted(reliabilities)
    assert (machine.scheme_name, len({*machine.gestures.values()}), machine.shares_switch) == (
        scheme,
        used,
        shared,
    )
    assert {*machine.gestures.values()} <= {*ALL[: len(reliabilities)]}
    assert len(machine.scheme_commands) == len(machine.manual_commands) == 7


@pytest.mark.parametrize("task", ["pour_water", "hand_drink", "arm_drink", "arm_movements", "teleop"])
def test_every_gesture_task_takes_one_gesture_and_asks_before_it_lets_go(fitted, task):
    machine = fitted([0.9], task)
    assert machine.scheme_name == "scanning" and machine.axes
    assert machine.confirmed == (() if task == "teleop" else ("open",))


def test_the_user_chooses_gestures_and_scheme(fitted):
    assert fitted([0.9] * 8, use="Smile").gestures == {"switch": "smile", "choose": "smile"}
    assert fitted([0.9], use="smile,open_mouth").scheme_name == "menu"
    assert fitted([0.9] * 8, scheme="scanning").gestures["switch"] == "raise_brow"
    assert fitted([0.9] * 2, **{"gestures.next": "raise_brow"}).gestures["choose"] == "smile"


def test_a_command_that_the_user_does_without_is_left_to_the_buttons(fitted):
    machine = fitted([0.9] * 2, **{"gestures.open": "none"})
    assert machine.scheme_name == "menu" and "open" in {*machine.manual_commands} - {*machine.scheme_commands}


@pytest.mark.parametrize(
    ("reliabilities", "changes", "problem"),
    [
        ([], {}, "reliable gestures are too few .*smile 0.01"),
        ([0.9] * 7, {"scheme": "direct"}, 'the scheme "direct" needs 8 gestures'),
        ([0.9] * 8, {"scheme": "modes", "use": "smile"}, "the gestures of use:= are too few"),
        ([0.9] * 8, {"use": "wink"}, 'use: the model has no gesture "wink"'),
        ([0.9] * 8, {"use": "smile", "gestures.switch": "raise_brow"}, "not among the gestures of use:="),
        ([0.9] * 8, {"state_machine.order": "[sideways]"}, 'order: "sideways" is not one of'),
    ],
)
def test_what_does_not_fit_is_refused(fitted, reliabilities, changes, problem):
    with pytest.raises(BciError, match=problem):
        fitted(reliabilities, **changes)


def test_the_wake_pattern_is_the_models_unless_the_user_asks_for_another(fitted):
    patterns = {"raise_brow": WakePattern(times=5, within_s=15), "smile": WakePattern(times=3, within_s=9)}
    machine = fitted([0.9] * 2, patterns=patterns)
    assert (machine.gestures["switch"], machine.wake) == ("smile", patterns["smile"])
    assert fitted([0.9] * 2, patterns=patterns, wake="1").wake.times == 1
    assert fitted([0.9] * 2).wake.times == 1


def test_decode_shows_a_tasks_state_and_commands(model, tmp_path):
    replace(model, wake={"smile": WakePattern(times=2)}).save(tmp_path / "me.bci")
    person, smile = SyntheticFace(3), [("smile", 1.0), (REST, 1.5)]
    write_recording(perform(person, [(REST, 3), *smile * 3, (REST, 8)], person.begin, ""), tmp_path / "a.fif")
    files = tmp_path / "me.bci", tmp_path / "a.fif"
    run = bci("decode", *files, "--task", "move_block", "use:=smile", "state_machine.idle_s:=6")
    rows = list(csv.DictReader(io.StringIO(run.stdout)))
    assert list(rows[0]) == ["time", "label", "confidence", "accepted", "state", "command"]
    assert [state for state, _ in groupby(row["state"] for row in rows)] == ["off", "on", "off"]
    assert [(int(float(row["time"])), row["command"]) for row in rows if row["command"]] == [(8, "up/1")]
    assert "needs --task" in refusal("decode", *files, "use:=smile")
