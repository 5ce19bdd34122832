"""The gate by itself, for a gantry whose joints are the tool's place in metres."""

import numpy as np
import pytest

from bci_core.messages import ControlState, State
from bci_core.moment import Moment
from robot_bridges.arm.feedback import Feedback
from robot_bridges.gate import Bounds, Gate
from robot_bridges.joints import JointState
from robot_bridges.permit import Permit

BOUNDS = Bounds(np.full(3, 1.0), 0.1, 0.02, 0.15)
HERE = np.array([0.5, 0.5, 0.99])


class Bench:
    def __init__(self):
        self.feedback, self.permit, self.time = Feedback("xyz", 0.3), Permit(0.3), 0.0
        self.gate = Gate(np.zeros(3), np.ones(3), lambda joints: joints, self.feedback, self.permit)
        self.wait(0.1, State.OFF)
        self.wait(0.1, State.ON)

    def wait(self, seconds, state, at=HERE):
        for _ in range(round(seconds / 0.02)):
            self.time += 0.02
            self.feedback.hear(JointState(self.time, dict(zip("xyz", at, strict=True)), {}), self.time)
            self.permit.on_state(ControlState(self.time, state), Moment(self.time, self.time))

    def objection(self, start, end, seconds=0.2):
        times, now = self.time + np.array([0, seconds]), Moment(self.time, self.time)
        return self.gate.objection(times, HERE + np.array([start, end]), BOUNDS, now)


@pytest.mark.parametrize(
    ("start", "end", "objection"),
    [
        ((0, 0, 0), (0.02, 0, 0), ""),
        ((0, 0, 0), (0.03, 0, 0), "is too fast"),
        ((0, 0, 0), (0, 0, 0.015), "leaves a joint's range"),
        ((0.01, 0, 0), (0.02, 0, 0), "begins neither"),
        ((0, 0, 0), (np.nan, 0, 0), "is malformed"),
    ],
)
def test_with_a_permit_a_path_must_begin_at_the_arm_and_keep_the_limits(start, end, objection):
    said = Bench().objection(start, end)
    assert said.startswith(objection) and bool(said) == bool(objection)


def test_without_a_permit_a_motion_can_only_be_wound_up():
    bench = Bench()
    assert bench.objection((0, 0, 0), (0.02, 0, 0)) == ""
    bench.wait(0.1, State.STOPPED)
    assert bench.objection((0.01, 0, 0), (0.03, 0, 0)) == "has no permit"
    assert bench.objection((0.01, 0, 0), (0.01, 0.005, 0)) == "has no permit"
    assert bench.objection((0.01, 0, 0), (0.014, 0, 0)) == ""
    bench.wait(3, State.STOPPED)
    assert bench.objection((0.014, 0, 0), (0.01, 0, 0)) == "has no permit"


def test_commands_cannot_run_away_from_an_arm_that_stays_behind():
    bench, said = Bench(), []
    for turn in range(4):
        said.append(bench.objection((0.02 * turn, 0, 0), (0.02 * turn + 0.02, 0, 0)))
        bench.wait(0.2, State.ON)
    assert said[:3] == ["", "", "is far from where the arm is"]


@pytest.mark.parametrize(("aside", "end"), [(0.002, 0.002), (0.03, 0.0)])
def test_the_way_back_leads_only_to_where_the_arm_was_sent(aside, end):
    bench = Bench()
    bench.objection((0, 0, 0), (0.02, 0, 0))
    bench.wait(0.4, State.STOPPED, HERE + np.array([0.005, aside, 0]))
    _, path = bench.gate.way_back(bench.time, BOUNDS, Moment(bench.time, bench.time))
    np.testing.assert_allclose(path - HERE, [(0.02, 0, 0), (0.005, end, 0)], atol=1e-9)
