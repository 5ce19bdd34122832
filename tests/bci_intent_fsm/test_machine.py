import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bci_core.errors import BciError
from bci_core.messages import REST, State
from bci_core.moment import Moment
from bci_intent_fsm.settings import StateMachineSettings
from support.session import GESTURES, Session


def test_only_the_switch_counts_while_off_and_it_also_switches_off():
    session = Session()
    session.play(REST, 1.5)
    assert (session.status.state, session.status.ready) == (State.OFF, True)
    assert session.gesture("smile") == []
    assert session.gesture("brow") == []
    assert session.gesture("smile") == ["up"]
    session.gesture("brow")
    assert session.status.state == State.OFF
    assert session.gesture("smile") == []


def test_it_says_what_it_waits_for():
    session = Session()
    session.play(REST, 2, interlock=False)
    assert (session.status.reason, session.status.ready) == ("waiting for arm", False)
    session.play(REST, 0.5)
    assert session.status.reason == "waiting for the signal to settle"


def test_a_gesture_under_way_at_start_does_not_switch_on():
    session = Session()
    session.play("brow", 5)
    assert session.status.state == State.OFF


def test_a_held_switch_toggles_once_even_if_the_decoder_wavers():
    session = Session()
    session.play(REST, 1.5)
    for _ in range(3):
        session.play("brow", 2)
        session.play("brow", 1, accepted=False)
        session.play(REST, 1, reason="unlike the calibration")
        session.play(REST, 0.2)
        assert session.status.state == State.ON


def test_a_brief_gesture_is_one_step_and_a_held_one_repeats():
    session = Session().switched_on()
    assert session.gesture("smile", 1.5) == ["up"]
    assert session.gesture("smile", 3.0) == ["up"] * 4
    stamps = [command.stamp for command in session.commands[1:]]
    assert [stamp - stamps[0] for stamp in stamps] == pytest.approx([0, 1.6, 2.2, 2.8], abs=1e-3)
    assert [command.repeat for command in session.commands] == [False, False, True, True, True]
    assert [command.sequence for command in session.commands] == [1, 2, 3, 4, 5]


def test_a_hold_that_was_broken_must_be_held_anew_to_repeat():
    session = Session().switched_on()
    session.play("smile", 1.0)
    session.play("smile", 1.0, accepted=False)
    assert session.play("smile", 1.0) == []


def test_the_tail_of_a_gesture_cannot_pass_for_another():
    session = Session().switched_on()
    assert session.play("smile", 0.4) + session.play(REST, 0.1) + session.play("blink", 1) == ["up"]


def test_each_command_has_its_own_criterion():
    session = Session().switched_on()
    assert session.gesture("smile", 0.05) == ["up"]
    assert session.gesture("blink", 0.15) == []
    assert session.gesture("blink", 0.2) == ["open"]


def test_unaccepted_and_unmapped_labels_give_nothing():
    session = Session().switched_on()
    assert session.play("smile", 2, accepted=False) + session.play("talking", 2) == []


def test_stop_latches_until_rearmed_and_then_needs_the_switch():
    session = Session().switched_on()
    session.machine.stop("asked")
    session.machine.stop("asked again")
    assert session.gesture("smile") + session.gesture("brow") + session.gesture("smile") == []
    assert (session.status.state, session.status.reason) == (State.STOPPED, "asked")
    session.play("brow", 0.5)
    session.machine.rearm(session.now)
    session.gesture("brow")
    assert session.status.state == State.OFF
    session.gesture("brow")
    assert session.gesture("smile") == ["up"]


@pytest.mark.parametrize(
    ("trouble", "reason"),
    [
        ({"label": None}, "fell silent"),
        ({"label": "smile", "age": 3.0}, "stale"),
        ({"label": "smile", "age": -2.0}, "clocks disagree"),
        ({"label": "smile", "age": float("nan")}, "clocks disagree"),
        ({"label": REST, "interlock": False}, "arm fell silent"),
    ],
)
def test_trouble_upstream_stops_and_blocks_rearming(trouble, reason):
    session = Session().switched_on()
    assert session.play(seconds=2.1, **trouble) == []
    assert session.status.state == State.STOPPED
    assert reason in session.status.reason
    with pytest.raises(BciError, match="cannot re-arm"):
        session.machine.rearm(session.now)
    session.play(REST, 1)
    assert (session.status.state, session.status.ready) == (State.STOPPED, True)
    session.machine.rearm(session.now)
    assert session.status.state == State.OFF


def test_an_interlock_fault_stops_with_its_reason():
    session = Session().switched_on()
    session.fault = "the joint states fell silent"
    assert session.play("smile", 1) == []
    assert session.status.reason == "arm: the joint states fell silent"


def test_fresh_data_after_the_machine_itself_stalled_still_stops():
    session = Session().switched_on()
    session.now = Moment(session.now.ros + 5, session.now.steady + 5)
    assert session.play("smile", 1) == []
    assert session.status.state == State.STOPPED


@pytest.mark.parametrize("jump", [-60, 60])
def test_a_clock_jump_stops(jump):
    session = Session().switched_on()
    session.now = session.now._replace(ros=session.now.ros + jump)
    assert session.play("smile", 1) == []
    assert "time jumped" in session.status.reason


def test_a_replay_that_jumps_back_starts_afresh_but_keeps_a_requested_stop():
    session = Session(replay=True).switched_on()
    session.now = session.now._replace(ros=session.now.ros - 60)
    assert session.play("smile", 1) == []
    assert session.status.state == State.OFF
    session.switched_on().machine.stop("asked")
    session.now = session.now._replace(ros=session.now.ros - 60)
    session.play(REST, 2)
    assert session.status.state == State.STOPPED


@pytest.mark.parametrize(
    ("gestures", "problem"),
    [
        ({"up": "smile"}, "gestures.switch is required"),
        ({"switch": "rest"}, "idle label"),
        ({"switch": "a", "up": "a"}, "both switch and up"),
    ],
)
def test_bad_gesture_maps_are_refused(gestures, problem):
    with pytest.raises(BciError, match=problem):
        StateMachineSettings.parse({"gestures": gestures}, "here")


SPANS = st.tuples(st.sampled_from([REST, REST, "brow", "smile", "blink", "other"]), st.floats(0.05, 2.5))
UPSETS = st.sampled_from(["stop", "rearm", "rearm", "silence", "stale", "fault"])


@settings(max_examples=150)
@given(st.lists(SPANS | SPANS | UPSETS, max_size=25))
def test_nothing_but_a_rearm_leaves_stopped_and_commands_come_only_while_on(script):
    session = Session().switched_on()
    for item in script:
        before = session.status.state
        if item == "stop":
            session.machine.stop("asked")
        elif item == "rearm":
            session.play(REST, 0.2)
            session.machine.rearm(session.now)
            assert session.status.state == (State.OFF if before == State.STOPPED else before)
        elif item in ("silence", "stale", "fault"):
            session.fault = "broken" if item == "fault" else ""
            assert not session.play(
                None if item == "silence" else "smile", 2.1, age=5 if item == "stale" else 0
            )
            session.fault = ""
            assert session.status.state == State.STOPPED
        else:
            names = session.play(*item)
            assert all(GESTURES[name] == item[0] and name != "switch" for name in names)
            assert before == State.ON or not names
            assert session.status.state == before or (item[0] == "brow" and before != State.STOPPED)


@settings(max_examples=50)
@given(st.lists(SPANS, max_size=15))
def test_commands_do_not_depend_on_the_epoch(script):
    near, far = Session(start=0.0).switched_on(), Session(start=1.8e9).switched_on()
    assert [near.play(*span) for span in script] == [far.play(*span) for span in script]


def test_a_doubtful_gesture_is_no_relaxation():
    session = Session().switched_on()
    assert session.play("smile", 0.5) + session.play("blink", 1, accepted=False) + session.play(
        "blink", 1
    ) == ["up"]


def test_a_slowdown_latches_until_its_cause_is_gone_and_a_rearm():
    session = Session(robot_slows=True).switched_on()
    session.slowdown = 0.7
    assert session.gesture("smile") == ["up"]
    with pytest.raises(BciError, match="arm still asks for a slowdown"):
        session.machine.rearm(session.now)
    session.slowdown = 0.0
    session.gesture("brow")
    session.gesture("brow")
    assert (session.status.state, session.status.slowdown) == (State.ON, 0.7)
    assert "arm slowed the robot to 30%" in session.status.reason
    session.machine.rearm(session.now)
    assert (session.status.state, session.status.slowdown) == (State.OFF, 0)


@pytest.mark.parametrize(
    ("slows", "slowdown"), [(False, 0.5), (True, 1.0), (True, -1.0), (True, float("nan"))]
)
def test_a_slowdown_that_cannot_be_given_stops(slows, slowdown):
    session = Session(robot_slows=slows).switched_on()
    session.slowdown = slowdown
    assert session.gesture("smile") == []
    assert (session.status.state, session.status.slowdown) == (State.STOPPED, 0)
