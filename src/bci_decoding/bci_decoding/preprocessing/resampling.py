"""Bringing windows to the rate that a paper's method was made for."""

import numpy as np

from bci_decoding.compiled import kernel, reads, writes
from bci_decoding.preprocessing.windows import Floats


def resampled(windows: Floats, samples: int) -> Floats:
    """Linear interpolation along the last axis, for windows already filtered to well below both rates."""
    *shape, length = windows.shape
    if not length:
        raise ValueError("a window has no samples")
    rows = np.asarray(windows, np.float64, order="C").reshape(-1, length)
    result = np.empty((len(rows), samples))
    _interpolate(rows, result)
    return result.reshape(*shape, samples)


@kernel(reads(2), writes(2), exact=True)
def _interpolate(rows: Floats, result: Floats) -> None:
    length, samples = rows.shape[1], result.shape[1]
    for t in range(samples):
        place = max((t + 1) * length / samples - 1, 0.0)
        before = min(int(place), length - 2)
        share = place - before
        for r in range(len(rows)):
            result[r, t] = rows[r, before] * (1 - share) + rows[r, before + 1] * share
