import io
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bci_core.errors import BciError
from bci_core.messages import FROZEN, REST, Event
from bci_core.nodes.topics import EVENT, INTENT, SIGNAL, SIGNAL_INFO
from bci_core.validity import NO_DECISION_DUE
from bci_decoding.evaluation.comparison import compare, entrants_of
from bci_decoding.evaluation.held_out import evaluate
from bci_decoding.evaluation.report import report_html
from bci_decoding.evaluation.splits import splits_of
from bci_decoding.model import load_model, save_model
from bci_decoding.online.locked import ANSWERED, NOT_WHOLE, TOO_LATE
from bci_decoding.online.rows import write_rows
from bci_decoding.online.scorer import FLAT
from bci_decoding.online.stream import decode, open_decoder
from bci_decoding.training.trainer import train
from bci_intent_fsm.gestures import GestureTracker
from bci_intent_fsm.settings import StateMachineSettings
from support.speller import TARGETS, speller

EPOCH = 1.8e9
LATER = speller(9, rounds=2)


@pytest.fixture(scope="module")
def early():
    return train([speller()], "trca", options={"early_stop": True})


def live(model, recording, size=10, late_s=0.0):
    decoder, intents, events = open_decoder(model, recording.info), [], list(recording.events)
    for signal in recording.chunks(size):
        while events and events[0].onset + late_s <= signal.stamp:
            event = events.pop(0)
            intents += decoder.cue(Event(EPOCH + event.onset, event.duration, "unread"))
        intents += decoder.push(replace(signal, stamp=EPOCH + signal.stamp))
    return intents + [i for e in events for i in decoder.cue(replace(e, onset=EPOCH + e.onset))]


def decisions(intents):
    return [replace(intent, stamp=0) for intent in intents if intent.reason != NO_DECISION_DUE]


@pytest.mark.parametrize("name", ["trca", "tdca", "conv-ca"])
def test_each_decoder_tells_phases_apart_and_is_stored(name, tmp_path):
    options = {"early_stop": True}
    if name == "conv-ca":
        pytest.importorskip("torch")
        options["steps"] = 150
    save_model(train([speller(0, 4), speller(1, 4)], name, options=options), tmp_path / "model")
    intents = list(decode(load_model(tmp_path / "model"), LATER))
    assert [intent.label for intent in intents] == [event.label for event in LATER.events]
    assert np.mean([intent.accepted for intent in intents]) >= 0.7


def test_a_model_of_version_1_still_works():
    """The file was trained on synthetic signals. Never write it anew: users hold files like it."""
    intents = decode(load_model(Path(__file__).parents[1] / "models/tdca-1.bci"), LATER)
    assert [(i.label, i.accepted) for i in intents] == [(event.label, True) for event in LATER.events]


@settings(max_examples=12)
@given(size=st.integers(3, 200), late_s=st.floats(-5, 1.5))
def test_live_decisions_equal_decode_whenever_the_onset_is_told(early, size, late_s):
    intents = live(early, LATER, size, late_s)
    assert decisions(intents) == decisions(decode(early, LATER))
    steps = np.diff([intent.stamp for intent in intents])
    assert steps.min() > 0 and steps.max() < 0.1


def test_early_stopping_saves_time_and_can_be_off(early):
    def delays(model):
        return [i.stamp - e.onset for i, e in zip(decode(model, LATER), LATER.events, strict=True)]

    assert np.median(delays(early)) < 0.7
    assert delays(train([speller()], "trca")) == pytest.approx([1.0] * 8)


def test_under_a_tenth_of_unwatched_flickers_give_a_command(early):
    assert sum(intent.accepted for intent in decode(early, speller(5, rounds=15, strength=0))) < 6


def test_rest_is_a_label_where_it_was_trained():
    found = evaluate([speller(seed, 4, rest=True) for seed in range(3)], "trca")
    assert found.summary().trial >= 0.9 and found.summary().false_commands <= 1
    assert found.confusion()[REST].total() == 12 and "9Hz/180" in report_html([found])


def test_an_onset_told_much_too_late_gives_no_command(early):
    assert {(i.accepted, i.reason) for i in decisions(live(early, LATER, late_s=4))[:4]} == {
        (False, TOO_LATE)
    }


@pytest.mark.parametrize("apart_s", [0, 0.008])
def test_a_stimulus_that_is_told_twice_gives_one_command(early, apart_s):
    events = tuple(replace(e, onset=e.onset + s) for e in LATER.events for s in (0, apart_s))
    twice = decisions(live(early, replace(LATER, events=events)))
    assert ANSWERED in {intent.reason for intent in twice}
    commands = [(intent.index - 250) // 375 for intent in twice if intent.accepted]
    assert len(commands) == len(set(commands)) >= 6


def test_conv_ca_learns_a_short_window_from_the_whole_trial():
    pytest.importorskip("torch")
    entrants = entrants_of("conv-ca", {"steps": 150})
    scores = compare(splits_of([speller()], [LATER]), entrants, [0.4]).scores["conv-ca", 0.4]
    assert scores[0].accuracy >= 0.85 and scores[0].seconds == pytest.approx(0.4)


def test_every_annotation_has_a_row_even_with_gaps_and_faults(early):
    microvolts = LATER.microvolts.copy()
    microvolts[0, 260] = np.nan
    microvolts[1, 1200:1700] = 2000
    events = (*LATER.events[:-1], replace(LATER.events[-1], duration=0), Event(900, 1, "beyond"))
    faulty = replace(LATER, microvolts=microvolts, events=events, seams=(640,))
    intents, text = list(decode(early, faulty)), io.StringIO()
    assert [intents[n].reason for n in (0, 1, 3, 8)] == [NOT_WHOLE, NOT_WHOLE, FLAT, NOT_WHOLE]
    assert not any(intents[n].accepted for n in (0, 1, 3, 8)) and intents[7].label == events[7].label
    write_rows(early, faulty, text)
    assert len(text.getvalue().splitlines()) == 1 + len(events)
    with pytest.raises(BciError, match="needs stimulus onsets"):
        write_rows(early, replace(LATER, events=()), text)


def test_each_accepted_decision_is_one_press(early):
    commands = dict(zip(("switch", "left", "right", "up"), TARGETS, strict=True))
    tracker, intents = GestureTracker(StateMachineSettings(gestures=commands)), live(early, LATER, late_s=0.9)
    presses = [commands[press.command] for press in map(tracker.update, intents) if press]
    assert presses == [intent.label for intent in intents if intent.accepted] != []


def test_too_few_or_too_short_trials_are_refused():
    with pytest.raises(BciError, match="at least 3 of each target"):
        train([speller(rounds=2)], "trca")
    with pytest.raises(BciError, match="lower --option window_s"):
        train([speller()], "tdca", options={"window_s": 1})


def test_the_node_takes_onsets_from_events(early, graph, tmp_path):
    save_model(early, tmp_path / "model")
    graph.start("bci_decoding.nodes.decoder", model=str(tmp_path / "model"), onsets="stimulus")
    intents, send, tell = graph.collect(INTENT), graph.sender(SIGNAL), graph.sender(EVENT)
    graph.sender(SIGNAL_INFO)(LATER.info)
    graph.until(lambda: graph.probe.count_publishers(f"{graph.namespace}/intent"))
    graph.wait(0.5)
    *before, last = (Event(EPOCH + e.onset, e.duration, "unread", "stimulus") for e in LATER.events)
    for event in (*before, Event(EPOCH + 3.1, 1.0, "no stimulus")):
        tell(event)
    for signal in list(LATER.chunks(50))[:-5]:
        send(replace(signal, stamp=EPOCH + signal.stamp))
        end = signal.index + signal.samples
        graph.until(lambda end=end: intents and max(intent.index for intent in intents) == end)
    tell(last)
    graph.until(lambda: len(decisions(intents)) == len(LATER.events))
    assert decisions(intents) == decisions(decode(early, LATER))


@pytest.mark.parametrize(("size", "late_s"), [(7, -1), (10, 0), (200, 1.5)])
def test_a_trial_in_which_the_stream_dies_gives_no_command(size, late_s):
    model = train([speller()], "trca")
    before = list(decode(model, LATER))
    number = next(n for n, intent in enumerate(before) if intent.accepted)
    end, microvolts = before[number].index, LATER.microvolts.copy()
    microvolts[:, end - 25 : end] = microvolts[:, end - 50 : end - 25]
    dying = replace(LATER, microvolts=microvolts)
    after = list(decode(model, dying))
    assert (after[number].accepted, after[number].reason) == (False, FROZEN)
    assert any(intent.accepted for intent in after[number + 1 :])
    judged = [intent for intent in live(model, dying, size, late_s) if intent.probabilities]
    assert decisions(judged) == decisions(after)


def test_only_faults_of_the_electrodes_are_blamed_on_them(early, caplog):
    microvolts = LATER.microvolts.copy()
    microvolts[1, 1200:1700] = 2000
    write_rows(early, replace(LATER, microvolts=microvolts, seams=(640,)), io.StringIO())
    advised = {
        reason: "check the electrodes" in message
        for reason in (FLAT, NOT_WHOLE)
        for message in caplog.messages
        if reason in message
    }
    assert advised == {FLAT: True, NOT_WHOLE: False}
