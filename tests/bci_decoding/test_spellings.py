"""Labels that differ in case or spaces are one label, wherever recordings meet each other or a model."""

from dataclasses import replace

import numpy as np
import pytest

import bci_decoding as bci
from bci_acquisition.files import write_recording
from bci_core.messages import REST
from bci_decoding.analyses.settings import TrialSettings
from bci_decoding.analyses.study import study_of
from bci_decoding.evaluation.splits import splits_of
from bci_decoding.training.calibration import known_trials
from robot_sim.signals.recorded import RecordedTrials
from support.files import read
from support.signals import GESTURES, gestures

TANGENT = {"method": "tangent", "window_s": 0.2}
FIRST, SECOND = gestures(rounds=2), gestures(seed=1, rounds=2, like=0)


def respelt(recording, spell=lambda label: f"{label.title()} "):
    return replace(recording, events=tuple(replace(e, label=spell(e.label)) for e in recording.events))


def labels_of(recordings):
    return {event.label for recording in recordings for event in recording.events}


def same(first, second):
    equal = (np.array_equal(array, second.arrays[name]) for name, array in first.arrays.items())
    return first.labels == second.labels and all(equal)


def test_a_file_has_one_spelling_unless_they_are_renamed_apart(tmp_path):
    spellings = iter(["flex", "flex ", "Flex", " rest"] * len(FIRST.events))
    write_recording(respelt(FIRST, lambda _: next(spellings)), path := tmp_path / "a_raw.fif")
    assert labels_of([read(path)]) == {"flex", REST}
    assert labels_of([read(path, rename="FLEX=grip")]) == {"grip", REST}
    assert labels_of([read(path, rename="flex=weak,Flex=strong")]) == {"weak", "strong", REST}


def test_training_takes_a_second_file_in_any_spelling():
    assert same(*(bci.train([FIRST, own], "face", **TANGENT) for own in (SECOND, respelt(SECOND))))


def test_a_model_takes_later_files_in_any_spelling(tangent_model):
    model, other = tangent_model, respelt(SECOND)
    assert same(model.update(SECOND), model.update(other))
    assert np.array_equal(*(model.recentre(own).preprocessor.gains for own in (SECOND, other)))
    assert bci.evaluate(model=model, test=SECOND).as_json() == bci.evaluate(model=model, test=other).as_json()


def test_so_do_comparisons_analyses_and_the_simulated_operator():
    both, wanted = [respelt(FIRST), SECOND], {REST, *GESTURES}
    assert labels_of(split.test for split in splits_of(both)) == wanted
    assert labels_of(known_trials(both[:1], [REST, *GESTURES], False)) == wanted
    study = study_of(both, TrialSettings(labels=(GESTURES[0].upper(),)))
    assert {label: len(own) for label, own in study.trials.items()} == {GESTURES[0]: 4}
    assert set(RecordedTrials(both[:1], labels=GESTURES).gestures) == set(GESTURES)


@pytest.mark.parametrize(
    ("classes", "labels"),
    [(["A", "Rest", "a"], ["class 0: A", REST, "class 2: a"]), (["Rest", "rest"], ["class 0: Rest", REST])],
)
def test_scikit_learn_gets_back_every_class_that_it_gave(classes, labels):
    assert bci.Classifier()._labels_of(classes) == labels


def test_an_older_model_that_took_rest_for_a_gesture_is_warned_of(tangent_model, tmp_path, warned):
    labels = (REST, "Rest", *tangent_model.labels[2:])
    old = replace(
        tangent_model, labels=labels, reliability=dict.fromkeys(labels[1:], 1.0), switch="Rest", wake={}
    )
    old.save(tmp_path / "old.bci")
    assert bci.load_model(tmp_path / "old.bci").labels == labels
    assert 'takes "Rest" for a gesture' in warned()
