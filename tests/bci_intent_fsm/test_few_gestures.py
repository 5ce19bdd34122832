"""Modes, the menu and scanning, through the whole state machine."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bci_core.choices import HALT
from bci_core.messages import RELEASE, REST, State
from bci_core.steps import whole
from support.session import GESTURE_SCHEMES, Session, session_of

COMMANDS = ["right", "left", "up", "down", "open"]
ROBOT = {
    "commands": COMMANDS,
    "axes": {
        "x": {"commands": ["right", "left"], "step": 32, "unit": "mm"},
        "z": {"commands": ["up", "down"], "step": 16, "unit": "mm"},
    },
    "confirmed": ["open"],
    "criteria": {},
}
ROLES = {
    "scanning": {"choose": "brow"},
    "menu": {"choose": "brow", "next": "smile"},
    "modes": {"plus": "brow", "next": "smile", "minus": "blink"},
}


def begun(scheme, switch="brow", **changes):
    return Session(
        scheme=scheme, gestures={"switch": switch, **ROLES[scheme]}, **ROBOT | changes
    ).switched_on()


def make(session, *labels):
    return [name for label in labels for name in session.gesture(label)]


def go_to(session, option):
    for _ in range(400):
        if option in session.choices.highlighted.split(" / "):
            assert not session.play(REST, 0.3)  # the time to react
            return
        assert not (
            session.gesture("smile") if "smile" in session.choices.gestures else session.play(REST, 0.05)
        )
    raise AssertionError(f"{option} never lit up")


def test_the_menu_stays_on_a_command_and_says_what_each_gesture_would_do():
    session = begun("menu")
    assert session.choices.options == (*COMMANDS, "switch off")
    assert dict(zip(session.choices.gestures, session.choices.effects, strict=True)) == {
        "brow": "right 32 mm",
        "smile": "next",
    }
    assert make(session, "brow", "brow", "smile", "smile", "brow") == ["right/1", "right/1", "up/1"]


def test_the_tasks_order_comes_first_and_what_must_be_confirmed_last():
    session = begun("menu", commands=["open", "left", "down", "up", "right"], order=["up"])
    assert session.choices.options == ("up", "right", "left", "down", "open", "switch off")


def test_modes_pair_opposites():
    session = begun("modes")
    assert session.choices.options == ("right / left", "up / down", "open", "switch off")
    assert make(session, "blink", "smile", "brow") == ["left/1", "up/1"]


def test_a_reversal_halves_the_step_and_going_on_doubles_it_again():
    given = make(begun("modes"), "brow", "blink", "brow", "brow", "brow", "brow", "brow")
    assert given == ["right/1", "left/2", "right/4", "right/4", "right/2", "right/1", "right/1"]


def test_steps_end_at_the_shortest_and_can_keep_their_own_lengths():
    assert make(begun("modes", halvings=2), *["brow", "blink"] * 3)[-3:] == ["left/4", "right/4", "left/4"]
    assert make(begun("modes", halvings=0), "brow", "blink") == ["right", "left"]


def test_after_a_step_its_opposite_comes_next():
    session = begun("menu")
    assert make(session, "smile", "brow", "smile", "brow") == ["left/1", "right/2"]


def test_a_tuned_step_is_told_at_its_new_length():
    session = begun("menu")
    session.machine.switch_off()
    session.machine.on_step_lengths({"right": 10.0, "left": 10.0, "up": float("nan")})
    assert session.switched_on().choices.step_sizes[:4] == (10, 10, 16, 16)


@pytest.mark.parametrize("scheme", ROLES)
def test_a_held_gesture_repeats(scheme):
    assert begun(scheme).play("brow", 3) == ["right/1"] * 4


@pytest.mark.parametrize("scheme", ROLES)
def test_undo_takes_the_steps_back_one_by_one(scheme):
    session = begun(scheme)
    make(session, "brow")
    go_to(session, "up")
    make(session, "brow")
    go_to(session, "undo")
    assert make(session, "brow", "brow") == ["down/1", "left/1"]
    assert "undo" not in session.choices.commands


@pytest.mark.parametrize("scheme", ROLES)
def test_opening_asks_first_and_a_gesture_that_comes_twice_says_no(scheme):
    session = begun(scheme)
    go_to(session, "open")
    assert make(session, "brow") == [] and session.choices.prompt == "Really open?"
    assert make(session, "brow") == [] and not session.choices.confirming
    make(session, "brow")
    go_to(session, "open")
    label = dict(zip(session.choices.gives, session.choices.gestures, strict=True))["open"]
    assert make(session, label) == ["open"]


def test_a_question_lapses():
    session = begun("modes")
    go_to(session, "open")
    make(session, "brow")
    session.play(REST, 21)
    assert not session.choices.confirming and make(session, "blink") == []


@pytest.mark.parametrize("scheme", ROLES)
def test_every_scheme_has_a_way_to_switch_off(scheme):
    session = begun(scheme)
    go_to(session, "switch off")
    assert make(session, "brow") == [] and session.status.state == State.OFF


@pytest.mark.parametrize("scheme", ["menu", "modes"])
def test_holding_next_runs_to_switch_off(scheme):
    session = begun(scheme)
    assert session.gesture("smile", 9) == [] and session.choices.highlighted == "switch off"


def test_a_gesture_to_spare_switches_off_at_once():
    session = Session(scheme="menu", gestures={"switch": "brow", "choose": "blink", "next": "smile"}, **ROBOT)
    assert "switch off" not in session.switched_on().choices.options
    assert make(session, "brow") == [] and session.status.state == State.OFF


def test_scanning_takes_what_was_lit_when_the_gesture_began():
    session = begun("scanning", delay_s=1.0, onset_s=0.6)
    go_to(session, "up")
    go_to(session, "down")
    assert session.play("brow", 0.4, accepted=False) + session.gesture("brow") == ["up/1"]
    assert session.choices.highlighted == "up"


def test_scanning_waits_while_the_decoder_makes_up_its_mind_but_not_for_ever():
    session = begun("scanning", delay_s=1.0)
    go_to(session, "up")
    session.play("brow", 2.7, accepted=False)
    assert session.choices.highlighted == "up"
    session.play("brow", 1, accepted=False)
    assert session.choices.highlighted == "down"


@pytest.mark.parametrize(("delay_s", "dwell_s", "stay_s"), [(0.25, 1.15, 2.4), (1.5, 1.9, 4.4)])
def test_the_pace_follows_the_models_delay(delay_s, dwell_s, stay_s):
    session = begun("scanning", delay_s=delay_s)
    assert session.choices.dwell_s == stay_s
    go_to(session, "left")
    assert session.choices.dwell_s == dwell_s


def test_a_held_command_ends_with_its_gesture():
    session = begun("menu", axes={}, held=["right"])
    assert session.gesture("brow", 0.2) == ["right"] * 4 + [RELEASE]


def test_a_gesture_that_cannot_be_held_gives_a_nudge():
    session = begun("menu", axes={}, held=["right"], nudge_s=0.52)
    assert session.play("brow", 0.1) + session.play(REST, 2) == ["right"] * 11 + [RELEASE]


@pytest.mark.parametrize("scheme", ROLES)
def test_goals_on_offer_are_chosen_once_and_any_gesture_halts(scheme):
    session = begun(scheme, offers=True)
    session.machine.on_offer(("red", "blue", "green"))
    session.play(REST, 0.5)
    go_to(session, "green")
    assert session.gesture("brow", 3) == ["green"]
    session.machine.on_offer((HALT,))
    assert make(session, *ROLES[scheme].values()) == [HALT] * len(ROLES[scheme])
    session.play(REST, 90)
    assert session.status.state == State.ON


def test_a_gesture_that_began_before_an_offer_does_not_answer_it():
    session = begun("menu", offers=True)
    session.machine.on_offer(("red",))
    session.play("brow", 0.4, accepted=False)
    session.machine.on_offer(("go",))
    assert session.gesture("brow") == []


def test_buttons_give_every_command_whatever_the_gestures():
    assert Session(buttons=COMMANDS).machine._settings.manual_commands == (
        "up",
        "open",
        "right",
        "left",
        "down",
    )


STEPS = st.tuples(st.sampled_from([REST, "brow", "other", *COMMANDS]), st.sampled_from([0.1, 0.5, 2.5]))
UPSETS = st.sampled_from(["stop", "rearm", "silence", "lapse"])


@pytest.mark.parametrize("scheme", GESTURE_SCHEMES)
@settings(max_examples=30)
@given(st.lists(st.one_of(STEPS, STEPS, STEPS, STEPS, UPSETS), min_size=8, max_size=25))
def test_in_every_scheme_only_a_gesture_while_on_gives_a_command_and_the_one_that_was_shown(scheme, script):
    session, labels = session_of(scheme, COMMANDS, axes=ROBOT["axes"], confirmed=["open"])
    session.switched_on()
    for item in script:
        before = session.status.state
        if item == "stop":
            session.machine.stop("asked")
        elif item == "rearm":
            session.play(REST, 0.5)
            session.machine.rearm(session.now)
            assert session.status.state == (State.OFF if before == State.STOPPED else before)
        elif item == "silence":
            assert not session.play(None, 2.1) and session.status.state == State.STOPPED
        elif item == "lapse":
            assert not session.play(None, 0.5) + session.play(REST, 0.1)
            assert session.status.state == before
        else:
            assert not session.play(REST, 0.6)
            label, shown = labels.get(item[0], item[0]), session.choices
            names = set(map(whole, session.play(label, item[1])))
            assert "scheme" not in session.status.reason or session.status.state == State.OFF
            assert before == State.ON or not names
            assert session.status.state == before or (label in shown.gestures and before != State.STOPPED)
            promised = dict(zip(shown.gestures, shown.gives, strict=True)).get(label)
            if not shown.dwell_s and promised != "undo":
                assert names <= {promised}
