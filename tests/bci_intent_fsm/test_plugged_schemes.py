"""The machine keeps its promises whatever a scheme does."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from bci_core.errors import BciError
from bci_core.messages import RELEASE, REST, Intent, State
from bci_intent_fsm.gestures import Press
from bci_intent_fsm.schemes import SCHEMES
from bci_intent_fsm.schemes.base import Scheme
from bci_intent_fsm.settings import StateMachineSettings
from support.session import GESTURES, HOP, Session


class Scripted(Scheme):
    script = None

    @classmethod
    def roles(cls, settings):
        return ("up", "open")

    def decide(self, window):
        return Scripted.script(window)


@pytest.fixture(autouse=True, scope="module")
def installed():
    SCHEMES["scripted"] = "bci_intent_fsm.schemes.base:Scripted"
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("bci_intent_fsm.schemes.base.Scripted", Scripted, raising=False)
        yield
    del SCHEMES["scripted"]


def running(script, **changes):
    Scripted.script = lambda window: None
    session = Session(scheme="scripted", **changes).switched_on()
    Scripted.script = script
    return session


@pytest.mark.parametrize(
    ("script", "reason"),
    [
        (lambda window: window.press and 1 / 0, "ZeroDivisionError"),
        (lambda window: window.press and Press("fly", False), 'the unknown command "fly"'),
        (lambda window: window.press and "up", "no Press"),
        (lambda window: Press("up", False), '"up" without a gesture'),
    ],
)
def test_a_faulty_scheme_stops_the_task_and_moves_nothing(script, reason):
    session = running(script)
    assert session.play(REST, 0.1) + session.gesture("smile") == []
    assert session.status.state == State.STOPPED
    assert 'the scheme "scripted" failed' in session.status.reason and reason in session.status.reason


def test_a_scheme_that_cannot_start_never_comes_on(monkeypatch):
    monkeypatch.setattr(Scripted, "__init__", lambda self, settings: {}["x"])
    session = Session(scheme="scripted")
    session.play(REST, 1.5)
    session.gesture("brow")
    assert session.status.state == State.STOPPED and "KeyError" in session.status.reason


def test_a_gesture_pays_for_one_step():
    session = running(lambda window: window.holding and Press("up", False))
    assert session.gesture("smile") == ["up"] and session.status.state == State.STOPPED


def test_the_command_may_come_as_the_gesture_ends():
    held = []

    def on_release(window):
        held.append(window.holding)
        return Press("up", False) if held[-2:] == ["open", None] else None

    session = running(on_release)
    assert session.gesture("blink", 1.4) == ["up"] and session.status.state == State.ON


def test_the_machine_ends_a_held_command_that_the_scheme_forgets():
    session = running(lambda window: window.press, held=["up"])
    assert session.gesture("smile") == ["up", RELEASE]


def test_a_scheme_can_switch_off_but_not_on():
    session = running(lambda window: Press("switch", False))
    assert session.gesture("smile") + session.gesture("smile") == []
    assert session.status.state == State.OFF


ORDERS = st.none() | st.builds(
    Press, st.sampled_from(["up", "open", "switch", RELEASE, "fly"]), st.booleans()
)


@given(st.lists(st.tuples(st.sampled_from([REST, "smile", "blink", "brow"]), st.lists(ORDERS, max_size=12))))
def test_whatever_a_scheme_gives_nothing_moves_unless_on_and_after_a_gesture(spans):
    session, gestured = running(None, held=["up"]), float("-inf")
    for label, order in ((label, order) for label, orders in spans for order in orders):
        Scripted.script, before = (lambda window, order=order: order), session.status.state
        given_now = set(session.play(label, HOP)) - {RELEASE}
        gestured = session.now.steady if label in ("smile", "blink") else gestured
        assert given_now <= {"up", "open"}
        assert not given_now or (before == State.ON and session.now.steady - gestured <= 1.001)
        assert before != State.STOPPED or session.status.state == State.STOPPED


@pytest.mark.parametrize(
    ("changes", "problem"),
    [
        ({"scheme": "menus"}, 'no scheme "menus"; choose from blocks, direct'),
        ({"scheme": "blocks"}, "is for flicker, and this task has gestures"),
        ({"scheme": "select_then_hold"}, "needs stages"),
        ({"options": {"pace": 1}}, "pace: unknown setting"),
    ],
)
def test_a_scheme_that_does_not_fit_is_refused(changes, problem):
    with pytest.raises(BciError, match=problem):
        StateMachineSettings.parse({"gestures": GESTURES} | changes, "state_machine")


def test_the_released_schemes_keep_their_calls():
    from bci_intent_fsm.scheme import Scheme as Released
    from bci_intent_fsm.selection.blocks import Blocks

    from bci_intent_fsm.selection.screen import Screen
    from bci_intent_fsm.selection.settings import FlickerSettings

    up = Press("up", False)
    assert Released(StateMachineSettings(gestures=GESTURES)).update(1.0, up, "up") == up
    flicker = FlickerSettings(scheme="blocks", labels=("a", "b"), hertz=(6, 7))
    blocks = Blocks(flicker, {"switch": "b"}, Screen(flicker, iter(range(9))))
    assert [blocks.update(Intent(1.0, REST), chosen, ("p",)) for chosen in ("", "a")] == ["", "p"]
