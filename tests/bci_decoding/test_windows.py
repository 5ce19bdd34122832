import numpy as np
import pytest
from scipy.signal import sosfilt

from bci_core.messages import Signal
from bci_decoding.preprocessing.filters import band_filter
from bci_decoding.preprocessing.windows import Preprocessor, Windower

FILTERS = (band_filter((2, 7), 250, (1, 3)), band_filter((18, 45), 250))
GAINS = np.array([[1.0, 2.0], [0.5, 3.0]])
SAMPLES = np.random.default_rng(0).normal(4000, 20, (3, 1500)).astype(np.float32)


def as_received(samples):
    """Read-only, sample by sample, and not aligned, as out of a message or a bag."""
    return np.frombuffer(b"\0" + samples.T.tobytes(), np.float32, offset=1).reshape(-1, len(samples)).T


@pytest.mark.parametrize("layout", [np.asarray, np.float64, as_received])
@pytest.mark.parametrize(("size", "window", "hop"), [(1, 50, 12), (37, 50, 12), (1500, 600, 7), (5, 1, 1)])
def test_windows_are_scipys_filters_and_outlast_later_pushes(layout, size, window, hop):
    windower, found = Windower(Preprocessor(FILTERS, window, hop, GAINS), [2, 0]), []
    for start in range(0, 1500, size):
        for windows in windower.push(Signal(0, start, layout(SAMPLES[:, start : start + size]))):
            found += zip(windows.ends, windows.filtered, strict=True)
    centred = SAMPLES[[2, 0]].astype(np.float64) - SAMPLES[[2, 0], :1]
    expected = np.array([sosfilt(sections, centred) for sections in FILTERS]) * GAINS[..., None]
    assert [end for end, _ in found] == [end for end in range(window, 1501) if end % hop == 0]
    for end, filtered in found:
        np.testing.assert_allclose(filtered, expected[..., end - window : end], atol=1e-9)


def test_shapes_that_do_not_fit_are_refused():
    with pytest.raises(ValueError, match="shape"):
        Windower(Preprocessor(FILTERS, 50, 12, GAINS), [0])
    with pytest.raises(IndexError, match="3 channels"):
        list(Windower(Preprocessor(FILTERS, 50, 12), [3]).push(Signal(0, 0, SAMPLES)))
