"""Filtering without delay, and changing the rate."""

from collections.abc import Sequence
from fractions import Fraction
from functools import cache

from scipy.signal import resample_poly, sosfiltfilt

from bci_core.errors import BciError
from bci_decoding.analyses import log
from bci_decoding.analyses.panels import band_name
from bci_decoding.preprocessing.filters import band_filter
from bci_decoding.preprocessing.windows import Floats

Band = tuple[float, float]


def existing_bands(bands_hz: Sequence[Band], rate: float) -> list[Band]:
    """As much of each band as a signal of this rate holds."""
    top = 0.45 * rate
    if all(low + 1 > top for low, _ in bands_hz):
        raise BciError(f"at {rate:g} samples a second there is nothing above {top:g} Hz; give a lower band")
    for low, high in bands_hz:
        if high > top or low + 1 > top:
            fate = "is left out" if low + 1 > top else f"ends at {top:.4g} Hz"
            log.warning(f"at {rate:g} samples a second, the band {band_name((low, high))} {fate}")
    return list(dict.fromkeys((low, min(high, top)) for low, high in bands_hz if low + 1 <= top))


def filtered(signal: Floats, band_hz: Band, rate: float) -> Floats:
    """Forwards and backwards, with notches at 50 and 60 Hz."""
    padding = min(signal.shape[-1] - 1, round(3 * rate / band_hz[0]))
    return sosfiltfilt(_sections(band_hz, rate), signal, padtype="even", padlen=padding)


@cache
def _sections(band_hz: Band, rate: float) -> Floats:
    return band_filter(band_hz, rate, (4, 4))


def at_rate(signal: Floats, rate: float, new_rate: float) -> Floats:
    ratio = Fraction(new_rate / rate).limit_denominator(500)
    return resample_poly(signal, ratio.numerator, ratio.denominator, axis=-1, padtype="reflect")
