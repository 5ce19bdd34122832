"""The wake pattern that training sets, from what the person's rest gave out of fold."""

from types import SimpleNamespace

import numpy as np
import pytest

from bci_core.messages import REST, Event
from bci_core.validity import ValiditySettings
from bci_core.waking import WakePattern
from bci_decoding.evaluation.scoring import Decisions
from bci_decoding.model import load_model
from bci_decoding.training.waking import wake_patterns
from support.models import FOLDER


def patterns(bites_s, delay_s=0.5):
    """A minute of rest and then one of biting. "bite" is accepted for 0.3 s from each of these times."""
    times = np.arange(0, 120, 0.05)
    accepted = np.any([(at <= times) & (times < at + 0.3) for at in bites_s], axis=0)

    def decisions(validity):
        assert validity.threshold_s == 0.2
        return [Decisions(times, np.where(accepted, "bite", REST), accepted, times == 0)]

    run = SimpleNamespace(recording=SimpleNamespace(events=[Event(0, 60, REST), Event(60, 60, "bite")]))
    calibration = SimpleNamespace(runs=[run], labels=(REST, "bite", "frown"))
    return wake_patterns(
        SimpleNamespace(
            validation=SimpleNamespace(calibration=calibration, decisions=decisions),
            summary=SimpleNamespace(delay_s=delay_s),
            validity=ValiditySettings(threshold_s=0.4),
        )
    )


@pytest.mark.parametrize(
    ("bites_s", "times"),
    [
        ([70, 72, 74, 76], 3),
        ([10, 30, 50], 3),
        ([10, 12, 14], 4),
        ([10, 12, 14, 16], 5),
        (range(2, 60, 2), 6),
    ],
)
def test_a_pattern_grows_until_rest_never_makes_it(bites_s, times):
    assert patterns(bites_s) == {
        "bite": WakePattern(times=times, within_s=3 * times),
        "frown": WakePattern(times=3, within_s=9),
    }


def test_a_slow_decoder_takes_fewer_repetitions():
    assert patterns([70], delay_s=2.5)["bite"] == WakePattern(times=2, within_s=10)


def test_a_trained_model_keeps_a_pattern_for_each_gesture(model, model_file):
    assert load_model(model_file).wake == model.wake and {*model.wake} == {*model.labels[1:]}


def test_stored_models_keep_their_patterns_or_their_single_gesture():
    assert load_model(FOLDER / "face-1.bci").wake == {}
    assert {*load_model(FOLDER / "face-wake-2.bci").wake.values()} == {WakePattern(times=3, within_s=9)}
