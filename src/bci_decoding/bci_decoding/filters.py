"""Designing the causal filters that a model stores."""

import numpy as np
from scipy.signal import butter, iirnotch

from bci_decoding.windows import Floats

_MAINS_HZ = (50.0, 60.0, 100.0, 120.0, 150.0, 180.0)
_NOTCH_WIDTH_HZ = 4.0


def band_filter(band_hz: tuple[float, float], rate: float, orders: tuple[int, int] = (4, 2)) -> Floats:
    """A Butterworth high-pass and low-pass of the given `orders`, with notches for mains hum.

    Both 50 and 60 Hz are removed, found or not: hum that calibration lacked comes with a drying electrode.
    """
    low, high = band_hz
    sections = [butter(orders[0], low, "highpass", fs=rate, output="sos")]
    if high < 0.45 * rate:
        sections.append(butter(orders[1], high, "lowpass", fs=rate, output="sos"))
    for hum in _MAINS_HZ:
        if hum < 0.49 * rate and hum <= max(3 * high, 60):
            sections.append(np.concatenate(iirnotch(hum, hum / _NOTCH_WIDTH_HZ, fs=rate))[None])
    return np.concatenate(sections)
