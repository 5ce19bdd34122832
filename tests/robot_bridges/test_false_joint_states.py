"""No joint state, whatever it says, makes an arm go where nobody sent it."""

from functools import cache

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bci_core.messages import State
from robot_bridges.joints import ControllerState
from robot_bridges.youbot.bridge import TICK_S
from robot_bridges.youbot.kinematics import RATED_SPEED, forward
from support import youbot_rig
from support.arm import STEP, Plant, Rig
from support.descriptions import rig_of, write_urdf

LONG = {"steps": {"right": {"x_mm": 150}}}
REAL = Plant(delay_s=0.04, noise_rad=5e-5, reports_controller=False)
ZEROS = np.zeros(6)


def in_mid_step(plant=REAL):
    rig = Rig(plant=plant, **LONG)
    rig.command("right")
    rig.run(0.5)
    return rig


def assert_only_forward_on_the_line(rig, farthest_mm):
    path = rig.commanded_mm()
    assert np.abs(path[:, 1:] - (500, 20)).max() < 0.2
    assert np.diff(path[:, 0]).min() > -0.1 and path[-1, 0] < farthest_mm


def switch_on_again(rig):
    for rig.state in (State.STOPPED, State.OFF, State.ON):
        rig.run(0.1)


def test_one_zero_sample_stops_the_arm_where_it_is():
    rig = in_mid_step()
    rig.report(ZEROS, late_s=-0.001)
    assert rig.bridge.fault(rig.now).startswith("the joint states jump by ")
    rig.run(2)
    assert_only_forward_on_the_line(rig, 50)
    switch_on_again(rig)
    np.testing.assert_allclose(rig.step("up"), (0, 0, 30), atol=0.3)


@pytest.mark.parametrize("off_rad", [None, 0.5, 0.03], ids=["zeros", "far", "near"])
@pytest.mark.parametrize("moving", [True, False])
def test_a_second_source_is_named_and_control_is_not_ready_while_it_lasts(off_rad, moving):
    rig = in_mid_step() if moving else Rig(plant=REAL)
    rig.bridge.feedback.sources = lambda: ["/joint_state_broadcaster", "/joint_state_publisher"]
    other = ZEROS if off_rad is None else rig.joints + off_rad
    for turn in range(50):
        rig.report(other, late_s=-0.001)
        rig.run(0.1)
        rig.state = [State.STOPPED, State.OFF, State.ON][turn % 3]
        rig.command("right")
        assert "/joint_state_publisher); leave one source" in rig.bridge.fault(rig.now)
    assert_only_forward_on_the_line(rig, 50)
    rig.state = State.STOPPED
    rig.run(1.6)
    assert rig.bridge.fault(rig.now) == ""


@pytest.mark.parametrize("off_rad", [None, 0.5, 0.02])
def test_a_driver_that_returns_with_a_false_sample_moves_nothing_while_stopped(off_rad):
    rig = in_mid_step()
    rig.reporting = False
    rig.run(0.4)
    rig.state, sent = State.STOPPED, len(rig.trajectories)
    rig.run(0.5)
    rig.steps += 6000
    rig.report(ZEROS if off_rad is None else rig.joints + off_rad)
    rig.run(0.05)
    rig.reporting = True
    rig.run(3)
    assert len(rig.trajectories) == sent
    switch_on_again(rig)
    np.testing.assert_allclose(rig.step("up"), (0, 0, 30), atol=0.3)


@pytest.mark.parametrize(
    ("silence_s", "zeros", "believed"), [(5, False, True), (5, True, False), (0, False, False)]
)
def test_the_arm_can_turn_up_elsewhere_only_after_a_silence_and_never_at_zero(silence_s, zeros, believed):
    rig = Rig()
    rig.state = State.STOPPED
    rig.run(3)
    rig.reporting = False
    rig.run(silence_s)
    for _ in range(300):
        rig.run(STEP)
        rig.report(ZEROS if zeros else rig.joints + 1.5)
    assert (rig.bridge.fault(rig.now) == "") == believed


@pytest.mark.parametrize("endless", [True, False])
def test_a_reading_a_turn_lower_is_a_jump_unless_the_joint_is_endless(tmp_path, endless):
    arm = write_urdf(tmp_path, kind="continuous" if endless else "revolute")
    rig = rig_of(arm, plant=REAL, steps={"in": {"x_mm": -100}})
    start = rig.tool_mm
    rig.command("in")
    rig.run(0.3)
    rig.reporting = False
    for _ in range(200):
        rig.run(STEP)
        rig.report(rig.joints - np.array([0, 0, 0, 0, 0, 2 * np.pi]))
    assert (rig.tool_mm[0] == pytest.approx(start[0] - 100, abs=0.2)) == endless
    assert rig.bridge.fault(rig.now)[:29] == ("" if endless else "the joint states jump by 6.3 ")


def test_joint_states_that_the_controller_contradicts_start_no_step():
    rig = Rig(plant=Plant(reports_controller=False))
    elsewhere = dict(zip(rig.chain.names, rig.joints + 0.3, strict=True))
    for turn in range(100):
        rig.bridge.on_controller(ControllerState(rig.driver_time, elsewhere), rig.now)
        if turn == 1:
            rig.command("up")
        rig.run(STEP)
    assert rig.trajectories == [] and "not those that the controller measures" in rig.bridge.fault(rig.now)


def test_a_reading_that_sticks_without_velocities_is_not_yielded_to():
    rig = in_mid_step()
    stuck, rig.reporting = rig.joints, False
    for _ in range(200):
        rig.run(STEP)
        rig.report(stuck)
    assert_only_forward_on_the_line(rig, 75)
    assert "does not follow" in rig.bridge.fault(rig.now)


def test_a_blocked_arm_with_lag_and_noise_is_let_off():
    rig = in_mid_step()
    rig.blocked = True
    rig.run(1.5)
    assert "does not follow" in rig.bridge.fault(rig.now)
    np.testing.assert_allclose(rig.commanded_mm()[-1], rig.tool_mm, atol=0.3)


@pytest.mark.parametrize("confirmed", [True, False])
def test_an_arm_that_is_pushed_aside_is_followed_there_only_if_the_controller_measures_it_too(confirmed):
    rig = in_mid_step(REAL._replace(reports_controller=confirmed))
    rig.blocked, blocked_at = True, rig.tool_mm
    for _ in range(10):
        rig.joints = rig.joints + np.array([0, 0, 0, 0, 0.003, 0])
        rig.run(STEP)
    rig.run(1.5)
    assert "does not follow" in rig.bridge.fault(rig.now)
    np.testing.assert_allclose(rig.commanded_mm()[-1], rig.tool_mm if confirmed else blocked_at, atol=0.5)


def test_a_reading_that_sticks_while_the_arm_is_jogged_starts_no_step():
    rig = Rig()
    rig.reporting, rig.blocked, speeds = False, True, np.full(6, 0.1)
    for turn in range(100):
        rig.joints = rig.joints + speeds * STEP * (turn < 30)
        rig.run(STEP)
        rig.report(rig.joints, speeds)
    assert rig.bridge.fault(rig.now) == "the joint states are frozen"


def test_the_youbot_is_not_folded_by_a_zero_sample_in_mid_weld():
    rig = youbot_rig.Rig().welding()
    rig.sent.clear()
    rig.report(np.zeros(5))
    rig.run(2)
    assert (rig.sent, rig.torch[-1]) == ([], False)
    assert rig.bridge.fault(rig.now).startswith("the joint states jump by")


def test_a_joint_state_publisher_alone_does_not_pass_for_the_folded_youbot():
    rig = youbot_rig.Rig()
    rig.bridge.feedback.sources = lambda: ["/joint_state_publisher"]
    rig.command("line")
    rig.run(1)
    assert rig.sent == [] and "all zero, and no measurement" in rig.bridge.fault(rig.now)


def test_a_blocked_youbot_is_let_off_at_its_own_speed():
    rig = youbot_rig.Rig()
    rig.command("line")
    rig.run(1.5)
    rig.blocked = True
    rig.run(2)
    assert "does not follow" in rig.bridge.fault(rig.now)
    np.testing.assert_allclose(rig.sent[-1], rig.joints, atol=1e-9)
    assert np.abs(np.diff(rig.sent, axis=0)).max() <= 0.505 * RATED_SPEED * TICK_S


def lies(joints):
    """How to falsify a reading, for how many cycles, and whether the true ones go on beside it."""
    wild = st.lists(st.floats(), min_size=joints, max_size=joints).map(lambda at: lambda _: np.array(at))
    offsets = st.tuples(
        st.lists(st.floats(-1, 1), min_size=joints, max_size=joints),
        st.sampled_from([0.003, 0.03, 0.1, 1, 6]),
    )
    shifted = offsets.map(lambda pair: lambda true: true + pair[1] * np.array(pair[0]))
    how = st.one_of(st.just(lambda true: 0 * true), st.just(None), wild, shifted, shifted)
    return st.lists(
        st.tuples(
            how,
            st.sampled_from([1, 1, 3, 15, 80]),
            st.booleans(),
            st.sampled_from([None, None, State.STOPPED, State.OFF]),
        ),
        min_size=1,
        max_size=5,
    )


@settings(max_examples=60)
@given(st.integers(0, 180), lies(6), st.sampled_from([0, 0, 0.001, 0.04, -0.2, 7, -7]))
def test_no_joint_states_take_the_arm_off_the_step_that_was_asked_for(cycles, script, late_s):
    rig = Rig(plant=REAL, **LONG)
    rig.command("right")
    rig.run(cycles * STEP)
    for lie, count, beside_the_truth, state in script:
        rig.state, rig.reporting, true = state or rig.state, beside_the_truth, rig.joints
        for _ in range(count):
            rig.run(STEP)
            if lie:
                rig.report(lie(true), late_s=late_s - 0.001)
        rig.reporting = True
        rig.run(0.05)
    rig.run(1)
    path = rig.commanded_mm()
    assert np.abs(path[:, 1:] - (500, 20)).max() < 0.5 and -0.5 < path[:, 0].min() <= path[:, 0].max() < 150.5
    steps_mm = np.diff(path[:, 0])
    assert steps_mm.min() > -0.1 and steps_mm.max() < 1.6


@cache
def undisturbed_weld():
    rig = youbot_rig.Rig()
    rig.command("line")
    rig.run(20)
    return np.array(rig.sent)


@settings(max_examples=25)
@given(st.integers(0, 500), lies(5))
def test_no_joint_states_take_the_youbot_off_its_job(cycles, script):
    rig = youbot_rig.Rig()
    rig.command("line")
    rig.run(cycles * TICK_S + 0.1)
    for lie, count, beside_the_truth, state in script:
        rig.state, rig.silent, true = state or rig.state, "" if beside_the_truth else "joints", rig.joints
        for _ in range(count):
            rig.run(TICK_S)
            if lie:
                rig.report(lie(true))
        rig.silent = ""
        rig.run(0.06)
    sent, way = np.array(rig.sent), undisturbed_weld()
    assert np.abs(sent[:, None] - way).max(axis=2).min(axis=1).max() < 0.03
    assert np.abs(np.diff(sent, axis=0)).max() <= 0.55 * RATED_SPEED * 4 * TICK_S
    assert forward(sent, 0.12).position[:, 2].min() > -0.05
