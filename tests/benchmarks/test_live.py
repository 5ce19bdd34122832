"""Short runs of the benchmarks that need a live graph. They check what happens, never how fast."""

import json
import os

import pytest

from benchmarks import endurance, faults, latency
from support.command import bci, patient, refusal

REASONS = {
    "arm: SIGKILL state_machine": "arm: the state machine fell silent",
    "arm: stream repeats its last block": "the signal is frozen",
    "arm: system time jumps back": "this computer's clock jumped by -5.0 s",
    "arm: joint_state_publisher": "arm: the joint states jump by",
    "hand: serial port vanishes": "hand: ",
    "teleop: SIGKILL teleop_bridge": "teleop fell silent",
    "arm+hand moving: second commander": "arm: /bench_",
    "youbot: one sample of zeros": "youbot: the joint states jump by",
}


def unhurried(task):
    return dict(word.split(":=") for word in patient(task))


@pytest.mark.parametrize("robot", dict.fromkeys(name.partition(":")[0] for name in REASONS))
def test_a_fault_latches_with_its_reason_and_nothing_moves_or_drops_until_a_rearm(robot):
    names = [name for name in REASONS if name.startswith(f"{robot}:")]
    changes = {k: v for k, v in unhurried(faults.ROBOTS[robot].task).items() if "pause_s" not in k}
    rows = faults.run(",".join(names), {robot: changes})["faults"]
    assert [row["name"] for row in rows] == names
    for row in rows:
        assert row["reason"].startswith(REASONS[row["name"]])
        assert (row["latched"], row["moved_after"], row["dropped"]) == (True, False, False)
        assert row["speed_mm_s"] > 0 and (row["resume_jump_mm"] or 0) < 1


def test_latency_times_the_product_and_the_relay():
    result = latency.run(3, unhurried("move_block"), turns=1)
    assert result["count"] > result["first_count"] > 0 and result["relay_count"] > 0
    assert result["start_s"] > 0 and result["relay_start_s"] > 0
    assert 0 < result["p50_ms"] <= result["p99_ms"] and 0 < result["relay_p50_ms"] <= result["relay_p99_ms"]


def test_endurance_counts_every_sample_and_window():
    result = endurance.run(4, unhurried("move_block"))
    assert (result["lost_samples"], result["lost_windows"], result["stops"]) == (0, 0, [])
    assert result["passed"] and not endurance.passes(result | {"stops": ["arm fell silent"]})
    assert result["samples"] > 3000 and result["commands"] > 0


@pytest.mark.parametrize(("passed", "code"), [(True, 0), (False, 1)])
def test_a_benchmark_that_fails_says_so_by_its_exit_code(tmp_path, passed, code):
    (tmp_path / "benchmarks").mkdir()
    (tmp_path / "benchmarks" / "__init__.py").touch()
    (tmp_path / "benchmarks" / "judge.py").write_text(f"def run():\n    return {{'passed': {passed}}}\n")
    result = bci("bench", "judge", "--json", env=os.environ | {"BCI_CHECKOUT": str(tmp_path)})
    assert (result.returncode, json.loads(result.stdout)) == (code, {"passed": passed})


def test_only_a_benchmark_with_parts_takes_a_choice():
    assert "no parts" in refusal("bench", "latency", "--only", "arm")
