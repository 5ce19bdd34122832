from dataclasses import replace

import numpy as np
import pytest

from bci_core.errors import BciError
from bci_decoding.evaluation.held_out import evaluate
from bci_decoding.evaluation.report import report_html
from support.signals import GESTURES, gestures

QUICK = {"window_s": 0.2}


def test_cross_validation_scores_each_trial_once():
    recording = gestures(rounds=5)
    found = evaluate([recording], "face", options=QUICK)
    assert sorted(t.onset for trace in found.traces for t in trace.trials) == [
        e.onset for e in recording.events
    ]
    assert sum(sum(trace.model.report.trials.values()) for trace in found.traces) == 4 * len(recording.events)
    assert found.summary().right >= 0.9
    assert 0.1 < found.summary().delay_s < 0.6


def test_shuffled_labels_score_chance():
    recording = gestures(rounds=10)
    labels = np.random.default_rng(0).permutation([event.label for event in recording.events]).tolist()
    events = tuple(replace(event, label=label) for event, label in zip(recording.events, labels, strict=True))
    found = evaluate([replace(recording, events=events)], "face", options=QUICK).summary()
    assert found.trial == pytest.approx(1 / 4, abs=0.15)
    assert found.right < 0.1


def test_untrained_labels_are_scored_apart_and_text_stays_text():
    label = "<script>alert('é')</script>"
    test = replace(gestures(seed=1, labels=(*GESTURES, label), rounds=2), name="a<b>&.fif")
    found = evaluate([gestures(rounds=4)], "face", [test])
    assert (found.summary().right, found.untrained()) == (1, 0)
    assert found.confusion()["bite"] == {"bite": 2}
    page = report_html([found])
    assert "<script" not in page
    assert "a&lt;b&gt;&amp;.fif" in page
    assert page.count('<rect class="good"') >= 6


def test_training_data_is_no_test():
    with pytest.raises(BciError, match="same signal"):
        evaluate([gestures(rounds=2)], "face", [gestures(rounds=2)])
