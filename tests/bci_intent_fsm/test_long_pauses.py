"""Between a brief pause and a stop: the motion is dropped, and the person goes on without a re-arm."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bci_core.messages import REST, Event, Interlock, State
from bci_core.moment import Moment
from support.session import HOP, Session, session_of


def hold_up(session, seconds):
    """The state machine's own process does not run."""
    session.now = Moment(session.now.ros + seconds, session.now.steady + seconds)


LAPSES = {
    "the decoder": lambda session: session.play(None, 0.8),
    "the bridge": lambda session: session.play("smile", 0.8, interlock=False),
    "the state machine": lambda session: hold_up(session, 0.8),
}


@pytest.mark.parametrize("late", LAPSES)
def test_after_a_long_pause_the_held_gesture_does_nothing_and_a_new_one_needs_no_rearm(late):
    session = Session().switched_on()
    assert session.play("smile", 2) == ["up", "up"]
    LAPSES[late](session)
    assert session.play("smile", 3) == []
    assert (session.status.state, session.status.paused) == (State.ON, False)
    assert session.status.reason.endswith("fell silent; go on with a new gesture")
    session.play(REST, 0.5)
    assert session.gesture("smile") == ["up"]
    assert session.status.reason == "switched on by brow"


def test_the_pause_lasts_long_enough_for_every_bridge_to_drop_its_motion():
    session = Session().switched_on()
    hold_up(session, 0.35)
    session.play(REST, 0.3)
    assert session.status.paused
    session.play(REST, 0.2)
    assert not session.status.paused


def test_an_interlock_that_stays_late_drops_the_motion_too():
    session = Session().switched_on()
    for _ in range(8):
        session.play(REST, HOP, interlock=False)
        session.machine.on_interlock(Interlock("arm", late=True), session.now)
    assert session.status.reason.startswith("halted, since arm was kept waiting")


def test_a_gesture_in_a_lapse_is_not_counted_by_the_scheme():
    session, _ = session_of("modes", ["up", "down", "left", "right"], stop_after_s=5)
    session.switched_on()
    before = session.choices
    session.play(REST, 0.8, interlock=False)
    for gesture in before.gestures:
        assert not session.play(gesture, 0.1, interlock=False) + session.play(REST, 0.35, interlock=False)
    assert (session.choices.answers, session.choices.gives) == (before.answers, before.gives)


def test_the_person_can_switch_off_in_a_lapse():
    session = Session().switched_on()
    session.play(REST, 0.8, interlock=False)
    session.play("brow", 0.3, interlock=False)
    assert session.status.state == State.OFF


def test_a_button_that_stays_down_must_be_pressed_again():
    session = Session(held=("up",))
    session.play(REST, 1.5)
    session.machine.switch_on_by_hand(session.now)

    def press(button, times):
        given = []
        for _ in range(times):
            session.play(REST, HOP)
            given.append(session.machine.on_manual(Event(session.now.ros, 0, button), session.now))
        return [command.name for command in given if command and command.name == "up"]

    assert press("up", 2)
    hold_up(session, 0.5)
    assert not press("up", 30) and session.status.reason.endswith("press again")
    assert not press("", 2) and press("up", 2)


def test_a_routine_that_switching_on_starts_is_switched_off():
    session = Session(gestures={"switch": "brow"}, criteria={}).switched_on()
    session.play(None, 0.5)
    assert session.status.state == State.OFF
    session.switched_on()


def test_a_signal_that_stays_stale_gives_no_command_and_then_stops():
    session = Session().switched_on()
    hold_up(session, 0.4)
    assert session.play("smile", 1.5, age=0.41) == [] and session.status.state == State.ON
    assert session.play("smile", 0.3, age=0.41) == []
    assert (session.status.state, session.status.reason) == (
        State.STOPPED,
        "the signal is stale (0.4 s old)",
    )


def test_the_stop_can_be_as_early_as_the_timeout():
    session = Session(stop_after_s=0.3).switched_on()
    session.play(None, 0.35)
    assert session.status.state == State.STOPPED


SPANS = st.tuples(st.sampled_from([REST, "smile"]), st.floats(0.05, 2), st.sampled_from([0, 0, 0.4, 1.5]))


@settings(max_examples=100)
@given(st.lists(SPANS, max_size=12))
def test_a_backlog_gives_no_command_and_no_stop(script):
    """Each span begins with a stall, after which its windows arrive at once."""
    session = Session().switched_on()
    for label, seconds, stall_s in script:
        hold_up(session, stall_s)
        windows = round(stall_s / HOP)
        for k in range(windows):
            intent = session.intent(label, age=0.01 + (windows - 1 - k) * HOP)
            assert session.machine.on_intent(intent, session.now) is None
        before = len(session.commands)
        session.play(label, seconds)
        assert not (stall_s and session.commands[before:])
        session.play(REST, 0.1)
        assert session.status.state == State.ON
