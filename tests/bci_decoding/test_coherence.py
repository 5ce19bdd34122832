import numpy as np
import pytest
from scipy import signal

from bci_core.errors import BciError
from bci_decoding.features.coherence import Segments, coherence, confidence_limit

PAPER = Segments.of(500)


@pytest.mark.parametrize("segments", [PAPER, Segments.of(256), Segments.of(160, 0.5, 0.75, 1)])
def test_it_equals_scipys(segments):
    random = np.random.default_rng(0)
    eeg = random.normal(size=(2, 2000)) + 40
    emg = random.normal(size=(3, 2000)) + np.roll(eeg[0], 7)
    overlap = segments.length - segments.step
    hertz, expected = signal.coherence(
        eeg[:, None], emg[None], segments.rate, "hann", segments.length, overlap, segments.padded
    )
    np.testing.assert_allclose(segments.hertz, hertz)
    np.testing.assert_allclose(coherence(eeg, emg, segments), expected, atol=1e-10)


def test_the_papers_figures():
    assert PAPER.count(2000) == 39
    assert PAPER.hertz[4:16].tolist() == list(range(8, 31, 2))
    assert confidence_limit(39) == pytest.approx(0.076, abs=5e-4)
    assert confidence_limit(PAPER.independent(2000)) == pytest.approx(0.080, abs=5e-4)
    assert Segments.of(500, overlap=0).independent(2000) == 20


@pytest.mark.parametrize("overlap", [0.5, 0.75])
def test_noise_passes_the_corrected_limit_one_time_in_twenty(overlap):
    segments = Segments.of(100, overlap=overlap, bin_hz=5)
    first, second = np.random.default_rng(1).normal(size=(2, 1500, 2, 400))
    values = coherence(first, second, segments)[..., 2:-2]
    assert (values > confidence_limit(segments.independent(400))).mean() == pytest.approx(0.05, abs=0.004)
    assert (values > confidence_limit(segments.count(400))).mean() > 0.055


def test_pooled_trials_are_one_long_estimate():
    segments = Segments.of(100, overlap=0)
    first, second = np.random.default_rng(2).normal(size=(2, 5, 2, 200))
    joined = coherence(np.hstack(list(first)), np.hstack(list(second)), segments)
    np.testing.assert_allclose(coherence(first, second, segments, pooled=True), joined)


def test_flat_and_short_signals():
    noise = np.random.default_rng(3).normal(size=(1, 500))
    assert not coherence(noise, np.zeros((1, 500)), PAPER).any()
    with pytest.raises(BciError, match="fewer than two segments"):
        coherence(noise[:, :120], noise[:, :120], PAPER)
