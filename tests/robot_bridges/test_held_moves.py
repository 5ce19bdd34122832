"""The Elfin 5 under the settings of arm_drink."""

import numpy as np
import pytest

from bci_core.messages import RELEASE
from support.arm import DRINK, STEP, Rig


def elfin(tool_at=(0.45, 0.0, 0.2), **changes):
    return Rig(tool_at, DRINK, **changes)


def hold(rig, name, seconds):
    for window in range(round(seconds / 0.05)):
        rig.command(name, repeat=window > 0, lifetime=0.3)
        rig.run(0.05)


def test_it_moves_at_3_cm_a_second_only_while_held():
    rig = elfin()
    hold(rig, "left", 2)
    rig.command(RELEASE)
    assert rig.seconds_to_rest() <= 0.06
    np.testing.assert_allclose(rig.tool_mm, (508, 0, 200), atol=2)
    assert np.diff(rig.tool_path()[:, 0]).max() / STEP == pytest.approx(0.03, rel=0.03)


def test_a_slowdown_acts_in_mid_move():
    rig = elfin()
    hold(rig, "left", 1)
    rig.slowdown = 0.75
    for _ in range(10):
        rig.command("left", repeat=True, lifetime=0.3)
        rig.run(0.05)
    assert np.diff(rig.tool_path()[-20:, 0]) / STEP == pytest.approx(0.0075, rel=0.05)
    assert rig.bridge.fault(rig.now) == ""


def test_it_stops_by_itself_when_the_repeats_cease():
    rig = elfin()
    hold(rig, "up", 1)
    assert rig.seconds_to_rest() <= 0.35
    assert rig.bridge.fault(rig.now) == ""


def test_a_hold_that_wavered_goes_on():
    rig = elfin()
    hold(rig, "up", 0.5)
    rig.command(RELEASE)
    for _ in range(20):
        rig.run(0.05)
        rig.command("up", repeat=True)
    assert rig.tool_mm[2] > 235


def test_it_ends_at_the_wall_and_says_so_once_a_gesture():
    rig = elfin((0.45, 0, 0.1))
    for _ in range(2):
        hold(rig, "down", 1.5)
        rig.command(RELEASE)
    assert rig.tool_mm[2] == pytest.approx(80, abs=0.01)
    assert rig.warnings == [
        "down has gone as far as it can",
        "down was refused: the tool is at the edge of the workspace",
    ]


def test_it_ends_short_of_the_arms_reach():
    rig = elfin((0.6, 0, 0.2), workspace={"high_m": [2, 2, 2]})
    hold(rig, "left", 8)
    assert 650 < rig.tool_mm[0] < 730
    assert (np.abs(np.diff(rig.path, axis=0)) / STEP <= 0.25 * rig.chain.rated_speeds).all()
    before = rig.tool_mm[0]
    rig.command(RELEASE)
    rig.run(0.2)
    hold(rig, "right", 1)
    assert rig.tool_mm[0] < before - 5


@pytest.mark.parametrize(
    ("tool_at", "acts"), [((0.5, 0.1, 0.09), True), ((0.5, 0.1, 0.11), False), ((0.5, 0.3, 0.09), False)]
)
def test_the_gripper_acts_only_over_the_table_and_below_10_cm(tool_at, acts):
    rig = elfin(tool_at)
    rig.step("open")
    assert (rig.gripper.requests == [1.0], rig.warnings == []) == (acts, acts)


def test_a_blocked_arm_stops_pushing():
    rig = elfin()
    hold(rig, "down", 0.5)
    rig.blocked = True
    hold(rig, "down", 1.5)
    assert "does not follow" in rig.bridge.fault(rig.now)
    np.testing.assert_array_equal(rig.controller.sample(rig.driver_time)[0], rig.joints)


def test_a_command_that_never_expires_still_needs_its_repeats():
    """As when a replay stalls, and its clock with it."""
    rig = elfin()
    rig.command("up", lifetime=1000)
    assert rig.seconds_to_rest() <= 0.4


def test_a_brake_that_comes_after_its_end_does_not_pull_the_arm_back():
    """The arm then stands where its last trajectory ends, which is no fault."""
    rig = elfin()
    hold(rig, "up", 1)
    rig.obeying = False
    rig.command(RELEASE)
    rig.run(0.06)
    assert rig.controller.receive(rig.trajectories[-1], rig.driver_time) == "it has already ended"
    assert rig.seconds_to_rest() <= 0.11
    assert rig.bridge.fault(rig.now) == "" and np.diff(rig.commanded_mm()[:, 2]).min() > -1e-3
