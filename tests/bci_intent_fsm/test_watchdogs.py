import math

import pytest

from bci_core.errors import BciError
from bci_core.messages import NO_SIGNAL, REST, Command, ControlState, Intent, Interlock, State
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
    session.play(label, 0.35, interlock=interlock)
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


def test_an_accepted_gesture_whose_score_is_no_number_stops():
    session = Session().switched_on()
    intent = Intent(session.now.ros, "smile", math.nan, accepted=True)
    assert session.machine.on_intent(intent, session.now) is None
    assert session.status.state == State.STOPPED and "not numbers" in session.status.reason


@pytest.mark.parametrize(
    ("ros_s", "steady_s", "replay", "problem"),
    [
        (0.02, 0.02, False, ""),
        (5.02, 0.02, False, "clock jumped by +5.0 s"),
        (-4.98, 0.02, False, "clock jumped by -5.0 s"),
        (5.02, 0.02, True, ""),
        (1.0, 1.0, True, "held up for 1.0 s"),
    ],
)
def test_the_machine_names_what_happened_to_its_own_time(ros_s, steady_s, replay, problem):
    watchdog = ClockWatchdog(0.3, replay)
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
