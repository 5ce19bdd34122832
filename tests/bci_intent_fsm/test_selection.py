"""Selection by flicker, with a display and a decoder that the test plays."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bci_core.errors import BciError
from bci_core.messages import REST, Event, Intent, Interlock, State
from bci_core.moment import Moment
from bci_core.stimulus import DISPLAY, ONSET, VOID, Stimulus
from bci_intent_fsm.selection.machine import SelectingMachine
from bci_intent_fsm.settings import StateMachineSettings

HERTZ = {"a": 6.0, "b": 6.67, "c": 7.5, "d": 8.57}
LABELS = {hertz: label for label, hertz in HERTZ.items()}
BEADS = ("bead_1", "bead_2", "bead_3")


class Desk:
    def __init__(self, scheme, offer=(), **flicker):
        self.machine = SelectingMachine(
            StateMachineSettings(
                gestures={"switch": "d", "confirm": "c", "bead": "a"},
                flicker={"scheme": scheme, "labels": [*HERTZ], "hertz": [*HERTZ.values()], **flicker},
                interlocks=(DISPLAY,),
            )
        )
        self.machine.on_offer(offer)
        self.time, self.fault, self.reports, self.commands, self.shown = 100.0, "", True, [], {}

    @property
    def lit(self):
        return {target.name: target for target in self.machine.stimulus.targets if target.frequency}

    def step(self, label=REST, probability=1.0, reason=""):
        self.time += 0.1
        now = Moment(self.time, self.time)
        self.machine.on_interlock(Interlock(DISPLAY, self.fault), now)
        odds = dict.fromkeys(HERTZ, 0.0) | {label: probability}
        intent = Intent(self.time, label, probability, label != REST and not reason, 1.0, odds, reason)
        if command := self.machine.on_intent(intent, now):
            self.commands.append(command.name)
        for target in self.lit.values():
            if self.reports and target.id not in self.shown:
                self.shown[target.id] = (self.time, target)
                self.machine.on_event(Event(self.time, target.duration, target.id, ONSET))

    def look(self, seconds, *names, **how):
        for _ in range(round(10 * seconds)):
            seen = [self.lit[name] for name in names if name in self.lit]
            seen = [target for target in seen if self.time > self.shown.get(target.id, (0,))[0] + 0.2]
            self.step(LABELS[seen[0].frequency], **how) if seen else self.step()

    def switch_on(self):
        self.look(3, "switch")
        self.look(1, "confirm")
        assert self.machine.state == State.ON
        return self


def test_nothing_flickers_without_consent_and_withdrawing_it_latches():
    desk = Desk("in_turn", BEADS)
    desk.fault = "the person has not agreed to flicker"
    desk.look(5)
    assert (desk.machine.stimulus, desk.shown) == (Stimulus(), {})
    desk.fault = ""
    desk.switch_on().fault = "the page is hidden"
    desk.look(0.1)
    desk.fault = ""
    desk.look(5, "switch", "confirm")
    assert (desk.machine.state, desk.machine.stimulus) == (State.STOPPED, Stimulus())
    desk.machine.rearm(Moment(desk.time, desk.time))
    desk.look(3)
    assert (desk.machine.state, list(desk.lit)) == (State.OFF, ["switch"])


def test_a_look_that_lasts_through_a_long_pause_confirms_nothing():
    desk = Desk("in_turn", BEADS).switch_on()
    desk.look(14, "bead_2")
    desk.step()
    desk.step("c", reason="not sure yet")
    desk.time += 0.6
    desk.look(1.5, "confirm")
    assert desk.commands == [] and desk.machine.stimulus.prompt.startswith("Halted")
    desk.look(0.2)
    desk.look(1, "confirm")
    assert desk.commands == ["bead_2"]


def test_switching_on_takes_two_looks_in_order_and_off_one():
    desk = Desk("blocks")
    for label in ["c"] * 30 + [REST] * 5 + ["d"] * 10 + [REST] * 110 + ["c"] * 30:
        desk.step(label)
    assert desk.machine.state == State.OFF
    desk.switch_on().look(3, "switch")
    assert desk.machine.state == State.OFF


def test_beads_flash_in_turn_and_only_the_confirmation_commands():
    desk = Desk("in_turn", BEADS).switch_on()
    desk.look(14, "bead_2")
    flashes = [(t.name, t.frequency, t.duration) for _, t in desk.shown.values() if t.place == "backdrop"]
    assert flashes == [(name, 6.0, 2.0) for name in BEADS]
    assert (desk.machine.selection, desk.machine.stimulus.backdrop) == ("bead_2", "bead_2/preview")
    assert desk.commands == []
    desk.look(3, "confirm")
    assert desk.commands == ["bead_2"]


@pytest.mark.parametrize(
    ("names", "how"),
    [((), {}), (BEADS[:2], {}), (BEADS[:1], {"probability": 0.7}), (BEADS[:1], {"reason": "flat channel"})],
)
def test_it_abstains_when_no_bead_stands_out(names, how):
    desk = Desk("in_turn", BEADS).switch_on()
    desk.look(15, *names, **how)
    assert desk.machine.selection == "" and "No bead stood out" in desk.machine.stimulus.prompt


@pytest.mark.parametrize("moved", [False, True])
def test_a_selection_lapses_and_goes_with_its_bead(moved):
    desk = Desk("in_turn", BEADS).switch_on()
    desk.look(14, "bead_2")
    desk.machine.on_offer(("bead_4",)) if moved else desk.look(10)
    for _ in range(20):
        desk.step("c")
    assert (desk.machine.selection, desk.commands) == ("", [])


def test_a_look_marks_its_part_once_and_idle_marks_nothing():
    desk = Desk("blocks", ("p1", "p2", "p3", "p4")).switch_on()
    desk.look(3)
    assert {target.frequency for target in desk.lit.values()} == set(HERTZ.values())
    desk.look(1, "p2")
    assert [target.name for target in desk.machine.stimulus.targets if not target.frequency] == ["p2"]
    desk.look(4.5)
    assert set(desk.lit) == {"p1", "p3", "p4"}
    desk.look(10)
    assert (desk.commands, list(desk.lit)) == (["p2"], ["switch"])


def test_the_oldest_part_makes_way_and_a_lingering_response_does_not_mark_the_next():
    desk = Desk("blocks", ("p1", "p2"), blocks=2).switch_on()
    desk.look(1)
    desk.machine.on_offer(("p1", "p2", "p3"))
    desk.look(0.1)
    for _ in range(60):
        desk.step("a")
    assert (set(desk.lit), desk.lit["p3"].frequency, desk.commands) == ({"p2", "p3", "switch"}, 6.0, [])


def test_a_target_counts_only_from_its_reported_onset():
    desk = Desk("blocks", ("p1",)).switch_on()
    first, desk.reports = desk.lit["p1"].id, False
    desk.machine.on_event(Event(desk.time, 0.0, first, VOID))
    desk.machine.on_event(Event(desk.time, 10.0, first, ONSET))
    desk.machine.on_event(Event(desk.time - 50, 10.0, desk.lit["p1"].id, ONSET))
    desk.look(1)
    desk.look(4, "p1")
    assert desk.commands == [] and desk.lit["p1"].id != first
    desk.reports = True
    desk.look(1, "p1")
    assert desk.commands == ["p1"]


def test_the_gestures_must_flicker():
    flicker = {"scheme": "in_turn", "labels": ["a", "b"], "hertz": [6, 7]}
    with pytest.raises(BciError, match=r"gestures\.bead must be"):
        SelectingMachine(StateMachineSettings(gestures={"switch": "a", "confirm": "b"}, flicker=flicker))


ACTS = st.tuples(st.sampled_from([*HERTZ, REST, REST, "stop", "rearm", "offer", "void"]), st.integers(1, 25))


@settings(max_examples=40, deadline=None, derandomize=True)
@given(st.sampled_from(["in_turn", "blocks"]), st.lists(ACTS, min_size=10, max_size=30))
def test_a_command_needs_control_on_and_a_look_at_what_was_lit(scheme, acts):
    desk = Desk(scheme, BEADS[:1], pause_s=0.5).switch_on()
    for act, number in acts:
        if act == "stop":
            desk.machine.stop("asked")
        elif act == "rearm":
            desk.machine.rearm(Moment(desk.time, desk.time))
        elif act == "offer":
            desk.machine.on_offer(tuple(f"bead_{n}" for n in range(number // 4, number // 2)))
        elif act == "void":
            for target in desk.lit.values():
                desk.machine.on_event(Event(desk.time, 0.0, target.id, VOID))
        for _ in range(number if act in (*HERTZ, REST) else 0):
            state, selection, lit, desk.commands = desk.machine.state, desk.machine.selection, desk.lit, []
            desk.step(act)
            for name in desk.commands:
                assert state == State.ON and (scheme == "blocks" or name == selection)
                assert lit[name if scheme == "blocks" else "confirm"].frequency == HERTZ[act]
            assert len({target.frequency for target in desk.lit.values()}) == len(desk.lit)
            if state == State.STOPPED:
                assert (desk.machine.state, desk.lit) == (State.STOPPED, {})


def test_goals_flicker_side_by_side_and_more_leads_through_the_rest():
    desk = Desk("goals", ("red", "green", "blue", "take over")).switch_on()
    desk.look(3)
    assert set(desk.lit) == {"red", "green", "more", "switch"}
    desk.look(1, "more")
    desk.look(3)
    assert (set(desk.lit), desk.commands) == ({"blue", "take over", "more", "switch"}, [])
    desk.look(1, "blue")
    assert desk.commands == ["blue"]


def test_halt_is_lit_as_soon_as_the_robot_sets_off():
    desk = Desk("goals", ("go ahead", "choose again")).switch_on()
    desk.look(3)
    while not desk.commands:
        desk.look(0.1, "go ahead")
    desk.machine.on_offer(("halt",))
    desk.look(0.2)
    assert set(desk.lit) == {"halt", "switch"}
    desk.look(1, "halt")
    assert desk.commands == ["go ahead", "halt"]
