"""Magnitude-squared coherence, and the limit above which it is more than chance (Tang et al. 2019)."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray
from scipy.fft import rfft, rfftfreq
from scipy.signal import get_window

from bci_core.errors import BciError
from bci_decoding.preprocessing.windows import Floats


@dataclass(frozen=True)
class Segments:
    """Welch's Hann-tapered segments: their `length`, the `step` between two, and their `padded` length."""

    rate: float
    length: int
    step: int
    padded: int

    @classmethod
    def of(cls, rate: float, length_s: float = 0.2, overlap: float = 0.5, bin_hz: float = 2.0) -> Self:
        """The paper's. Its 200 ms resolve 5 Hz, so bins of 2 Hz take padding, and are not independent."""
        length = round(length_s * rate)
        if length < 4 or not 0 <= overlap < 1 or bin_hz <= 0:
            raise BciError(
                f"segments of {length_s:g} s at {rate:g} Hz need 4 samples or more, "
                "an overlap from 0 to below 1, and bins wider than 0 Hz"
            )
        return cls(rate, length, max(round(length * (1 - overlap)), 1), max(round(rate / bin_hz), length))

    @property
    def hertz(self) -> Floats:
        return np.asarray(rfftfreq(self.padded, 1 / self.rate))

    def count(self, samples: int) -> int:
        return max((samples - self.length) // self.step + 1, 0)

    def independent(self, samples: int) -> float:
        """How many independent segments the overlapping ones are worth (Welch 1967).

        That is n / (1 + 2 Σ (1 - k / n) r(k)²), where r(k) correlates the tapers of segments k steps apart.
        """
        count, taper = self.count(samples), get_window("hann", self.length)
        shared = np.correlate(taper, taper, "full")[self.length - 1 :: self.step][1:count] / (taper @ taper)
        return float(count / (1 + 2 * (1 - np.arange(1, len(shared) + 1) / max(count, 1)) @ shared**2))

    def spectra(self, signals: Floats) -> NDArray[np.complex128]:
        """(..., samples) to (..., segments, frequencies)."""
        if self.count(signals.shape[-1]) < 2:
            raise BciError(
                f"{signals.shape[-1] / self.rate:.3g} s of signal hold fewer than two segments "
                f"of {self.length / self.rate:.3g} s; give a longer stretch"
            )
        pieces = sliding_window_view(signals, self.length, axis=-1)[..., :: self.step, :]
        centred = pieces - pieces.mean(axis=-1, keepdims=True, dtype=np.float64)
        return np.asarray(rfft(centred * get_window("hann", self.length), self.padded))


def coherence(first: Floats, second: Floats, segments: Segments, pooled: bool = False) -> Floats:
    """|Pxy|² / (Pxx Pyy): Eq. 9, with the squared magnitude that it lacks. A flat channel gives 0.

    (..., m, samples) and (..., n, samples) give (..., m, n, frequencies), at `segments.hertz`. If `pooled`,
    the first axis counts trials, whose segments all go into one estimate.
    """
    x, y = segments.spectra(first), segments.spectra(second)
    cross = np.einsum("...msf,...nsf->...mnf", x, y.conj())
    own, other = ((np.abs(spectra) ** 2).sum(axis=-2) for spectra in (x, y))
    if pooled:
        cross, own, other = cross.sum(axis=0), own.sum(axis=0), other.sum(axis=0)
    power = own[..., :, None, :] * other[..., None, :, :]
    return np.asarray(np.abs(cross) ** 2 / np.where(power == 0, 1, power))


def confidence_limit(independent: float, level: float = 0.95) -> float:
    """Eq. 11: unrelated signals stay below it in `level` of all bins.

    The paper's limit takes `Segments.count`, and the corrected one `Segments.independent`. For pooled trials,
    multiply either by their number.
    """
    return float(1 - (1 - level) ** (1 / (independent - 1))) if independent > 1 else 1.0
