from dataclasses import replace

import numpy as np
import pytest

from bci_core.errors import BciError
from bci_decoding.online.stream import decode
from bci_decoding.training.adaptation import update
from bci_decoding.training.trainer import train
from support.signals import flicker, scores


@pytest.fixture(scope="module")
def ssvep():
    return train([flicker()], "ssvep")


def assert_works(model, recording):
    found = scores(model, recording, 3)
    assert (found.right, found.wrong, found.false_commands) == (1, 0, 0)


def test_frequencies_come_from_the_labels(ssvep):
    assert_works(ssvep, flicker(seed=1, rounds=3))
    assert ssvep.preprocessor.hop / ssvep.rate <= 0.1


def test_frequencies_come_from_an_option_on_a_large_fast_montage():
    def recording(seed, rounds):
        found = flicker(seed, {"left": 8.5, "right": 30}, rounds, channels=32, rate=1000)
        microvolts = found.microvolts
        microvolts[1] = microvolts[0]
        return replace(found, microvolts=(microvolts - microvolts.mean(axis=0)).astype(np.float32))

    model = train([recording(0, 4)], "ssvep", options={"frequencies": "left:8.5, right:30", "window_s": 2})
    assert_works(model, recording(1, 2))


def test_closed_eyes_give_no_command_though_alpha_is_at_a_target(ssvep):
    recording = flicker(seed=2, hertz={"none": 0}, rounds=3)
    alpha = np.sin(2 * np.pi * 10.1 * np.arange(recording.samples) / 128)
    closed = replace(recording, microvolts=(recording.microvolts + 20 * alpha).astype(np.float32))
    assert not any(intent.accepted for intent in decode(ssvep, closed))


def test_more_trials_update_it(ssvep):
    assert_works(update(ssvep, [flicker(seed=3, rounds=2)]), flicker(seed=1, rounds=2))
    with pytest.raises(BciError, match="every target"):
        update(ssvep, [flicker(seed=3, hertz={"10Hz": 10}, rounds=2)])


@pytest.mark.parametrize(
    ("labels", "frequencies", "says"),
    [
        (("target1", "2"), "", "known for 2, target1"),
        (("13Hz", "70Hz"), "", "to 57.6 Hz is known for 70Hz"),
        (("8/0", "8/90"), "", "share a frequency"),
        (("a", "b"), "a:9,c:10", "LABEL:HZ"),
    ],
)
def test_unusable_frequencies_are_refused(labels, frequencies, says):
    with pytest.raises(BciError, match=says):
        train(
            [flicker(hertz=dict.fromkeys(labels, 9), rounds=2)], "ssvep", options={"frequencies": frequencies}
        )
