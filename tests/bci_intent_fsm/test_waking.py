"""The wake pattern, switching off when idle, and the longest hold."""

import pytest

from bci_core.messages import RELEASE, REST, State
from support.session import Session


def asleep(**changes):
    session = Session(wake={"times": 3, "within_s": 9}, **changes)
    session.play(REST, 1.5)
    return session


def repeat(session, label, times, every_s):
    for _ in range(times):
        assert session.play(label, 0.2) + session.play(REST, every_s - 0.2) == []


def test_the_pattern_switches_on_and_one_gesture_off():
    session = asleep()
    assert session.choices.prompt == "To switch on: brow 3 times within 9 s, relaxing in between"
    repeat(session, "brow", 2, 1.5)
    assert (session.status.state, session.choices.wake_done, session.choices.wake_needed) == (State.OFF, 2, 3)
    repeat(session, "brow", 1, 1.5)
    assert session.status.state == State.ON
    repeat(session, "brow", 1, 1.5)
    assert session.status.state == State.OFF and session.choices.wake_done == 0


@pytest.mark.parametrize("every_s", [0.7, 5.0], ids=["chewing", "now and then"])
def test_a_movement_that_comes_too_often_or_too_seldom_does_not_wake(every_s):
    session = asleep()
    for _ in range(12):
        repeat(session, "brow", 1, every_s)
        assert session.status.state == State.OFF


def test_a_long_hold_counts_once():
    session = asleep()
    session.gesture("brow", 8)
    assert (session.status.state, session.choices.wake_done) == (State.OFF, 1)


@pytest.mark.parametrize("between", ["smile", "a gesture without a command", "stop"])
def test_anything_else_in_between_begins_the_pattern_anew(between):
    session = asleep()
    repeat(session, "brow", 2, 1.5)
    if between == "stop":
        session.machine.stop("asked")
        session.machine.rearm(session.now)
    session.gesture(REST if between == "stop" else between)
    repeat(session, "brow", 1, 1.5)
    assert (session.status.state, session.choices.wake_done) == (State.OFF, 1)


@pytest.mark.parametrize("times", [1, 3])
def test_the_gesture_that_wakes_chooses_nothing_however_long_it_is_held(times):
    gestures = {"switch": "brow", "choose": "brow"}
    session = Session(scheme="scanning", gestures=gestures, commands=["up"], wake={"times": times})
    session.play(REST, 1.5)
    repeat(session, "brow", times - 1, 1.5)
    assert session.gesture("brow", 5) == [] and session.status.state == State.ON
    assert session.gesture("brow") == ["up"]


def test_control_warns_and_switches_off_when_idle():
    session = Session(idle_s=20).switched_on()
    session.play(REST, 15)
    assert "switches off soon" in session.choices.prompt
    assert session.gesture("smile") == ["up"] and not session.choices.prompt
    session.play(REST, 18)
    assert session.status.state == State.ON
    session.play(REST, 2)
    assert (session.status.state, session.status.reason) == (
        State.OFF,
        "switched off after 20 s without a gesture",
    )


@pytest.mark.parametrize("changes", [{"idle_s": 0}, {"idle_s": 5, "gestures": {"switch": "brow"}}])
def test_no_idle_time_runs_if_it_is_zero_or_the_robot_works_by_itself(changes):
    session = Session(**changes).switched_on()
    session.play(REST, 70)
    assert session.status.state == State.ON


def test_a_hold_ends_after_its_longest_duration_until_the_person_has_relaxed():
    session = Session(held=["up"], longest_hold_s=2.02).switched_on()
    assert session.play("smile", 30) == ["up"] * 41 + [RELEASE]
    session.play(REST, 0.5)
    assert session.play("smile", 0.1) == ["up"] * 2


def test_so_does_a_repeating_step():
    assert Session(longest_hold_s=3).switched_on().play("smile", 30) == ["up"] * 4
