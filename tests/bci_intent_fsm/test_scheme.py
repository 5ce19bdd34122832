"""Held commands and the two-stage scheme, through the whole state machine."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from bci_core.messages import RELEASE, REST, State
from support.session import Session

STAGES = {"z": {"plus": "up", "minus": "down"}, "gripper": {"plus": "close", "minus": "open"}}
GESTURES = {"switch": "brow", "z": "z", "gripper": "gripper", "plus": "plus", "minus": "minus"}


@pytest.fixture
def session():
    return two_stage()


def two_stage():
    return Session(gestures=GESTURES, stages=STAGES, held=["up", "down"]).switched_on()


def test_a_held_command_comes_with_every_window_and_ends_with_the_first_in_doubt():
    session = Session(held=["up"]).switched_on()
    assert session.play("smile", 0.5) == ["up"] * 10
    assert [command.repeat for command in session.commands] == [False] + [True] * 9
    assert session.commands[-1].expires - session.commands[-1].stamp == pytest.approx(0.3)
    assert session.play("smile", 0.2, accepted=False) == [RELEASE]
    assert session.play("smile", 0.1) == ["up"] * 2
    assert session.play(REST, 1) == [RELEASE]


def test_a_gesture_held_from_before_switching_on_moves_nothing():
    session = Session(held=["up"])
    session.play(REST, 1.5)
    assert session.play("smile", 1) + session.play("brow", 1) + session.play("smile", 1) == []


def test_a_direction_alone_does_nothing(session):
    assert session.gesture("plus", 3) == []


def test_select_then_hold(session):
    assert session.gesture("z", 3) == []
    assert session.status.selection == "z"
    assert session.gesture("minus", 0.2) == ["down"] * 4 + [RELEASE]
    assert session.gesture("plus", 0.1) == ["up"] * 2 + [RELEASE]


@pytest.mark.parametrize(("pause_s", "moves"), [(3.8, True), (4.2, False)])
def test_the_second_gesture_must_come_within_five_seconds(session, pause_s, moves):
    session.gesture("z")
    session.play(REST, pause_s)
    assert bool(session.gesture("plus")) == moves


def test_the_selection_lasts_through_a_long_hold_and_five_seconds_more(session):
    session.gesture("z")
    assert session.play("plus", 9) == ["up"] * 180
    session.play(REST, 4.9)
    assert session.status.selection == "z"
    session.play(REST, 0.2)
    assert session.status.selection == ""


def test_the_gripper_acts_once_for_each_selection(session):
    session.gesture("gripper")
    assert session.gesture("plus", 4) + session.gesture("minus") == ["close"]


def test_switching_off_forgets_the_selection(session):
    for label in ("z", "brow", "brow"):
        session.gesture(label)
    assert session.gesture("plus") == []


@given(
    st.lists(st.tuples(st.sampled_from([REST, REST, *GESTURES.values()]), st.floats(0.05, 3)), max_size=30)
)
def test_every_command_is_the_present_gesture_under_the_present_selection(script):
    session = two_stage()
    for label, seconds in script:
        before = session.status
        names = set(session.play(label, seconds)) - {RELEASE}
        assert names <= {STAGES.get(before.selection, {}).get(label)}
        assert before.state == State.ON or not names
