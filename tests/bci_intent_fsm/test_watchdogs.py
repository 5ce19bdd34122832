import math

import pytest

from bci_core.errors import BciError
from bci_core.messages import (
    FILLING,
    NO_SIGNAL,
    NOT_NUMBERS,
    REST,
    Command,
    ControlState,
    Event,
    Intent,
    Interlock,
    State,
)
from bci_core.moment import Moment
from bci_intent_fsm.watchdogs import ClockWatchdog
from robot_bridges.permit import Permit
from support.session import Session


@pytest.mark.parametrize(("label", "interlock"), [(None, True), (REST, False)])
def test_a_late_input_pauses_first_and_stops_only_if_it_lasts(label, interlock):
    session = Session().switched_on()
    session.play(label, 0.1, interlock=interlock)
    assert not session.status.paused
    session.play(label, 0.1, interlock=interlock)
    assert (session.status.state, session.status.paused) == (State.ON, True)
    session.play(REST, 0.05)
    assert (session.status.state, session.status.paused) == (State.ON, False)
    session.play(label, 1.95, interlock=interlock)
    assert (session.status.state, session.status.paused) == (State.ON, True)
    session.play(label, 0.1, interlock=interlock)
    assert (session.status.state, session.status.paused) == (State.STOPPED, False)


@pytest.mark.parametrize("reason", NO_SIGNAL)
def test_a_dead_signal_pauses_at_once_and_then_stops_with_its_reason(reason):
    session = Session().switched_on()
    session.play(REST, 0.05, reason=reason)
    assert (session.status.state, session.status.paused) == (State.ON, True)
    session.play(REST, 0.05)
    assert not session.status.paused
    session.play(REST, 0.4, reason=reason)
    assert (session.status.state, session.status.reason) == (State.STOPPED, reason)
    with pytest.raises(BciError, match=reason):
        session.machine.rearm(session.now)


def test_a_signal_that_never_gives_a_whole_window_stops():
    flickering, breaking = Session().switched_on(), Session().switched_on()
    for _ in range(3):
        flickering.play(REST, 0.1, reason=NOT_NUMBERS)
        flickering.play(REST, 0.1, reason=FILLING)
    breaking.play(REST, 9, reason=FILLING)
    assert (flickering.status.state, breaking.status.state) == (State.STOPPED, State.ON)
    breaking.play(REST, 2, reason=FILLING)
    assert "keeps breaking off" in breaking.status.reason


def test_an_interlock_can_ask_for_a_pause():
    session = Session().switched_on()
    for late in (True, False):
        session.machine.on_interlock(Interlock("arm", late=late), session.now)
        assert (session.status.state, session.status.paused) == (State.ON, late)


def test_a_held_button_whose_reports_are_late_pauses():
    session = Session(held=("up",))
    session.play(REST, 1.5)
    session.machine.switch_on_by_hand(session.now)
    session.play(REST, 0.05)
    assert session.machine.on_manual(Event(session.now.ros, 0, "up"), session.now)
    session.play(REST, 0.1)
    assert not session.status.paused
    session.play(REST, 0.05)
    assert session.status.paused


def test_an_accepted_gesture_whose_score_is_no_number_stops():
    session = Session().switched_on()
    intent = Intent(session.now.ros, "smile", math.nan, accepted=True)
    assert session.machine.on_intent(intent, session.now) is None
    assert session.status.state == State.STOPPED and "not numbers" in session.status.reason


@pytest.mark.parametrize(
    ("ros_s", "steady_s", "problem"),
    [
        (0.02, 0.02, ""),
        (5.02, 0.02, "clock jumped by +5.0 s"),
        (-4.98, 0.02, "clock jumped by -5.0 s"),
        (1.0, 1.0, "held up for 1.0 s"),
    ],
)
def test_the_machine_names_what_happened_to_its_own_time(ros_s, steady_s, problem):
    watchdog = ClockWatchdog(0.3)
    assert watchdog.problem(Moment(1000.0, 10.0)) == ""
    found = watchdog.problem(Moment(1000 + ros_s, 10 + steady_s))
    assert problem in found and bool(found) == bool(problem)


@pytest.mark.parametrize(
    ("last", "begins"), [(State.ON, State.STOPPED), (State.STOPPED, State.STOPPED), (State.OFF, State.OFF)]
)
def test_a_restarted_machine_learns_from_the_bridge_that_it_must_begin_stopped(last, begins):
    permit, session = Permit(0.3), Session()
    for state in (State.OFF, last):
        permit.on_state(ControlState(0.0, state), Moment(0.0, 0.0))
    permit.on_state(session.status, session.now)
    session.machine.on_interlock(Interlock("arm", permit.fault), session.now)
    assert session.status.state == begins
    permit.on_state(session.status, session.now)
    assert permit.fault == ""
    assert permit.refusal(Command(session.now.ros, "up", session.now.ros + 1, 1), session.now)
