"""What `erd-cmc` measures on filtered signals, which are (..., channels, samples)."""

import numpy as np

from bci_decoding.features.coherence import Segments, coherence
from bci_decoding.preprocessing.windows import Floats

ARTEFACT_HZ = (1.0, 40.0)
COHERENCE_HZ = (8.0, 30.0)
EMG_HZ = (20.0, 150.0)
BINS = 12
_SEGMENT_S = 0.2


def _segments(signals: Floats, rate: float) -> Floats:
    """(..., channels, segments, samples). They end with the newest sample."""
    length = round(_SEGMENT_S * rate)
    whole = signals[..., signals.shape[-1] % length :]
    return whole.reshape(*whole.shape[:-1], whole.shape[-1] // length, length)


def covariance(eeg: Floats, rate: float) -> Floats:
    """The mean over segments of 200 ms of M M' / trace(M M') (Eq. 2)."""
    pieces = _segments(eeg, rate).swapaxes(-2, -3)
    products = pieces @ pieces.swapaxes(-1, -2)
    return np.asarray((products / (np.trace(products, axis1=-2, axis2=-1)[..., None, None] + 1e-20)).mean(-3))


def peak(eeg: Floats) -> Floats:
    return np.asarray(np.abs(eeg).max(axis=(-2, -1)))


def levels(emg: Floats, rate: float) -> Floats:
    """(..., muscles, segments): the logarithm of the power in each 200 ms."""
    return np.log(np.square(_segments(emg, rate)).mean(axis=-1) + 1e-20)


def coherences(emg: Floats, cortex: Floats, rate: float) -> Floats:
    """(..., muscles, C3 and C4, 8 to 30 Hz in steps of 2)."""
    first = round(COHERENCE_HZ[0] / 2)
    return coherence(emg, cortex, Segments.of(rate))[..., first : first + BINS]


def median_frequency(emg: Floats, rate: float) -> Floats:
    """(..., muscles): the frequency below which half of the power lies. It falls as a muscle tires."""
    segments = Segments.of(rate, overlap=0)
    power = np.square(np.abs(segments.spectra(emg))).sum(axis=-2) + 1e-20
    # Each bin counts by the share of its power that lies in the lower half.
    lower = np.clip((power.sum(axis=-1, keepdims=True) / 2 - power.cumsum(axis=-1)) / power + 1, 0, 1)
    return np.asarray((lower.sum(axis=-1) - 0.5) * segments.hertz[1])
