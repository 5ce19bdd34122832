"""Training keeps little beside the samples. `bci bench throughput` measures the whole process."""

import tracemalloc
from dataclasses import replace

import numpy as np
import pytest

from bci_decoding import batches
from bci_decoding.preprocessing.filters import band_filter
from bci_decoding.preprocessing.trials import windows_of
from bci_decoding.preprocessing.windows import Preprocessor
from bci_decoding.training.trainer import train
from support.signals import gestures


@pytest.mark.parametrize("every", [1, 3])
def test_the_windows_do_not_depend_on_the_size_of_a_batch(every, monkeypatch):
    recording = replace(gestures(rounds=2), seams=(1234,))
    recording.microvolts[1, 3000:3010] = np.nan
    preprocessor = Preprocessor((band_filter((18, 45), 250),), 50, 12)

    def taken():
        found = [windows for windows in windows_of(recording, preprocessor, every) if windows.ends]
        return len(found), [end for w in found for end in w.ends], np.concatenate([w.filtered for w in found])

    few, ends, filtered = taken()
    monkeypatch.setattr(batches, "_VALUES", 2100)
    many, same_ends, same_filtered = taken()
    assert many > 5 * few and same_ends == ends
    np.testing.assert_array_equal(same_filtered, filtered)


def test_training_on_many_channels_takes_less_than_the_samples_again(monkeypatch, tangent_model):
    """The fixture has loaded the libraries."""
    recording = gestures(rounds=4, channels=128, rate=1000)
    monkeypatch.setattr(batches, "_VALUES", 1 << 17)
    tracemalloc.start()
    try:
        train([recording], "emg", options={"method": "tangent", "window_s": 0.25})
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < recording.microvolts.nbytes
