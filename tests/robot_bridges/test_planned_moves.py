"""Moves to a pose, which a skill asks for in place of the person's steps."""

import numpy as np
import pytest

from bci_core.messages import State
from robot_bridges.arm.line import Refusal
from support.arm import STEP, Rig

GOAL = np.array([0.1, 0.55, 0.1])


def test_a_move_is_straight_and_ends_at_its_position_and_yaw():
    rig = Rig()
    origin, yaw = rig.bridge.planner.pose(rig.joints)
    rig.bridge.move_to(GOAL, yaw + 0.8 - 2 * np.pi, rig.now)
    assert rig.bridge.standing(rig.now) is None
    rig.run(2.2)
    position, turned = rig.bridge.planner.pose(rig.bridge.standing(rig.now))
    assert position == pytest.approx(GOAL, abs=1e-6) and turned == pytest.approx(yaw + 0.8)
    path = rig.tool_path()
    assert np.abs(np.cross(path - origin, GOAL - origin)).max() < 1e-5
    assert np.linalg.norm(np.diff(path, axis=0), axis=1).max() / STEP <= 0.1
    assert rig.bridge.planner.move_to(rig.joints, GOAL, turned) is None and not rig.bridge.fault(rig.now)


@pytest.mark.parametrize("end", ["halt", "stop"])
def test_a_halt_or_a_stop_ends_it_for_good(end):
    rig = Rig()
    rig.bridge.move_to(GOAL, None, rig.now)
    rig.run(0.5)
    if end == "halt":
        rig.bridge.halt(rig.now)
    else:
        rig.state = State.STOPPED
    assert rig.seconds_to_rest() <= 0.1 and rig.bridge.standing(rig.now) is not None


def test_what_cannot_be_done_whole_is_refused_and_moves_nothing():
    rig = Rig()
    for goal, why in (((0.3, 0.5, 0.1), "outside the workspace"), ((np.nan, 0.5, 0.1), "not a number")):
        with pytest.raises(Refusal, match=why):
            rig.bridge.move_to(np.array(goal), None, rig.now)
    rig.state = State.OFF
    rig.run(0.1)
    with pytest.raises(Refusal, match="not on"):
        rig.bridge.move_to(GOAL, None, rig.now)
    with pytest.raises(Refusal, match="not on"):
        rig.bridge.grip(0, rig.now)
    assert not rig.trajectories and 0 not in rig.gripper.requests
