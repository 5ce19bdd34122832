from dataclasses import replace

import numpy as np
import pytest

from bci_core.errors import BciError
from bci_core.messages import REST, Event
from bci_decoding.online.stream import decode
from bci_decoding.settings import TrainingSettings
from bci_decoding.training.calibration import calibration_of
from bci_decoding.training.trainer import train
from support.signals import GESTURES, gestures, scores

SHORT = gestures(rounds=3)


def assert_works(model, recording, skip_s=0.5):
    found = scores(model, recording, skip_s)
    assert found.right >= 0.85
    assert (found.wrong, found.false_commands) == (0, 0)


def with_events(events):
    return replace(SHORT, events=tuple(events))


@pytest.mark.parametrize(
    ("decoder", "shape"),
    [
        ("face", {"channels": 4, "rate": 128}),
        ("face", {"channels": 64, "rate": 2000, "rounds": 3}),
        ("face", {"active_s": 0.4}),
        ("face", {"labels": ("só",)}),
        ("emg", {"channels": 8, "rate": 200}),
    ],
)
def test_montages_rates_and_brief_gestures(decoder, shape):
    assert_works(train([gestures(**shape)], decoder), gestures(seed=1, **shape | {"rounds": 3}), 0.1)


def test_a_late_person_is_allowed_for():
    model = train([gestures(lag_s=0.7)], "emg")
    assert model.report.lag_s == pytest.approx(0.8, abs=0.1)
    assert model.report.scores.false_commands == 0
    assert_works(model, gestures(seed=1, rounds=3))


def test_flat_duplicate_and_average_referenced_channels(warned):
    def awkward(recording):
        microvolts = recording.microvolts.copy()
        microvolts[1] = microvolts[0]
        microvolts[:7] -= microvolts[:7].mean(axis=0)
        microvolts[7] = 12
        return replace(recording, microvolts=microvolts)

    model = train([awkward(gestures(channels=8))], "face")
    assert "C8" in warned()
    assert "C8" not in model.channels
    assert_works(model, awkward(gestures(seed=1, channels=8, rounds=3)))


def test_files_in_another_channel_order_and_with_lost_samples():
    other = gestures(seed=1, rounds=3)
    other.microvolts[2, 1000:1100] = np.nan
    info = replace(other.info, names=other.info.names[::-1])
    model = train([SHORT, replace(other, info=info, microvolts=other.microvolts[::-1])], "face")
    assert_works(model, gestures(seed=2, rounds=3))


def test_unlabelled_time_is_rest_only_when_said():
    recording = with_events(event for event in SHORT.events if event.label != REST)
    with pytest.raises(BciError, match="--unlabelled-rest"):
        train([recording], "face")
    assert_works(
        train([recording], "face", TrainingSettings(unlabelled_rest=True)), gestures(seed=1, rounds=3)
    )


def test_a_lower_budget_raises_the_threshold_and_short_rest_is_said(model, warned):
    strict = train([gestures()], "face", TrainingSettings(false_per_min=0.001))
    assert strict.validity.threshold_s > 1.5 * model.validity.threshold_s
    assert not strict.report.enough_rest
    assert "too little rest" in warned()
    assert train([gestures()], "face", TrainingSettings(false_per_min=20)).report.enough_rest


def test_the_budget_holds_against_twitches_at_rest():
    def twitchy(seed):
        recording = gestures(seed, rounds=8)
        bites = [recording.span(event).start + 100 for event in recording.events if event.label == "bite"]
        for rest, bite in zip(recording.events[2::6], bites, strict=True):
            start = recording.span(rest).start + 250
            recording.microvolts[:, start : start + 150] = recording.microvolts[:, bite : bite + 150]
        return recording

    lax, strict = (
        train([twitchy(0)], "face", TrainingSettings(false_per_min=n), {"window_s": 0.2, "method": "tangent"})
        for n in (60, 0.5)
    )
    assert lax.report.scores.false_commands > strict.report.scores.false_commands == 0
    assert scores(strict, twitchy(1)).false_commands < scores(lax, twitchy(1)).false_commands


def test_the_vote_is_an_option():
    model = train([SHORT], "face", TrainingSettings(validity="vote"))
    assert model.validity.rule == "vote"
    assert_works(model, gestures(seed=1, rounds=3))


def test_confused_gestures_are_named_kept_out_of_the_best_set_and_given_honest_odds(warned):
    twins = {"labels": (*GESTURES, "grin"), "like": {"grin": "smile"}, "rounds": 10}
    model = train([gestures(**twins)], "face")
    assert '"smile" and "grin" are confused' in warned()
    assert {"bite", "frown"} <= set(model.report.best_set)
    assert not {"grin", "smile"} <= set(model.report.best_set)
    assert model.switch in ("bite", "frown")
    intents = list(decode(model, gestures(seed=1, **twins | {"rounds": 3})))
    assert np.mean([i.confidence for i in intents if i.label in ("grin", "smile")]) < 0.75
    assert np.mean([i.confidence for i in intents if i.label == "bite"]) > 0.85


def test_folds_are_whole_files_or_consecutive_trials():
    assert [set(run.folds) for run in calibration_of([SHORT, gestures(seed=1, rounds=2)]).runs] == [{0}, {1}]
    (run,) = calibration_of([gestures(rounds=10)]).runs
    bites = [
        fold for fold, trial in zip(run.folds, run.recording.events, strict=True) if trial.label == "bite"
    ]
    assert bites == [0, 0, 1, 1, 2, 2, 3, 3, 4, 4]


def test_markers_and_bad_stretches_are_not_trials(warned):
    recording = with_events([*SHORT.events, Event(1, 0, "start"), Event(2.5, 0.5, "BAD_cable")])
    calibration = calibration_of([recording])
    assert calibration.labels == (REST, *GESTURES)
    assert len(calibration.runs[0].folds) == len(SHORT.events) - 1
    assert "ignoring start" in warned()


@pytest.mark.parametrize(
    ("recordings", "says"),
    [
        ([with_events([])], "no labelled trial"),
        ([with_events(replace(e, duration=0) for e in SHORT.events)], "--marker-duration"),
        ([with_events(replace(e, duration=9) for e in SHORT.events)], "overlap"),
        ([with_events(SHORT.events[::2])], "only rest"),
        ([with_events(SHORT.events[:6])], "only one trial"),
        ([replace(SHORT, seams=tuple(range(0, SHORT.samples, 30)))], "too short for a window"),
        ([replace(SHORT, microvolts=SHORT.microvolts * 0)], "every channel is flat"),
        ([SHORT, gestures(rate=200, rounds=2)], "one rate"),
        ([SHORT, SHORT], "same signal"),
        ([gestures(rate=50, rounds=2)], "100 samples a second"),
    ],
)
def test_what_cannot_be_trained_on_is_refused(recordings, says):
    with pytest.raises(BciError, match=says):
        train(recordings, "face")
