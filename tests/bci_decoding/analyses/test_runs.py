import json
from itertools import combinations

import numpy as np
import pytest
from rclpy.serialization import serialize_message

from bci_acquisition.bags.definitions import installed
from bci_acquisition.bags.metadata import Qos
from bci_acquisition.bags.runs import read_run
from bci_acquisition.bags.writer import BagWriter
from bci_core.errors import BciError
from bci_core.messages import RELEASE, Command, ControlState, State
from bci_core.nodes import topics
from bci_core.runs import Run
from bci_decoding.analyses.run_statistics import analyse, permutation_p
from support.command import bci, refusal

TYPES = {
    "control_state": "bci_interfaces/msg/ControlState",
    "command": "bci_interfaces/msg/Command",
    "result": "std_msgs/msg/String",
}


def write_run(folder, work_s=30, end=State.OFF, result=None, first=0):
    """Ready at 102 s, on at 104 s, and off 3 s after the last command."""
    last = 104 + work_s
    messages = [
        (topics.CONTROL_STATE, ControlState(100, State.OFF)),
        (topics.CONTROL_STATE, ControlState(102, State.OFF, ready=True)),
        (topics.CONTROL_STATE, ControlState(104, State.ON, ready=True)),
        (topics.COMMAND, Command(105, "up", 106, 1)),
        (topics.COMMAND, Command(106, "up", 107, 2, repeat=True)),
        (topics.COMMAND, Command(107, RELEASE, 108, 3)),
        (topics.COMMAND, Command(last, "open", last + 1, 4)),
        (topics.CONTROL_STATE, ControlState(last + 3, end, "a reason", ready=True)),
        *([(topics.RESULT, json.dumps(result))] if result else []),
        (topics.CONTROL_STATE, ControlState(last + 9, State.STOPPED, "shutting down")),
    ]
    folder.parent.mkdir(exist_ok=True)
    bag = BagWriter(folder, {"task": "move_block", "synthetic": "true"})
    for name, type_name in TYPES.items():
        bag.add_topic(f"/{name}", installed(type_name), [Qos(depth=1)])
    for number, (topic, value) in enumerate(messages[first:], start=1):
        bag.write(f"/{topic.name}", serialize_message(topic.encode(value)), number, number)
    bag.close()
    return folder


def test_a_run_s_stages_and_the_referee_s_figures(tmp_path):
    run = read_run(write_run(tmp_path / "run", result={"success": True, "iou": 0.8, "seconds": 1}))
    stages = {"total_s": 35, "switch_on_s": 2, "work_s": 30, "switch_off_s": 3}
    assert (run.failure, run.signals) == ("", "synthetic")
    assert run.measures == stages | {"commands": 2, "stops": 0, "iou": 0.8}


@pytest.mark.parametrize(
    ("options", "failure"),
    [
        ({"end": State.STOPPED}, "stopped: a reason"),
        ({"result": {"success": False, "failure": "the block fell"}}, "the block fell"),
        ({"first": 2}, "the recording began in mid-run"),
        ({"first": 7}, "never switched on"),
    ],
)
def test_a_run_that_was_not_completed_has_no_time(tmp_path, options, failure):
    run = read_run(write_run(tmp_path / "run", **options))
    assert run.failure == failure and "total_s" not in run.measures


def test_a_bag_without_a_run_is_refused(tmp_path):
    with pytest.raises(BciError, match="holds no run"):
        read_run(write_run(tmp_path / "run", first=99))


def test_p_is_the_share_of_splits_that_differ_as_much():
    values = np.array([0.1, 0.7, 0.3, 0.9, 1.1, 0.7, 1.6, 0.8])
    distances = [
        abs(values[list(own)].mean() - np.delete(values, own).mean()) for own in combinations(range(8), 3)
    ]
    assert permutation_p(values[:3], values[3:]) == pytest.approx(np.mean(distances >= distances[0] - 1e-9))
    assert permutation_p(np.arange(10.0), np.arange(10.0) + 50) < 3e-4
    assert permutation_p(np.ones(3), np.ones(4)) == 1


def test_two_ways_of_control_are_compared(tmp_path):
    for number in range(4):
        write_run(tmp_path / "buttons" / f"run{number}", 20 + number)
        write_run(tmp_path / "=emg" / f"run{number}", 40 + number)
    write_run(tmp_path / "=emg" / "stopped", 1, State.STOPPED)
    done = bci("analyze", "runs", "buttons", "--against", "=emg", "--json", "--csv", "t.csv", cwd=tmp_path)
    result = json.loads(done.stdout)
    assert result["p"] == pytest.approx(2 / 70, rel=1e-4)
    assert [(r["way"], r["runs"], r["mean"]) for r in result["table"][:2]] == [
        ("buttons", 4, 26.5),
        ("=emg", 4, 46.5),
    ]
    assert (tmp_path / result["figure"]).exists() and "\ntotal_s,'=emg,4," in (tmp_path / "t.csv").read_text()
    assert "given twice" in refusal("analyze", "runs", "buttons", "--against", "buttons/run0", cwd=tmp_path)


def study(folder, layout):
    """Six people who differ widely, and are each a little slower by EEG, in two runs of each way."""
    for person in range(6):
        for way, extra_s in (("eeg", 3 + person % 2), ("joystick", 0)):
            place = folder / layout.format(way=way, person=f"p{person}")
            place.mkdir(parents=True)
            for run in range(2):
                write_run(place / f"run{run}", 20 + 15 * person + extra_s + run)


@pytest.mark.parametrize("layout", ["{way}/{person}", "{person}/{way}"])
def test_people_are_the_unit_and_their_ways_are_paired(tmp_path, layout):
    study(tmp_path, layout)
    eeg, joystick = (
        sorted(tmp_path.glob(layout.format(way=way, person="p*"))) for way in ("eeg", "joystick")
    )
    write_run(eeg[0] / "failed", end=State.STOPPED)
    words = ("analyze", "runs", *eeg, "--against", *joystick, "--people", "folders", "--json")
    found = json.loads(bci(*words, "--figure", tmp_path / "runs.png").stdout)
    first = found["table"][0]
    assert (found["unit"], found["paired"], found["p"]) == ("people", True, 2 / 2**6)
    assert (first["way"], first["people"], first["difference"]) == ("eeg", 6, 3.5)
    assert first["low"] == pytest.approx(3.5 - 2.5706 * 0.5477 / 6**0.5, abs=1e-3)
    assert found["people"]["completed"]["eeg"]["p0"] == pytest.approx(2 / 3)
    assert found["runs"][-1]["person"] == "p5" and (tmp_path / "runs.png").stat().st_size


def test_who_lacks_a_way_is_named_and_separate_groups_are_not_paired(warned):
    def found(first, second):
        ways = {
            way: [Run(f"{way}/{p}", "", "synthetic", "", True, {"total_s": ord(p)}) for p in own]
            for way, own in (("eeg", first), ("joystick", second))
        }
        return analyse(ways, {run.name: run.name[-1] for own in ways.values() for run in own}).as_json()

    assert found("abc", "cab")["table"][0]["difference"] == 0
    assert found("abc", "ab")["table"][0]["people"] == 2 and "leave out c" in warned()
    apart = found("abc", "xyz")
    assert (apart["paired"], apart["p"]) == (False, 0.1) and "two groups" in warned()


def test_nobody_completing_both_ways_gives_no_test(tmp_path, warned):
    def run(name, failure=""):
        return Run(name, "", "synthetic", failure, True, {} if failure else {"total_s": 9.0})

    ways = {"eeg": [run("a1"), run("b1", "stopped")], "joystick": [run("a2", "stopped"), run("b2")]}
    finding = analyse(ways, {name: name[0] for name in ("a1", "a2", "b1", "b2")})
    finding.save_figure(tmp_path / "runs.png")
    assert finding.as_json()["p"] is None and "leave out a, b" in warned()
    assert finding.table[-1]["mean"] == 0.5
