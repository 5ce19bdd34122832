import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bci_core.messages import Command, ControlState, State
from bci_core.moment import Moment
from robot_bridges.gripper import GripperStatus
from robot_bridges.joints import JointState
from robot_bridges.permit import Permit
from support.arm import PAPER, STEP, Rig

LONG = {"steps": {"right": {"x_mm": 150}}}


def test_the_steps_are_those_of_the_paper():
    rig = Rig()
    for name, move in [
        ("up", (0, 0, 30)),
        ("right", (30, 0, 0)),
        ("left", (-2, 0, 0)),
        ("forward", (0, 20, 0)),
        ("backward", (0, -3, 0)),
        ("down", (0, 0, -10)),
        ("down", (0, 0, -3)),
    ]:
        np.testing.assert_allclose(rig.step(name), move, atol=0.01)
    rig.step("open")
    assert (rig.gripper.requests, rig.warnings, rig.bridge.fault(rig.now)) == ([1.0], [], "")


@pytest.mark.parametrize(("height_mm", "step_mm"), [(21.5, -10), (21, -3), (2, -2), (0, 0)])
def test_down_is_fine_near_the_table_and_ends_on_it(height_mm, step_mm):
    assert Rig((0, 0.5, 0.02 + height_mm / 1000)).step("down")[2] == pytest.approx(step_mm, abs=0.01)


def test_a_step_is_straight_smooth_and_keeps_the_tools_orientation():
    rig = Rig(**LONG)
    facing = rig.chain.forward(rig.joints)[1]
    rig.command("right")
    rig.run(2.5)
    path = rig.tool_path()
    speed = np.diff(path[:, 0]) / STEP
    assert np.abs(path[:, 1:] - path[0, 1:]).max() < 1e-5
    assert speed.min() > -1e-4 and 0.095 < speed.max() <= 0.1
    assert np.abs(np.diff(speed) / STEP).max() < 0.9
    np.testing.assert_allclose(rig.chain.forward(rig.joints)[1], facing, atol=1e-5)
    assert max(trajectory.times[-1] for trajectory in rig.trajectories) < 0.25


def test_a_joint_speed_limit_slows_the_step():
    rig = Rig(limits={"joint_speed_share": 0.02})
    rig.command("right")
    rig.run(2)
    share = np.abs(np.diff(rig.path, axis=0)).max(axis=0) / STEP / rig.chain.rated_speeds
    assert 0.018 < share.max() <= 0.02
    assert rig.tool_mm[0] == pytest.approx(30, abs=0.01)


def test_the_workspace_wall_cuts_a_step_short():
    rig = Rig((0.24, 0.5, 0.1))
    assert [rig.step("right")[0] for _ in range(2)] == pytest.approx([10, 0], abs=0.01)
    assert rig.warnings == ["right was refused: the tool is at the edge of the workspace"]


def test_a_repeated_step_that_meets_the_wall_says_so_once():
    rig = Rig((0.24, 0.5, 0.1))
    rig.step("right")
    for _ in range(3):
        rig.command("right", repeat=True)
        rig.run(0.1)
    assert rig.warnings == ["right was refused: the tool is at the edge of the workspace"]


def test_from_outside_the_workspace_only_the_way_back_is_open():
    rig = Rig((0, 0.5, 0.3))
    assert [rig.step(name)[2] for name in ("up", "down")] == pytest.approx([0, -10], abs=0.01)


@pytest.mark.parametrize(
    ("changes", "refusal"),
    [
        ({"limits": {"joint_range_deg": 105}}, "would leave its range"),
        ({"workspace": {"high_m": [1, 2, 1]}, "tool_at": (0, 0.75, 0.1)}, "singularity|reach"),
    ],
)
def test_a_step_that_cannot_be_finished_is_not_begun(changes, refusal):
    rig = Rig(steps={"go": {"y_mm": -100 if "limits" in changes else 200}}, **changes)
    assert not rig.step("go").any()
    assert any(word in rig.warnings[0] for word in refusal.split("|"))


def test_a_command_waits_for_a_busy_arm_but_a_repeat_does_not():
    for repeat, expected_mm in [(False, 60), (True, 30)]:
        rig = Rig()
        rig.command("right")
        rig.run(0.3)
        rig.command("right", repeat=repeat)
        rig.run(2)
        assert rig.tool_mm[0] == pytest.approx(expected_mm, abs=0.01)


def test_expired_commands_are_dropped():
    rig = Rig(**LONG)
    rig.command("up", lifetime=-0.01)
    rig.command("right")
    rig.command("up")
    rig.run(3)
    np.testing.assert_allclose(rig.tool_mm, (150, 500, 20), atol=0.01)
    reasons = [warning.split(": ")[1] for warning in rig.warnings]
    assert reasons == ["it has expired", "the arm was still busy"]


@pytest.mark.parametrize(
    ("step_back", "lifetime", "flaw"),
    [
        (1, 0.6, "is a duplicate"),
        (0, -1, "is stale"),
        (0, 2e9, "never expires"),
        (0, np.nan, "never expires"),
    ],
)
def test_a_command_that_no_sound_machine_would_send_stops_the_arm(step_back, lifetime, flaw):
    rig = Rig(**LONG)
    rig.command("right")
    rig.run(0.4)
    rig.sequence -= step_back
    now = rig.now
    stamp = now.ros - 2 * (lifetime < 0)
    rig.bridge.on_command(Command(stamp, "up", now.ros + lifetime, rig.sequence + 1), now)
    rig.sequence += 1
    assert 0 < rig.seconds_to_rest() <= 0.1
    assert rig.bridge.fault(rig.now) == f'the command "up" {flaw}'
    assert not rig.step("up").any()


@pytest.mark.parametrize(("attribute", "value"), [("paused", True), ("state", None), ("reporting", False)])
@pytest.mark.parametrize("after_s", [0.05, 0.4, 1.45])
def test_a_late_input_pauses_the_step_which_then_ends_where_it_should(attribute, value, after_s):
    rig = Rig(**LONG)
    rig.command("right")
    rig.run(after_s)
    before = getattr(rig, attribute)
    setattr(rig, attribute, value)
    rig.run(0.24)
    assert (rig.path[-1] == rig.path[-2]).all()
    setattr(rig, attribute, before)
    rig.run(2)
    np.testing.assert_allclose(rig.tool_mm, (150, 500, 20), atol=0.01)
    assert rig.bridge.fault(rig.now) == ""
    assert np.abs(np.diff(rig.tool_path()[:, 0], 2)).max() / STEP**2 < 2.6


def test_a_pause_holds_the_fingers_too_and_a_stop_forgets_their_move():
    rig = Rig()
    rig.command("open")
    rig.gripper.status = GripperStatus(initialised=True, moving=True)
    for rig.paused in (True, False, True):
        rig.run(0.05)
    assert rig.gripper.requests == [1, "halt", 1, "halt"]
    rig.paused = False
    for rig.state in (State.STOPPED, State.OFF, State.ON):
        rig.run(0.05)
    assert set(rig.gripper.requests[4:]) == {"halt"}


@pytest.mark.parametrize("seconds", [-5, -0.25, 5])
def test_a_jump_of_the_drivers_clock_stops_the_arm(seconds):
    rig = Rig(**LONG)
    rig.command("right")
    rig.run(0.4)
    rig.set_driver_clock(seconds)
    assert rig.seconds_to_rest() <= 0.1
    assert rig.bridge.fault(rig.now) == "the driver's clock jumped"
    assert np.diff(rig.commanded_mm()[:, 0]).min() > -0.01


def test_a_stuck_reading_with_fresh_stamps_stops_the_arm_and_does_not_pull_it_back():
    rig = Rig(**LONG)
    rig.command("right")
    rig.run(0.4)
    stuck, rig.reporting = dict(zip(rig.chain.names, rig.joints, strict=True)), False
    for _ in range(50):
        rig.bridge.on_joints(JointState(rig.driver_time, stuck, dict.fromkeys(stuck, 0.1)), rig.now)
        rig.run(STEP)
    steps = np.diff(rig.tool_path()[:, 0])
    assert steps.min() > -1e-9 and not steps[-25:].any()
    assert rig.bridge.fault(rig.now) == "the joint states are frozen"


def test_a_gripper_that_is_slow_to_answer_pauses_the_arm():
    rig = Rig(**LONG)
    rig.command("right")
    rig.run(0.4)
    rig.gripper.status = GripperStatus(initialised=True, late=True)
    assert rig.bridge.late(rig.now) and rig.seconds_to_rest() <= 0.1


def test_a_plan_made_ahead_is_not_used_once_the_arm_has_been_moved():
    rig = Rig()
    rig.run(0.5)
    rig.joints = rig.joints + 0.05
    rig.controller = type(rig.controller)(rig.chain.names, rig.joints)
    rig.run(STEP)
    start = rig.joints
    np.testing.assert_allclose(rig.step("right"), (30, 0, 0), atol=0.01)
    np.testing.assert_allclose(rig.trajectories[0].positions[0], start, atol=1e-9)


@pytest.mark.parametrize(
    ("attribute", "value", "seconds", "fault"),
    [
        ("state", State.STOPPED, 0.1, ""),
        ("state", State.OFF, 0.1, ""),
        ("alive", False, 0.22, "the joint states fell silent"),
        ("state", None, 0.23, "the state machine fell silent"),
        ("reporting", False, 0.23, "follow|silent"),
    ],
)
def test_the_arm_comes_to_rest_and_stays(attribute, value, seconds, fault):
    rig = Rig(**LONG)
    rig.command("right")
    rig.run(0.4)
    setattr(rig, attribute, value)
    assert 0 < rig.seconds_to_rest() <= seconds
    rig.run(0.6)
    assert any(word in rig.bridge.fault(rig.now) for word in fault.split("|"))
    if fault:
        rig.state, rig.alive, rig.reporting = State.ON, True, True
    rig.run(0.1)
    assert not rig.step("up").any()
    assert np.abs(np.diff(rig.tool_path()[:, 0], 2)).max() / STEP**2 < 2.6


def test_after_a_stop_the_next_step_starts_from_the_measured_joints():
    rig = Rig()
    rig.command("right")
    rig.run(0.2)
    rig.state = State.OFF
    rig.run(1)
    rig.controller.__init__(rig.chain.names, rig.joints + 0.02)  # jogged from the pendant
    rig.run(0.1)
    rig.state = State.ON
    rig.run(0.1)
    np.testing.assert_allclose(rig.step("up"), (0, 0, 30), atol=0.01)


def test_a_late_renewal_causes_no_jump():
    rig = Rig(**LONG)
    rig.command("right")
    rig.run(0.4)
    rig.alive = False
    rig.run(0.22)
    rig.alive = True
    rig.run(2)
    assert np.abs(np.diff(rig.tool_path()[:, 0])).max() / STEP <= 0.1
    assert rig.tool_mm[0] == pytest.approx(150, abs=0.01)


@pytest.mark.parametrize("name", ["right", "backward"])
def test_a_controller_that_ignores_us_is_noticed(name):
    rig = Rig()
    rig.obeying = False
    rig.command(name)
    rig.run(1.5)
    assert "does not follow its trajectory" in rig.bridge.fault(rig.now)


def test_an_unknown_command_is_a_fault_until_control_is_off():
    rig = Rig()
    rig.command("dance")
    assert not rig.step("up").any()
    assert rig.bridge.fault(rig.now) == 'the command "dance" is unknown'
    rig.state = State.STOPPED
    rig.run(0.1)
    assert rig.bridge.fault(rig.now) == ""


@pytest.mark.parametrize(
    ("status", "fault"),
    [
        (GripperStatus(fault="no answer"), "no answer"),
        (GripperStatus(dropped=True), "the gripper lost its object"),
    ],
)
def test_gripper_trouble_stops_the_arm(status, fault):
    rig = Rig()
    rig.gripper.status = status
    assert not rig.step("up").any()
    assert rig.bridge.fault(rig.now) == fault


def test_an_uninitialised_gripper_is_left_alone():
    rig = Rig()
    rig.gripper.status = GripperStatus()
    rig.step("open")
    assert rig.gripper.requests == []
    assert "not initialised" in rig.warnings[0]


@pytest.mark.parametrize(
    ("kind", "steps", "flaw"),
    [("frozen", 40, "are frozen"), ("nan", 40, "are not numbers"), ("other robot", 210, "fell silent")],
)
def test_joint_states_that_say_nothing_count_as_silence(kind, steps, flaw):
    rig = Rig()
    rig.reporting = False
    frozen = rig.driver_time
    for _ in range(steps):
        rig.run(STEP)
        names = ("wheel",) if kind == "other robot" else rig.chain.names
        positions = dict.fromkeys(names, np.nan if kind == "nan" else 0.0)
        rig.bridge.on_joints(
            JointState(frozen if kind == "frozen" else rig.driver_time, positions, {}), rig.now
        )
    assert rig.bridge.fault(rig.now) == f"the joint states {flaw}"


def test_a_bridge_that_starts_while_control_is_on_does_not_move():
    permit, now = Permit(0.3), Moment(0, 0)
    for _ in range(3):
        permit.on_state(ControlState(0, State.ON), now)
    assert permit.refusal(Command(0, "up", 1, 1), now) == "control is not on"
    assert permit.fault


@settings(max_examples=30)
@given(
    st.sampled_from([(0.23, 0.66, 0.24), (-0.199, 0.381, 0.03)]),
    st.lists(
        st.tuples(st.sampled_from([*PAPER["steps"], *State, State.ON]), st.floats(0.01, 0.7)),
        min_size=4,
        max_size=12,
    ),
)
def test_no_sequence_leaves_the_limits_or_moves_while_not_on(start, script):
    rig = Rig(start)
    for item, seconds in script:
        if isinstance(item, State):
            rig.state = item
            rig.run(0.12)
        else:
            rig.command(item)
        before = rig.joints
        rig.run(seconds)
        assert rig.state == State.ON or (rig.joints == before).all()
    path, box = rig.tool_path(), rig.settings.workspace
    assert (path >= np.array(box.low_m) - 2e-5).all() and (path <= np.array(box.high_m) + 2e-5).all()
    assert np.linalg.norm(np.diff(path, axis=0), axis=1).max() / STEP <= 0.1
