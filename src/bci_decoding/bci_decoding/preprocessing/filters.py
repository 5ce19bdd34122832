"""Designing the causal filters that a model stores."""

import numpy as np
import scipy  # It loads scipy.signal on first use, which spares a live node a second.

from bci_core.errors import BciError
from bci_core.settings import NumberPair
from bci_decoding.preprocessing.windows import Floats

_MAINS_HZ = (50.0, 60.0, 100.0, 120.0, 150.0, 180.0)
_NOTCH_WIDTH_HZ = 4.0

Band = NumberPair
"""A decoder's option, in Hz."""


def band_filter(band_hz: tuple[float, float], rate: float, orders: tuple[int, int] = (4, 2)) -> Floats:
    """A Butterworth high-pass and low-pass of the given `orders`, with notches for mains hum."""
    low, high = band_hz
    sections = [scipy.signal.butter(orders[0], low, "highpass", fs=rate, output="sos")]
    if high < 0.45 * rate:
        sections.append(scipy.signal.butter(orders[1], high, "lowpass", fs=rate, output="sos"))
    return np.concatenate([*sections, *mains_notches(high, rate)])


def mains_notches(high_hz: float, rate: float) -> list[Floats]:
    """For a band that ends at `high_hz`.

    Both 50 and 60 Hz are removed, found or not: hum that calibration lacked comes with a drying electrode.
    """
    hums = [hum for hum in _MAINS_HZ if hum < 0.49 * rate and hum <= max(3 * high_hz, 60)]
    return [notch(hum, _NOTCH_WIDTH_HZ, rate) for hum in hums]


def notch(hertz: float, width_hz: float, rate: float) -> Floats:
    """One second-order section, (1, 6)."""
    return np.concatenate(scipy.signal.iirnotch(hertz, hertz / width_hz, fs=rate))[None]


def existing_band(band_hz: tuple[float, float], rate: float) -> tuple[float, float]:
    """As much of a band as a signal of this rate holds."""
    low, high = band_hz[0], min(band_hz[1], 0.45 * rate)
    if not 0 < low < high:
        raise BciError(
            f"there is no band from {low:g} to {band_hz[1]:g} Hz at {rate:g} samples a second; "
            f"give a rising band that begins between 0 and {0.45 * rate:g} Hz"
        )
    return low, high
