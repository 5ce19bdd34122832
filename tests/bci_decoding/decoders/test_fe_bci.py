from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from scipy.signal import butter, sosfilt

from bci_decoding.decoders.fe_bci import FE_BCI, FeBciOptions, wavelet_features, without_muscle
from bci_decoding.online.stream import decode
from bci_decoding.training.calibration import calibration_of
from bci_decoding.training.examples import examples_of
from bci_decoding.training.trainer import train
from support.signals import gestures, scores

TIME = np.arange(625) / 250


def rhythms(seed, rounds):
    """Each gesture is theta on a channel of its own."""
    recording = gestures(seed, ["frown", "smile"], rounds, channels=4, active_s=0)
    for event in recording.events[1::2]:
        samples = recording.microvolts[int(event.label == "smile"), recording.span(event)]
        samples += 30 * np.sin(2 * np.pi * 6 * TIME[: len(samples)])
    return recording


def test_cleaning_drops_muscle_and_keeps_theta():
    theta = np.array([np.sin(2 * np.pi * 5 * TIME + phase) for phase in range(4)])
    noise = np.random.default_rng(0).normal(size=theta.shape)
    muscle = sosfilt(butter(4, 25, "highpass", fs=250, output="sos"), noise)
    assert (without_muscle(theta + muscle) - theta).var() < 0.2 * muscle.var()


def test_sixteen_features_tell_theta_from_alpha():
    windows = np.array([[np.sin(2 * np.pi * hertz * TIME) for hertz in (6, 6, 12, 12)]])
    theta_energy, alpha_energy, theta_variance, alpha_variance = wavelet_features(windows).reshape(4, 4)
    assert (theta_energy > alpha_energy).tolist() == [True, True, False, False]
    assert (theta_variance > alpha_variance).tolist() == [True, True, False, False]


def test_a_result_every_half_second_is_held_for_the_intents_between():
    model, live = train([rhythms(0, 5)], "fe-bci", options={"window_s": 0.5}), rhythms(1, 2)
    assert "without muscle" in model.report.candidate
    assert scores(model, live, 0.9).right == 1
    intents = [intent for intent in decode(model, live) if intent.probabilities]
    assert max(later.stamp - earlier.stamp for earlier, later in pairwise(intents)) < 0.06
    fresh = [later.stamp for earlier, later in pairwise(intents) if later.confidence != earlier.confidence]
    assert np.diff(fresh) == pytest.approx(0.48)


def test_training_sees_the_results_that_the_live_decoder_holds():
    recording = replace(rhythms(0, 2), seams=(1234,))
    calibration = calibration_of([recording])
    candidate = next(FE_BCI.candidates(calibration, FeBciOptions()))
    assert candidate.preprocessor.window == 250, "the longest that fits trials of 1.5 s"
    examples = examples_of(calibration, candidate)
    changed = np.diff(examples.features, axis=0, prepend=0).any(axis=1)
    assert np.array_equal(changed, examples.restarts | (np.round(examples.times * 250) % 120 == 0))


def test_muscle_is_kept_with_a_warning_where_cleaning_leaves_nothing(warned):
    recording = gestures(0, ["frown", "smile"], rounds=3, channels=4, active_s=0)
    for event in recording.events[1::2]:
        samples = recording.microvolts[int(event.label == "smile"), recording.span(event)]
        samples += 30 * np.sin(2 * np.pi * 85 * TIME[: len(samples)]) * np.hanning(len(samples)) ** 0.3
    model = train([recording], "fe-bci", options={"window_s": 0.5})
    assert "muscle kept" in model.report.candidate
    assert "too few commands" in warned()


def test_evaluate_compares_pairs_of_channels_and_energy_with_variance():
    found = FE_BCI.compare([rhythms(0, 4)], [rhythms(1, 2)], False, 0.6, FeBciOptions(window_s=0.5))
    assert list(found.tables) == ["comparison", "comparison_with_muscle"]
    for one in found.tables.values():
        every, telling, silent = one.table.values()
        assert list(every) == ["energy", "variance", "both"]
        assert min(every["both"], *telling.values()) > 0.8 > 0.55 > max(silent.values())
