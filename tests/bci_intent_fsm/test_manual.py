import pytest
from hypothesis import given
from hypothesis import strategies as st

from bci_core.errors import BciError
from bci_core.messages import REST, Event, State
from support.session import HOP, Session


def hold(session, command, seconds, age=0.01):
    given = []
    for _ in range(round(seconds / HOP)):
        session.play(REST, HOP)
        given.append(session.machine.on_manual(Event(session.now.ros - age, 0, command), session.now))
    return [command.name for command in given if command]


def by_hand(**changes):
    session = Session(**changes)
    session.play(REST, 1.5)
    session.machine.switch_on_by_hand(session.now)
    return session


def test_a_step_repeats_as_that_of_a_gesture_does():
    session = by_hand()
    assert hold(session, "up", 1.5) == ["up"]
    assert hold(session, "up", 1) == ["up", "up"]
    assert hold(session, "", 0.1) + hold(session, "switch", 1) + hold(session, "unknown", 1) == []


def test_a_held_move_ends_on_release_and_does_not_resume_after_a_silence():
    session = by_hand(held=["up"])
    assert hold(session, "up", 0.15) + hold(session, "", 0.1) == ["up", "up", "up", "release"]
    hold(session, "up", 0.1)
    session.play(REST, 0.5)
    assert hold(session, "up", 1) == []


@pytest.mark.parametrize("age", [0.4, -0.4, float("nan")])
def test_a_late_button_does_nothing(age):
    assert hold(by_hand(), "up", 1, age) == []


def test_gestures_only_switch_off():
    session = by_hand()
    session.play(REST, 0.5)
    assert session.gesture("smile") == [] and session.status.by_hand
    session.gesture("brow")
    assert (session.status.state, session.status.by_hand) == (State.OFF, False)
    session.gesture("brow")
    assert hold(session, "up", 1) == [] and session.gesture("smile") == ["up"]


def test_it_is_no_way_round_a_stop_or_a_missing_signal():
    with pytest.raises(BciError, match="waiting for"):
        Session().machine.switch_on_by_hand(Session().now)
    session = by_hand()
    session.machine.stop("asked")
    session.machine.switch_off()
    with pytest.raises(BciError, match="re-arm"):
        session.machine.switch_on_by_hand(session.now)


@given(
    st.lists(
        st.sampled_from(["on", "off", "stop", "rearm", "silence", "brow", "up", "open", ""]), max_size=30
    )
)
def test_buttons_move_only_what_was_switched_on_by_hand(actions):
    session, allowed = by_hand(), True
    machine = session.machine
    for action in actions:
        if action == "on" and machine.state == State.OFF and session.status.ready:
            machine.switch_on_by_hand(session.now)
            allowed = True
        elif action == "rearm" and session.status.ready:
            machine.rearm(session.now)
        elif action in ("off", "stop", "silence", "brow"):
            allowed = False
            session.play(REST, 0.5)
            {
                "off": machine.switch_off,
                "stop": lambda: machine.stop("asked"),
                "silence": lambda: session.play(None, 0.5),
                "brow": lambda: session.gesture("brow"),
            }[action]()
        else:
            assert allowed or hold(session, action, 0.2) == []
