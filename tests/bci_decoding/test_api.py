"""The Python API, as a lab would call it."""

import subprocess
import sys
from dataclasses import replace

import joblib
import mne
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sklearn.base import clone
from sklearn.exceptions import NotFittedError
from sklearn.model_selection import GridSearchCV, cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer

import bci_decoding as bci
from bci_acquisition.files import read_recording
from bci_core.messages import REST
from bci_decoding.decoders.gesture_net.classifier import GestureNetwork
from bci_decoding.inputs import recording_of
from support.fits import LEARNT
from support.signals import flicker, gestures

LATER = gestures(1, rounds=2)


def raw_of(recording, first_samp=0):
    info = mne.create_info(list(recording.info.names), recording.info.rate, "eeg")
    raw = mne.io.RawArray(recording.microvolts * np.float64(1e-6), info, first_samp, verbose="error")
    columns = zip(*((e.onset, e.duration, e.label) for e in recording.events), strict=True)
    return raw.set_annotations(mne.Annotations(*columns))


def trials(recording, seconds=1.5, rest=True):
    events = [event for event in recording.events if rest or event.label != REST]
    starts, length = [recording.span(event).start for event in events], round(seconds * recording.info.rate)
    x = np.array([recording.microvolts[:, start : start + length] for start in starts], float) * 1e-6
    return x, np.array([event.label for event in events])


def test_importing_loads_nothing_yet():
    program = (
        "import sys, bci_decoding as b; assert {'train', 'load_model', 'evaluate', 'Classifier'} < {*dir(b)};"
        "print(sorted({'numpy', 'pydantic', 'bci_acquisition'} & set(sys.modules))); b.load_model;"
        "print(sorted({'sklearn', 'mne', 'bci_acquisition', 'rclpy'} & set(sys.modules)))"
    )
    assert subprocess.check_output([sys.executable, "-c", program], text=True) == "[]\n[]\n"


@pytest.mark.parametrize("dated", [False, True])
def test_a_raw_is_read_as_its_file_is(tmp_path, dated):
    raw = raw_of(LATER, first_samp=1234)
    raw.set_meas_date(1_700_000_000 if dated else None)
    raw.set_channel_types({"C2": "emg", "C3": "eog"})
    raw = mne.concatenate_raws([raw.copy().crop(2), raw.copy().crop(0, 7)], verbose="error")
    raw.save(tmp_path / "a_raw.fif", verbose="error")
    direct, stored = recording_of(raw, {}), read_recording(tmp_path / "a_raw.fif")
    assert (direct.info, direct.seams) == (stored.info, stored.seams)
    assert direct.events == stored.events and direct.events[-2].onset == pytest.approx(20 + 5.5)
    assert direct.info.kinds == ("eeg", "emg", "eeg", "eeg", "eeg") and len(direct.seams) == 1
    np.testing.assert_allclose(direct.microvolts, stored.microvolts, rtol=1e-6)


def test_every_kind_of_input_decodes_alike(model, tmp_path):
    raw_of(LATER).save(tmp_path / "a_raw.fif", verbose="error")
    rows = model.decode(LATER)
    assert list(rows) == ["time", "label", "confidence", "accepted"] and rows["accepted"].any()
    volts = LATER.microvolts * np.float64(1e-6)
    for data in (raw_of(LATER, 77), [raw_of(LATER)], str(tmp_path / "a_raw.fif"), volts):
        found = model.decode(data)
        assert all((found[name] == rows[name]).all() for name in ("time", "label", "accepted"))


def test_epochs_begin_at_their_events():
    raw = raw_of(gestures())
    epochs = mne.Epochs(raw, tmin=-0.2, tmax=1.5, baseline=None, verbose="error")
    recording = recording_of(epochs, {})
    assert recording.events[0].onset == 0.2 and len(recording.seams) == len(epochs) - 1
    found = bci.evaluate(epochs, "emg", test=trials(LATER), rate=250, ch_names=raw.ch_names).summary()
    assert (found.right, found.wrong) == (1, 0)


@settings(max_examples=25)
@given(st.lists(st.tuples(st.sampled_from(["a", "b", "", None]), st.integers(2, 90)), min_size=1, max_size=8))
def test_labels_by_sample_become_trials(runs):
    y = [label for label, length in runs for _ in range(length)]
    recording = recording_of((np.zeros((1, len(y))), y), {"rate": 128})
    found = [""] * len(y)
    for event in recording.events:
        found[recording.span(event)] = [event.label] * round(event.duration * 128)
    assert found == [label or "" for label in y]


def test_keywords_are_the_commands_flags():
    raw = raw_of(gestures(labels=("up", "down"), rounds=4))
    model = bci.train(raw, "emg", rename={"up": "yes"}, channels=["C2", "C1"], window_s=0.3, false_per_min=2)
    assert (model.labels, model.channels) == ((REST, "down", "yes"), ("C2", "C1"))
    assert (model.preprocessor.window, model.report.false_per_min_budget) == (75, 2)
    assert len(model.recentre(raw).update([raw], rename="up=yes").report.adaptations) == 3


def test_a_saved_model_scores_as_it_does_after_training(model, model_file, monkeypatch):
    monkeypatch.setattr(GestureNetwork, "_learnt", LEARNT)  # Every fit is made anew.
    trained = bci.evaluate(gestures(), "face", test=LATER)
    assert bci.evaluate(model=str(model_file), test=[LATER]).as_json() == trained.as_json()
    assert str(bci.evaluate(LATER, model)) == str(trained) and "false/min" in str(trained)


X, Y = trials(gestures(rounds=4))


@pytest.mark.parametrize(
    ("call", "says"),
    [
        (lambda: bci.train((X, Y), "emg"), "give rate="),
        (lambda: bci.train((X * 1e6, Y), "emg", rate=250), "look like microvolts"),
        (lambda: bci.train((X, Y[1:]), "emg", rate=250), "a label for each trial: 24, not 23"),
        (lambda: bci.train((X.swapaxes(1, 2), Y), "emg", rate=250), "put the samples last"),
        (lambda: bci.train((X, Y), "emg", rate=250, ch_names="ab"), "6 channels, not these 2"),
        (lambda: bci.train("missing.fif", "emg", windows=1), 'did you mean "window_s"'),
        (lambda: bci.train("missing.fif", "emg"), "no such file"),
        (lambda: bci.train({"a": 1}, "emg"), "cannot take signals from a dict"),
        (lambda: bci.train([], "emg"), "at least one recording"),
        (lambda: bci.train(LATER, 3), "scikit-learn classifier"),
        (lambda: bci.evaluate(LATER), "either a decoder"),
        (lambda: bci.evaluate(model="m.bci", test=LATER, false_per_min=1), "cannot change a trained model"),
        (lambda: bci.Classifier("emg", 250).fit(X[:, 0], Y), "must be .trials, channels, samples"),
        (lambda: bci.Classifier("emg", 250, rest=0).fit(X, Y), "rest=0 is none of the classes"),
    ],
)
def test_a_mistake_is_named(call, says):
    with pytest.raises(bci.BciError, match=says):
        call()


def test_microvolts_earn_a_hint_unless_they_are_declared(warned):
    microvolts = 1e6 * X - 4000
    declared = recording_of(microvolts, {"rate": 250, "unit": "uV"})
    assert not warned() and declared.microvolts[0, 0] == pytest.approx(microvolts[0, 0, 0])
    raw = mne.io.RawArray(microvolts[0], mne.create_info(6, 250, "eeg"), verbose="error")
    np.testing.assert_allclose(recording_of(raw, {"unit": "uV"}).microvolts, microvolts[0], rtol=1e-5)
    assert not warned()
    recording_of(microvolts, {"rate": 250})
    assert "look like microvolts" in warned()


@pytest.mark.parametrize(("rest", "numbered"), [(True, False), (True, True), (False, True)])
def test_the_classifier_takes_any_labels_with_or_without_rest(rest, numbered, tmp_path):
    (x, y), (later, truth) = trials(gestures(rounds=4), rest=rest), trials(LATER, rest=rest)
    names = [REST, *sorted(set(y) - {REST})]
    labels = dict(zip(names, [0, 7, -1, 10] if numbered else [REST, "bad", "edge", "good"], strict=True))
    y, truth = ([labels[label] for label in own] for own in (y, truth))
    classifier = bci.Classifier("emg", rate=250, rest=0 if rest and numbered else REST)
    with pytest.raises(NotFittedError):
        classifier.predict(later)
    joblib.dump(classifier.fit(x, y), tmp_path / "classifier")
    loaded = joblib.load(tmp_path / "classifier")
    probabilities = loaded.predict_proba(later)
    assert loaded.classes_.tolist() == sorted(set(y)) and loaded.predict(later).tolist() == truth
    np.testing.assert_allclose(probabilities.sum(axis=1), 1)
    np.testing.assert_array_equal(loaded.predict_proba(later[3:4]), probabilities[3:4])
    assert (loaded.model_ is not None) == rest and not hasattr(clone(loaded), "classes_")
    with pytest.raises(bci.BciError, match="no whole window"):
        loaded.predict(later[..., :20])


def test_a_brief_gesture_is_not_outvoted_by_the_rest_of_its_trial():
    x, y = trials(gestures(rounds=5, active_s=0.35))
    assert bci.Classifier("face", 250).fit(x, y).score(*trials(gestures(1, rounds=2, active_s=0.35))) == 1


def test_the_classifier_works_in_scikit_learn():
    pipeline = make_pipeline(FunctionTransformer(np.negative), bci.Classifier("emg", rate=250))
    search = GridSearchCV(pipeline, {"classifier__window_s": [0.2, 0.5]}, cv=2, error_score="raise")
    assert search.fit(X, Y).best_score_ == 1
    with joblib.parallel_config("loky", idle_worker_timeout=2):
        assert cross_val_score(bci.Classifier("emg", rate=250), X, Y, cv=2, n_jobs=2).tolist() == [1, 1]


@pytest.mark.parametrize("decoder", ["ssvep", "cca"])
def test_the_classifier_reads_flicker_without_rest(decoder):
    hertz = {"0": 10, "1": 13}
    (x, y), (later, truth) = (trials(flicker(seed, hertz, 3), 4, rest=False) for seed in (0, 1))
    classifier = bci.Classifier(decoder, 128, options={"frequencies": {0: 10, 1: 13}})
    assert classifier.fit(x, y.astype(int)).score(later, truth.astype(int)) == 1


def test_the_classifier_on_recorded_trials(data):
    training, test = (read_recording(data / f"face-eeg/{name}_raw.fif") for name in ("train", "test"))
    assert bci.Classifier("face", 256, window_s=0.4).fit(*trials(training)).score(*trials(test)) >= 0.95


def test_a_recording_takes_the_keywords_too():
    found = recording_of(replace(LATER, seams=(100,)), {"rename": {"rest": "idle"}, "channels": "C3"})
    assert (found.events[0].label, found.info.names, found.seams) == ("idle", ("C3",), (100,))
    assert found.synthetic and np.array_equal(found.microvolts[0], LATER.microvolts[2])
