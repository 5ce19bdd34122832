"""The network of `face` and `emg`, on synthetic signals. tests/benchmarks has it on recorded ones."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bci_core.errors import BciError
from bci_core.messages import REST, Event
from bci_decoding.features.envelopes import Envelopes
from bci_decoding.model import load_model
from bci_decoding.online.drift import DriftTracker
from bci_decoding.online.scorer import FLAT
from bci_decoding.online.stream import StreamDecoder, decode
from bci_decoding.settings import TrainingSettings
from bci_decoding.training.adaptation import recentre, update
from bci_decoding.training.trainer import train
from support.signals import GESTURES, armband, gestures, scores

TODAY = gestures(seed=1, rounds=3)


def scaled(recording, gains):
    gains = np.float32(gains).reshape(len(gains), -1)
    return replace(recording, microvolts=(recording.microvolts - 4000) * gains)


def commands(model, recording):
    """Each command's label, start and length."""
    found = []
    for intent in decode(model, recording):
        if intent.accepted and found and intent.stamp - sum(found[-1][1:]) < 0.16:
            found[-1][2] = intent.stamp - found[-1][1]
        elif intent.accepted:
            found.append([intent.label, intent.stamp, 0.0])
    return found


def assert_works(model, recording, skip_s=0.5):
    found = scores(model, recording, skip_s)
    assert found.right >= 0.85 and (found.wrong, found.false_commands) == (0, 0), found


@pytest.fixture(scope="module")
def events():
    return train([armband(active_s=0.5)], "emg")


@pytest.fixture(scope="module")
def ring():
    return train([armband()], "emg")


def test_the_features_are_log_amplitudes_means_and_correlations():
    windows = np.random.default_rng(0).normal(size=(2, 2, 4, 40))
    layout = Envelopes(4, np.full(2, 1e-12), steps=2, wave_steps=4, reach=2)
    features = layout.of(windows)
    assert layout.levels(features)[1, 1, 1, 2] == pytest.approx(
        np.log(np.mean(windows[1, 1, 2, 20:] ** 2)) / 2, abs=1e-5
    )
    assert (
        np.sign(layout.waves(features)[0, 3]).tolist() == np.sign(windows[0, 0, :, 30:].sum(axis=1)).tolist()
    )
    first, second = windows[0, 1, [3, 1]]
    cosine = first @ second / np.linalg.norm(first) / np.linalg.norm(second)
    assert layout.correlations(features)[0, 1, 1, 3] == pytest.approx(np.arctanh(0.97 * cosine), abs=1e-5)
    windows[:, :, 2] += 1
    changed = (layout.of(windows) != features).any(axis=0)
    assert (changed == ~layout.untouched(np.arange(4) == 2)).all()


def test_a_brief_gesture_is_one_short_command_once_it_is_over(events):
    assert events.report.candidate.startswith("brief gestures as events")
    today = armband(seed=1, rounds=3, active_s=0.5)
    cues = [event for event in today.events if event.label != REST]
    given = commands(events, today)
    assert [label for label, _, _ in given] == [cue.label for cue in cues]
    for (_, start, length), cue in zip(given, cues, strict=True):
        assert 0.55 < start - cue.onset < 1.2 and length <= 0.3


def test_an_effort_that_lasts_is_no_brief_gesture(events):
    assert commands(events, armband(seed=1, rounds=2, active_s=2.2)) == []


@pytest.mark.parametrize("gap_s", [0.5, 1.4])
def test_nor_is_its_end_after_a_gap(events, gap_s):
    hold = armband(seed=1, rounds=1, active_s=2.2)
    hold.microvolts[:, [round((cue.onset + gap_s) * 200) for cue in hold.events[1::2]]] = np.nan
    assert commands(events, hold) == []


def test_a_held_gesture_starts_and_ends_promptly(ring):
    assert ring.report.candidate.startswith("held gestures") and ring.report.candidate.endswith("ring")
    today = armband(seed=1, rounds=3)
    cues = [event for event in today.events if event.label != REST]
    for (label, start, length), cue in zip(commands(ring, today), cues, strict=True):
        begins, ends = cue.onset + 0.1, cue.onset + 1.6
        assert label == cue.label and start - begins < 0.7 and -0.1 < start + length - ends < 0.3


def test_the_kind_of_gesture_can_be_said():
    brief = gestures(rounds=3, active_s=0.4)
    assert train([brief], "emg", options={"gestures": "held"}).validity.longest_s is None
    with pytest.raises(BciError, match=r"gestures=brief needs a window of 0\.85"):
        train([brief], "emg", options={"gestures": "brief", "window_s": 0.3})


def test_a_brief_gesture_among_held_ones_takes_less_evidence():
    held, brief = gestures(labels=("bite", "frown"), rounds=4), gestures(5, ("wink",), 4, active_s=0.4)
    model = train([held, brief], "face")
    assert set(model.validity.slower) == {"bite", "frown"}
    voting = train([held, brief], "face", TrainingSettings(validity="vote")).validity
    assert voting.slower == {} and voting.threshold_s >= 0.279
    assert_works(model, gestures(1, ("wink",), 4, active_s=0.4), 0.1)


@pytest.mark.parametrize("gain", [0, 10])
def test_a_bad_electrode_costs_that_electrode(model, gain):
    today = scaled(TODAY, [1, 1, 1, gain, 1, 1])
    assert_works(model, today)
    accepted = [intent for intent in decode(model, today) if intent.accepted]
    assert {(intent.reason, intent.suspect_channels) for intent in accepted} == {("", ("C4",))}


def test_an_electrode_that_recovers_is_used_again(model):
    working = np.arange(TODAY.samples) > 2000
    intents = list(decode(model, scaled(TODAY, [working, *np.ones((5, TODAY.samples))])))
    assert intents[100].suspect_channels == ("C1",) and intents[-1].suspect_channels == ()


def test_too_many_bad_electrodes_give_no_command(model):
    intents = [i for i in decode(model, scaled(TODAY, [0, 0, 1, 0, 1, 1])) if i.probabilities]
    assert {(i.accepted, i.reason) for i in intents} == {(False, FLAT)}
    with pytest.raises(BciError, match="no signal on C1, C2, C4"):
        update(model, [scaled(TODAY, [0, 0, 1, 0, 1, 1])])


def test_of_two_electrodes_one_can_serve():
    model = train([gestures(labels=("bite",), channels=2)], "face")
    today = gestures(seed=1, labels=("bite",), channels=2)
    assert_works(model, scaled(today, [1, 0]))
    assert scores(model, scaled(today, [1, 100])).right >= 0.8


def test_a_warm_up_leaves_a_flat_electrode_out_until_the_next(model, warned, tmp_path):
    update(model, [scaled(gestures(seed=2, rounds=1), [1, 1, 0, 1, 1, 1])]).save(tmp_path / "model")
    assert "leaving out C3" in warned()
    without = load_model(tmp_path / "model")
    assert_works(without, TODAY)
    assert list(decode(without, TODAY))[-1].suspect_channels == ("C3",)
    assert list(decode(update(without, [gestures(seed=3, rounds=1)]), TODAY))[-1].suspect_channels == ()


@pytest.mark.parametrize("adapt", [recentre, lambda model, warm_up: update(model, [warm_up])])
def test_one_trial_of_each_finds_the_turn_and_the_gain(ring, adapt):
    def today(seed, rounds):
        recording = armband(seed, rounds=rounds, turn=2)
        return replace(recording, microvolts=recording.microvolts * 0.3)

    assert scores(ring, today(1, 3)).right < 0.2
    adapted = adapt(ring, today(2, 1))
    assert float(adapted.report.adaptations[0].split()[3]) == pytest.approx(2, abs=0.2)
    assert adapted.preprocessor.gains == pytest.approx(np.full((2, 8), 1 / 0.3), rel=0.35)
    assert_works(adapted, today(1, 3))


@pytest.mark.parametrize("adapt", [recentre, lambda model, warm_up: update(model, [warm_up])])
def test_a_warm_up_whose_gestures_were_not_made_is_refused(ring, adapt):
    with pytest.raises(BciError, match="hardly differ from its rest"):
        adapt(ring, armband(seed=2, rounds=2, active_s=0))


def test_weak_gestures_do_not_turn_rest_up_into_commands(ring):
    made, idle = (armband(seed=2, rounds=2, active_s=active_s) for active_s in (1.5, 0))
    weak = replace(made, microvolts=0.3 * made.microvolts + 0.95 * idle.microvolts)
    adapted = recentre(ring, weak)
    assert np.median(adapted.preprocessor.gains) < 1.7
    assert commands(adapted, armband(seed=3, active_s=0)) == []


def test_a_tense_rest_does_not_turn_unchanged_gestures_down(ring):
    warm_up = armband(seed=2, rounds=1)
    for rest in warm_up.events[::2]:
        warm_up.microvolts[:, warm_up.span(rest)] *= 2
    assert np.median(update(ring, [warm_up]).preprocessor.gains) > 0.8


def test_an_electrode_that_was_turned_down_is_not_flat_once_it_is_reseated(model):
    loud = recentre(model, scaled(gestures(seed=2, rounds=1), [30, 30, 30, 1, 1, 1]))
    reseated = recentre(loud, gestures(seed=3, rounds=1))
    assert reseated.preprocessor.gains == pytest.approx(np.ones((2, 6)), rel=0.4)
    assert not reseated.arrays["left_out"].any()


def test_a_band_that_sits_a_little_turned_needs_no_warm_up(ring):
    assert_works(ring, armband(seed=1, rounds=3, turn=0.4))


def test_rest_alone_recentres(model):
    gains = [0.2, 0.3, 0.2, 0.15, 0.2, 0.25]
    rest = replace(gestures(seed=3, rounds=2, active_s=0), events=())
    assert scores(model, scaled(TODAY, gains)).right < 0.5
    assert_works(recentre(model, scaled(rest, gains)), scaled(TODAY, gains))


def test_a_few_trials_teach_a_changed_gesture(model):
    def today(seed, rounds):
        return gestures(seed, rounds=rounds, like={"bite": "chew"})

    assert scores(model, today(2, 3)).right < 0.7
    assert_works(update(model, [today(1, 2)]), today(2, 3))


def test_it_follows_drift_alike_for_any_chunks_and_stores_none_of_it(model, tmp_path):
    long = gestures(seed=1, rounds=18)
    drifting = scaled(long, np.tile(np.geomspace(1, 0.22, long.samples), (6, 1)))
    late = replace(drifting, events=drifting.events[-24:])
    model.save(tmp_path / "before")
    assert scores(model, late).right >= scores(replace(model, quiet=None), late).right + 0.3
    decoder = StreamDecoder(model, drifting.info)
    live = [intent for signal in drifting.chunks(37) for intent in decoder.push(signal)]
    assert [replace(i, stamp=0) for i in live] == [replace(i, stamp=0) for i in decode(model, drifting)]
    model.save(tmp_path / "after")
    assert (tmp_path / "before").read_bytes() == (tmp_path / "after").read_bytes()


@settings(max_examples=30)
@given(st.lists(st.tuples(st.floats(-8, 8), st.booleans(), st.integers(1, 900)), max_size=6))
def test_drift_is_bounded_slow_and_learnt_from_calm_rest_alone(stretches):
    tracker, calm = DriftTracker(np.zeros(2), 0.05), 0
    for level, resting, windows in stretches:
        for _ in range(windows):
            before, calm = tracker.gains.copy(), calm + 1 if resting else 0
            tracker.see(np.exp(2 * level) * tracker.gains.T**2, resting, frozenset({1}))
            assert abs(np.log(tracker.gains / before)).max() <= (0.008 if calm >= 20 else 0)
        assert 0.499 < tracker.gains[0, 0] < 2.001 and tracker.gains[1, 0] == 1


def test_everyday_activity_costs_only_the_gesture_that_it_resembles():
    chewing = gestures(seed=7, labels=("bite",), rounds=8, active_s=1.2)
    everyday = replace(chewing, events=(Event(0, chewing.samples / 250, REST),))
    model = train([gestures(), everyday], "face")
    assert set(model.validity.slower) <= {"bite"}
    assert min(model.report.standout, key=model.report.standout.get) == "bite" != model.switch
    assert model.report.best_set[0] != "bite"
    assert_works(model, gestures(seed=1, labels=GESTURES[1:], rounds=4))
    assert (
        commands(model, replace(gestures(seed=8, labels=("bite",), rounds=8, active_s=1.2), events=())) == []
    )


def test_two_unlike_days_are_judged_as_the_model_will_be_used():
    like = {"bite": "chew", "frown": "yawn", "smile": "talk"}
    model = train([gestures(rounds=4), gestures(seed=2, rounds=4, like=like)], "face")
    assert model.report.scores.right >= 0.85
    assert_works(model, gestures(seed=3, rounds=3, like=like))


@pytest.fixture(scope="module")
def brief_face():
    return train([gestures(active_s=0.5, rounds=10)], "face")


def test_on_the_day_of_calibration_the_stricter_classifier_decides_brief_facial_gestures(brief_face):
    today = gestures(seed=1, labels=(*GESTURES, "yawn"), rounds=3, active_s=0.5)
    assert list(decode(brief_face, today)) == list(decode(brief_face.same_day.alone(brief_face), today))
    assert update(brief_face, [gestures(seed=2, rounds=1, active_s=0.5)]).same_day is None
    assert recentre(brief_face, gestures(seed=2, rounds=1, active_s=0.5)).same_day is brief_face.same_day


@pytest.mark.parametrize("gains", [[1, 1, 1, 0, 1, 1], [1, 1, 1, 10, 1, 1], [0.6] * 6])
def test_the_network_takes_over_when_the_electrodes_change(brief_face, gains):
    today = scaled(gestures(seed=1, rounds=5, active_s=0.5), gains)
    assert scores(brief_face, today, 0.1).right >= 0.85
    assert scores(brief_face.same_day.alone(brief_face), today, 0.1).right < 0.5
