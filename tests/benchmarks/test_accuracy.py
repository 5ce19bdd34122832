"""The default decoders keep their scores on real recordings."""

import sys
from dataclasses import replace
from importlib import import_module
from unittest.mock import patch

import numpy as np
import pytest

from bci_bringup.checkout import checkout
from bci_core.errors import BciError
from bci_core.messages import REST
from bci_decoding.evaluation.held_out import evaluate
from bci_decoding.evaluation.scoring import summarise
from bci_decoding.online.stream import scored_windows
from robot_sim.splice import splice
from support.fits import shared_fits

with patch.object(sys, "path", [str(checkout()), *sys.path]):
    accuracy = import_module("benchmarks.accuracy")


@pytest.fixture(scope="module", autouse=True)
def fits(tmp_path_factory):
    with shared_fits(tmp_path_factory):
        yield


@pytest.fixture(scope="module")
def face(data):
    training, test = accuracy.splits(data / "face-eeg")["face-eeg"]
    return training[0], test, evaluate(training, "face", [test])


def mean_scores(data, name):
    decoder, splits = accuracy.SETS[name].decoder, accuracy.splits(data / name).values()
    found = [evaluate(training, decoder, [test]) for training, test in splits]
    assert {one.skip_s for one in found} == {accuracy.SETS[name].skip_s}
    return accuracy.mean_scores([one.summary() for one in found])


def test_face_eeg(face):
    found = face[2].summary()
    assert found.right >= 0.93
    assert found.wrong <= 0.01
    assert found.false_commands == 0
    assert found.delay_s < 0.4


def test_face_eeg_with_faulty_channels(face):
    found = accuracy.with_faults(face[2].traces[0].model, face[1], *accuracy.FAULTS[0])
    assert found.right >= 0.85 and found.wrong <= 0.03


def test_face_eeg_with_a_class_left_out(face):
    assert np.mean(list(accuracy.left_out(face[0], face[1]).values())) <= 0.11


def test_face_eeg_joined_into_one_stream_gives_each_command_once(face):
    _, test, evaluation = face
    model = evaluation.traces[0].model
    rests = [test.microvolts[:, test.span(event)] for event in test.events if event.label == REST]
    meant = [event for event in test.events if event.label != REST][::3]
    pieces = [rests[0]]
    for number, event in enumerate(meant):
        for piece in (test.microvolts[:, test.span(event)], rests[number % len(rests)]):
            pieces.append(splice(pieces[-1][:, -1], piece, test.info.rate))
    joined = replace(test, microvolts=np.concatenate(pieces, axis=1), seams=())
    decisions = scored_windows(model, joined).decide(model.validity)
    times, labels = decisions.times[decisions.accepted], decisions.labels[decisions.accepted]
    numbers = ((times - 1.5) // 3).astype(int)
    assert np.mean(labels != np.array([event.label for event in meant])[numbers]) <= 0.01
    once = [np.diff(times[numbers == number]).max(initial=0) < 0.3 for number in np.unique(numbers)]
    assert sum(once) >= 0.8 * len(meant)


def test_face_emg(data):
    assert mean_scores(data, "face-emg")["trial"] >= 0.85


@pytest.mark.parametrize(
    ("name", "right", "wrong", "false_per_min"), [("limb-emg", 0.77, 0.03, 0.4), ("ssvep-idle", 0.6, 0.05, 1)]
)
def test_later_sessions(data, name, right, wrong, false_per_min):
    found = mean_scores(data, name)
    assert found["right"] >= right
    assert found["wrong"] <= wrong
    assert found["false_per_min"] <= false_per_min


def rows_of(data, name):
    """For each row of the set, its people's scores."""
    people = sorted({path.parent for path in (data / (accuracy.SETS[name].folder or name)).rglob("*.fif")})
    found = [accuracy.score_person(name, person) for person in people]
    return {row: [person[row][1] for person in found] for row in found[0]}


@pytest.mark.parametrize(
    ("name", "right", "worst_right"), [("limb-daily", 0.84, 0.7), ("face-daily", 0.85, 0.5)]
)
def test_daily_life(data, name, right, worst_right):
    people = rows_of(data, name)[name]
    mean, worst = accuracy.mean_scores(people), accuracy.worst_scores(people)
    assert mean["right"] >= right and mean["wrong"] <= 0.03 and mean["false_per_min"] <= 0.5
    assert worst["right"] >= worst_right and worst["false_per_min"] <= 1


@pytest.mark.parametrize(
    ("name", "cold", "warm"),
    [("limb-month", (0.8, 0.03), (0.96, 0.015)), ("face-eeg-reseated", (0.1, 0.05), (0.9, 0.02))],
)
def test_another_day(data, name, cold, warm):
    for people, (right, wrong) in zip(rows_of(data, name).values(), (cold, warm), strict=True):
        found = accuracy.mean_scores(people)
        assert found["right"] >= right and found["wrong"] <= wrong, found


def test_a_threshold_is_chosen_without_the_person_that_it_is_scored_on():
    def ladder(best):
        nothing = summarise([])
        return {f: replace(nothing, right=0.9 if f == best else 0.5, wrong=0.0) for f in accuracy.FACTORS}

    assert [own.right for own in accuracy.chosen_on_others([ladder(2), ladder(2), ladder(0.5)])] == [
        0.5,
        0.5,
        0.5,
    ]
    assert [own.right for own in accuracy.chosen_on_others([ladder(2), ladder(2)])] == [0.9, 0.9]


def test_the_benchmark_asks_for_its_data(monkeypatch):
    monkeypatch.delenv("BCI_DATA", raising=False)
    with pytest.raises(BciError, match="set BCI_DATA"):
        accuracy.run()
