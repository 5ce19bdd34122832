"""Finding mains hum, and the causal filters that the SSVEP literature uses."""

from collections.abc import Sequence

import numpy as np
import scipy  # It loads scipy.signal on first use, which spares a live node a second.

from bci_core.recording import Recording
from bci_decoding.batches import batches
from bci_decoding.preprocessing.filters import notch
from bci_decoding.preprocessing.windows import Floats

MAINS_HZ = (50.0, 60.0)
PLAIN_BAND_HZ = (4.0, 45.0)
BANK_BAND_HZ = (4.0, 90.0)
_HUM_RATIO = 4.0
_NOTCH_WIDTH_HZ = 2.0
_MARGIN_HZ = 2.0
_SEARCHED_S = 60


def find_hum(recordings: Sequence[Recording]) -> tuple[float, ...]:
    """The mains frequencies that stand out from the spectrum beside them, on any channel."""
    found = set()
    for recording in recordings:
        rate = recording.info.rate
        pieces = sorted(recording.pieces(), key=lambda piece: piece.start - piece.stop)
        longest = min(pieces[0].stop - pieces[0].start if pieces else 0, round(_SEARCHED_S * rate))
        # Trials that were cut out are each too short to show the hum, but do so together.
        starts = [p.start for p in pieces[: 1 if longest >= 2 * rate else 100] if p.stop - p.start >= longest]
        if longest < rate / 2 or longest * len(starts) < 2 * rate:
            continue
        for rows in batches(recording.microvolts[:, : longest * len(starts)]):
            samples = [recording.microvolts[rows, start : start + longest] for start in starts]
            found |= _hum_in(np.array(samples, np.float64), rate)
    return tuple(sorted(found))


def _hum_in(samples: Floats, rate: float) -> set[float]:
    """`samples` is (pieces, channels, samples)."""
    hertz, power = scipy.signal.welch(
        np.nan_to_num(samples, posinf=0, neginf=0),
        rate,
        nperseg=min(round(rate), samples.shape[-1]),
        nfft=round(rate),
    )
    power, found = power.mean(axis=0), set()
    for mains in (mains for mains in MAINS_HZ if mains + 2 < rate / 2):
        away = np.abs(hertz - mains)
        beside = np.median(power[:, (away > 2.5) & (away < 7.5)], axis=1)
        if (power[:, away.argmin()] > _HUM_RATIO * beside).any():
            found.add(mains)
    return found


def hum_text(hum: Sequence[float]) -> str:
    return f"{' and '.join(f'{mains:g}' for mains in hum)} Hz hum removed" if hum else "no hum found"


def plain_filter(rate: float, hum: Sequence[float]) -> Floats:
    """The 6th-order Butterworth band-pass of Li 2020, sections 2.4 and 3.6."""
    low, high = PLAIN_BAND_HZ
    sections = scipy.signal.butter(3, (low, min(high, 0.47 * rate)), "bandpass", fs=rate, output="sos")
    return np.concatenate([sections, *_notches(rate, hum)])


def filter_bank(rate: float, hum: Sequence[float], lowest_hz: float, bands: int) -> tuple[Floats, ...]:
    """Chebyshev I bands up to 90 Hz, the m-th from just below m times `lowest_hz` (Chen et al. 2015).

    Bands for which the rate leaves no room are left out.
    """
    high = min(BANK_BAND_HZ[1], 0.47 * rate)
    lows = [m * lowest_hz - _MARGIN_HZ for m in range(1, bands + 1) if m == 1 or m * lowest_hz < high - 5]
    return tuple(
        np.concatenate(
            [
                scipy.signal.cheby1(4, 0.5, (low, high), "bandpass", fs=rate, output="sos"),
                *_notches(rate, hum),
            ]
        )
        for low in lows
    )


def band_weights(bands: int) -> Floats:
    """Eq. 4.10 of Li 2020, scaled to a sum of 1."""
    weights = np.arange(1, bands + 1) ** -1.25 + 0.25
    return weights / weights.sum()


def _notches(rate: float, hum: Sequence[float]) -> list[Floats]:
    """Where no hum was found, either kind may yet come, as an electrode dries."""
    lines = [harmonic * mains for mains in hum or MAINS_HZ for harmonic in (1, 2)]
    return [notch(f, _NOTCH_WIDTH_HZ, rate) for f in lines if f < 0.49 * rate]
