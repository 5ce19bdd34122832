"""Bringing windows to the rate that a paper's method was made for."""

import numpy as np

from bci_decoding.windows import Floats


def resampled(windows: Floats, samples: int) -> Floats:
    """Linear interpolation along the last axis, for windows already filtered to well below both rates."""
    length = windows.shape[-1]
    places = np.maximum(np.arange(1, samples + 1) * length / samples - 1, 0)
    before = np.minimum(places.astype(int), length - 2)
    share = places - before
    return windows[..., before] * (1 - share) + windows[..., before + 1] * share
