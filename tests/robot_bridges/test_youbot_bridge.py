"""The bridge against an arm that is wherever it was last told to be."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bci_core.errors import BciError
from bci_core.messages import State
from bci_core.workpieces import Workpiece
from robot_bridges.arm.kinematics import Chain
from robot_bridges.arm.settings import Arm
from robot_bridges.youbot.bridge import TICK_S
from robot_bridges.youbot.kinematics import DRIVER_RANGE, LOWER, RATED_SPEED, UPPER, forward
from support.youbot_rig import LINE, Rig

FAR = Workpiece("far", LINE.path + np.array([0.15, 0]))
CORNER = Workpiece("corner", np.array([(0.2, -0.02), (0.2, 0.0), (0.22, 0.0)]))


def test_only_what_can_be_welded_is_offered_and_nothing_moves_unasked():
    rig = Rig((LINE, FAR, CORNER, Workpiece("nan", LINE.path * np.nan), Workpiece("empty")))
    rig.run(1)
    assert (rig.bridge.offer, rig.sent, any(rig.torch), len(rig.warnings)) == (("line",), [], False, 4)
    assert rig.warnings[:2] == [
        "far is not offered: it is out of the arm's reach",
        "corner is not offered: the wrist cannot turn as far or as fast as it does",
    ]


@pytest.mark.parametrize(("bend", "travel", "work"), [(10, 10, 90), (22, -15, 90), (22, 10, 80)])
def test_the_torch_keeps_the_procedure_by_pinocchios_kinematics(bend, travel, work):
    rig = Rig(torch={"bend_deg": bend}, weld={"travel_angle_deg": travel, "work_angle_deg": work}).welding()
    chain = Chain(Arm(description="youbot", flange="arm_link_5", tool_mm=120))
    (before, _), (nozzle, rotation) = chain.forward(rig.sent[-26]), chain.forward(rig.sent[-1])
    up = -rotation @ (np.sin(np.radians(bend)), 0, np.cos(np.radians(bend)))
    ahead = (nozzle - before)[:2] @ (1, 1j)
    lean = (up[:2] @ (1, 1j)) / (ahead / abs(ahead)) / up[2]
    assert abs(ahead) / 0.5 == pytest.approx(0.00593, rel=0.01)
    assert np.degrees(np.arctan([lean.real, lean.imag])) == pytest.approx([travel, 90 - work], abs=0.05)
    assert nozzle[2] == pytest.approx(-0.05 + 0.009525, abs=1e-5)
    spark = (nozzle - up * 0.009525 / up[2])[:2] - LINE.path[0]
    assert spark @ (3, -1) == pytest.approx(0, abs=1e-5)


@pytest.mark.parametrize(
    ("cause", "within_s", "fault"),
    [
        ({"state": State.STOPPED}, 0.02, ""),
        ({"state": State.OFF}, 0.02, ""),
        ({"silent": "state"}, 0.34, "the state machine fell silent"),
        ({"silent": "joints"}, 0.34, "the joint states fell silent"),
        ({"silent": "camera"}, 3.04, "the camera's images fell silent"),
        ({"blocked": True}, 0.8, "it does not follow"),
    ],
)
def test_any_stop_ends_motion_and_the_torch_for_good(cause, within_s, fault):
    rig = Rig().welding()
    vars(rig).update(cause)
    rig.run(within_s)
    assert not rig.torch[-1]
    del rig.sent[:], rig.torch[:]
    rig.run(1.7 if "silent" in cause else 0)
    assert rig.bridge.fault(rig.now).startswith(fault)
    rig.silent, rig.blocked, rig.state = "", False, State.ON
    rig.run(1)
    assert (rig.sent, any(rig.torch)) == ([], False)


@pytest.mark.parametrize("silent", ["state", "joints"])
def test_a_long_pause_drops_the_weld_and_a_new_choice_needs_no_rearm(silent):
    rig = Rig().welding()
    rig.silent = silent
    rig.run(0.34)
    del rig.sent[:], rig.torch[:]
    rig.run(0.6)
    rig.silent = ""
    rig.run(1)
    assert (rig.sent, any(rig.torch), rig.bridge.fault(rig.now)) == ([], False, "")
    rig.command("line")
    rig.run(0.4)
    assert rig.sent


def test_it_resumes_from_the_measured_joints_and_rises_first():
    rig = Rig().welding()
    rig.state = State.STOPPED
    rig.run(0.1)
    rig.joints = start = rig.joints + np.array([0.1, 0, 0, 0, 0])
    rig.state, rig.sent[:] = State.ON, []
    rig.command("line")
    assert rig.warnings == ["line was dropped: control is not on"]
    rig.run(0.1)
    rig.command("line")
    rig.run(0.4)
    moved = forward(rig.sent[-1], 0.12).position - forward(start, 0.12).position
    assert rig.sent[0] == pytest.approx(start, abs=1e-3)
    assert moved[:2] == pytest.approx(0, abs=1e-5) and moved[2] > 0.01


@pytest.mark.parametrize("silent", ["state", "joints"])
def test_a_late_input_pauses_the_weld_with_the_torch_off(silent):
    rig = Rig()
    rig.command("line")
    rig.run(30, until=lambda: rig.torch[-1])
    rig.silent = silent
    rig.run(0.14)
    sent = len(rig.sent)
    rig.run(0.1)
    assert (len(rig.sent), rig.torch[-1]) == (sent, False)
    rig.silent = ""
    rig.run(0.1)
    assert rig.torch[-1] and np.abs(rig.sent[sent] - rig.sent[sent - 1]).max() < 0.01


def test_expired_vanished_and_unknown_commands_move_nothing():
    rig = Rig()
    rig.command("line", age=0.7)
    rig.pieces = ()
    rig.run(0.1)
    rig.command("line")
    assert rig.warnings == ["line was dropped: it has expired", "line was refused: it is no longer on offer"]
    rig.command("open")
    rig.run(0.1)
    assert (rig.sent, rig.bridge.fault(rig.now)) == ([], 'the command "open" is unknown')


def test_a_place_out_of_reach_is_a_mistake_in_the_settings():
    with pytest.raises(BciError, match=r"park_m .* out of the arm's reach"):
        Rig(park_m=(0.5, 0))


def belt(opening=0.018, x=0.22):
    def pieces(time):
        place = (x, -0.3 + 0.02 * (time - 10))
        return (Workpiece("part", position=place, velocity=(0, 0.02), tracked=True, grasp_opening=opening),)

    return pieces


def test_the_fingers_come_down_with_the_planned_gap_and_close_at_the_belts_speed():
    rig = Rig(belt(), "pick")
    rig.command("part")
    rig.run(20, until=lambda: 0.0 in rig.fingers)
    rig.run(1)
    before, tips = forward(np.array([rig.sent[-26], rig.sent[-1]]), 0.079).position
    assert rig.fingers == [0.0115, 0.009, 0.0]
    assert (tips - before) / 0.5 == pytest.approx([0, 0.02, 0], abs=0.0015)
    assert np.linalg.norm(tips[:2] - belt()(rig.time)[0].position) == pytest.approx(0.004, abs=0.0007)
    rig.state = State.STOPPED
    rig.run(1)
    assert rig.fingers[-1] == 0.0


@pytest.mark.parametrize(
    ("pieces", "warning"),
    [
        (belt(opening=0), "part was refused: it has no firm grasp that the fingers fit"),
        (belt(opening=0.03), "part was refused: it has no firm grasp that the fingers fit"),
        (belt(x=0.4), "part is not picked: it is out of the arm's reach"),
    ],
)
def test_a_part_that_cannot_be_picked_is_named(pieces, warning):
    rig = Rig(pieces, "pick")
    rig.command("part")
    rig.run(16, until=lambda: rig.warnings)
    assert rig.warnings == [warning] and 0.0 not in rig.fingers


ACTS = st.tuples(st.sampled_from(["command", "command", *State, State.ON]), st.floats(0.02, 3))


@settings(max_examples=12)
@given(st.sampled_from(["weld", "pick"]), st.lists(ACTS, min_size=5, max_size=8))
def test_nothing_moves_unless_on_or_beyond_the_limits(work, acts):
    rig = Rig((LINE,) if work == "weld" else belt(), work)
    for act, seconds in acts:
        if act == "command":
            rig.command("line" if work == "weld" else "part")
        else:
            rig.state = act
        rig.sent[:] = [np.clip(rig.joints, LOWER, UPPER)]
        rig.run(seconds)
        joints = np.array(rig.sent)
        tips = forward(joints, 0.12 if work == "weld" else 0.079).position
        assert rig.state == State.ON or len(joints) == 1
        assert ((DRIVER_RANGE[0] < joints) & (joints < DRIVER_RANGE[1])).all() and tips[:, 2].min() > -0.05
        assert np.abs(np.diff(joints, axis=0)).max(initial=0) <= 0.505 * RATED_SPEED * TICK_S
        assert np.linalg.norm(np.diff(tips, axis=0), axis=1).max(initial=0) <= 0.152 * TICK_S


def test_an_arm_far_outside_the_drivers_range_is_not_jerked_into_it():
    rig = Rig(joints=[0, -1.0, 0, 0, 0])
    rig.command("line")
    rig.run(0.5)
    assert rig.sent == [] and "arm_joint_2 is 58° outside" in rig.bridge.fault(rig.now)
