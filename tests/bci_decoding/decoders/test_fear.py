from dataclasses import replace
from pathlib import Path
from typing import get_args

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from bci_core.errors import BciError
from bci_core.messages import FEAR, REST, Event
from bci_decoding.decoders.fear.classifier import RunningThreshold
from bci_decoding.decoders.fear.fitting import Seconds, _loss, targets
from bci_decoding.decoders.fear.options import CHANNEL_SETS, Estimator, FearOptions
from bci_decoding.decoders.fear.scores import Tally, figures_of, tally
from bci_decoding.evaluation.held_out import evaluate
from bci_decoding.model import load_model, save_model
from bci_decoding.online.stream import StreamDecoder, decode
from bci_decoding.training.trainer import train
from support.fear import frights


@pytest.mark.parametrize("estimator", get_args(Estimator))
def test_each_estimator_finds_new_frights_after_being_stored(estimator, tmp_path):
    save_model(train([frights(0)], "fear", options={"estimator": estimator}), tmp_path / "fear.bci")
    model, test = load_model(tmp_path / "fear.bci"), frights(1, 2)
    assert model.channels == ("Fp1", "Fp2", "F3", "F4") and model.arrays["mean"].shape == (120,)
    alarms = [i.stamp for i in decode(model, test) if i.accepted and i.index % 256 == 0]
    found = tally(np.array(alarms), np.ones(len(alarms), bool), test.events)
    assert found.found == 2 and found.false_alarms <= (0 if "margin" in model.arrays else 6)


def test_evaluate_gives_the_papers_scores_as_the_live_decoder_earns_them():
    test = frights(1, 2)
    test.microvolts[:, 30 * 256 : 31 * 256] += np.random.default_rng(0).normal(0, 10, (7, 256))
    options = {"threshold": "paper"}
    evaluation = evaluate([frights(0, 3, 20)], "fear", [test], options=options)
    found, decisions = evaluation.as_json(), evaluation.traces[0].decisions()
    due = decisions.times % 1 == 0
    live = figures_of([tally(decisions.times[due], decisions.accepted[due], test.events)])
    assert live == {key: found[key] for key in live} and live["false_alarms_per_trial"] > 0
    assert len(found["comparison"]) == 10 and list(found["comparison"]["svr FM"]) == list(CHANNEL_SETS)
    assert found["comparison"]["svr FM"]["front4"] == found["fowlkes_mallows"]
    sweep = found["threshold_sweep"]
    assert sweep["0.2"]["front4 FM"] == found["fowlkes_mallows"]


def test_the_sweep_trades_false_alarms_for_the_threshold():
    evaluation = evaluate([frights(0, 3, 20)], "fear", [frights(1, 2)], options={"estimator": "ridge"})
    alarms = [row["front2 FA"] for row in evaluation.as_json()["threshold_sweep"].values()]
    assert len(alarms) == 21 and alarms[0] > alarms[8] >= alarms[-1] == 0


def test_a_model_of_version_1_still_works():
    """The file was trained on synthetic signals. Never write it anew: users hold files like it."""
    model = load_model(Path(__file__).parents[1] / "models" / "fear-1.bci")
    assert 10 <= next(intent.stamp for intent in decode(model, frights(1, 1, 9)) if intent.accepted) <= 12


def test_any_chunk_size_decides_alike():
    model, test = train([frights(0, 3, 20)], "fear", options={"every_s": 0.25}), frights(1, 1, 6)
    decoder = StreamDecoder(model, test.info)
    live = [replace(intent, stamp=0) for signal in test.chunks(7) for intent in decoder.push(signal)]
    assert live == [replace(intent, stamp=0) for intent in decode(model, test)]
    assert any(intent.accepted for intent in live)


@pytest.mark.parametrize(
    ("counts", "index"), [((20, 19, 4), 0.886), ((20, 16, 2), 0.843), ((20, 20, 101), 0.407)]
)
def test_the_index_of_the_papers_own_counts(counts, index):
    assert figures_of([Tally(*counts)])["fowlkes_mallows"] == pytest.approx(index, abs=6e-4)


def test_a_fright_counts_once_and_every_false_alarm_counts():
    trials = [Event(0, 5, REST), Event(5, 3.5, FEAR), Event(8.5, 4, REST), Event(12.5, 2, FEAR)]
    times = np.arange(1.0, 15)
    assert tally(times, np.isin(times, [2, 3, 6, 7, 9, 10]), trials) == Tally(2, 1, 3)
    assert tally(times, times == 9, trials[2:], trials) == Tally(1, 0, 0)


@given(st.lists(st.floats(-3, 3), min_size=1, max_size=30))
def test_the_threshold_is_equation_5_3(estimates):
    threshold = RunningThreshold(0.2)
    for count, estimate in enumerate(estimates, 1):
        expected = estimate - (0.2 + np.mean(estimates[:count]) + 2 * np.std(estimates[:count]))
        assert threshold.excess(estimate) == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize("before", [[0.0] * 3, [0.0] * 30 + [1.0] * 9 + [0.0] * 5, [0.0] * 30 + [-50.0]])
def test_the_steady_threshold_hears_where_the_papers_is_deaf(before):
    for threshold, hears in ((RunningThreshold(0.2), False), (RunningThreshold(0.2, [30, 0, 0.1]), True)):
        assert ([threshold.excess(estimate) for estimate in [*before, 1.0]][-1] > 0) == hears


def test_it_follows_a_day_that_is_quieter_than_the_calibration():
    threshold = RunningThreshold(0.2, [30, 0, 0.1])
    assert [threshold.excess(estimate) for estimate in [-1.0] * 300 + [0.0]][-1] > 0


def test_targets_and_validation_scores():
    afraid = np.array([0, 0, 1, 1, 1, 1], bool)
    power, since_s, trials = np.array([[1, 3, 3, 9, 5, 7], [1, 2, 1, 2, 1, 2], [0, 0, 1, 1, 2, 2]])
    seconds = Seconds(np.zeros((6, 1)), power, afraid, since_s, trials, trials)
    assert targets(seconds).tolist() == [0, 0, 0.5, 1.5, 0.5, 1.5]
    said = np.array([-1, -1, 1, -1, -1, -1])
    losses = [
        _loss(said, afraid, seconds, FearOptions(estimator="svc", accuracy=name)) for name in ("ca", "mca")
    ]
    assert losses == [0.375, 0.25]


def test_mistakes_are_named():
    recording = frights(0, 4, 10)
    swapped = [replace(e, label=REST if e.label == FEAR else FEAR) for e in recording.events]
    with pytest.raises(BciError, match="does not rise in the frights"):
        train([replace(recording, events=tuple(swapped))], "fear")
    third = [replace(e, label="smile") if e.label == FEAR and e.onset < 40 else e for e in recording.events]
    with pytest.raises(BciError, match="rest and one other label"):
        train([replace(recording, events=tuple(third))], "fear")


@pytest.mark.parametrize(
    ("names", "channels", "taken"),
    [
        ("O1 O2 X1 F3 Fp2 Fp1", "front2", "Fp2 Fp1"),
        ("O1 O2 X1 F3 Fp2 Fp1", "all6", "O1 O2 X1 F3 Fp2 Fp1"),
        ("O1 F4 F3 Fp2 Fp1", "front4", "F4 F3 Fp2 Fp1"),
        ("X1 X2 X3 X4 X5 X6", "front2", "X1 X2 X3 X4 X5 X6"),
    ],
)
def test_a_set_is_found_by_place_among_fewer_than_six_known_places(names, channels, taken):
    recording, names = frights(0, 3, 20), tuple(names.split())
    info = replace(recording.info, names=names, kinds=("eeg",) * len(names))
    recording = replace(recording, info=info, microvolts=recording.microvolts[: len(names)])
    assert train([recording], "fear", options={"channels": channels}).channels == tuple(taken.split())
