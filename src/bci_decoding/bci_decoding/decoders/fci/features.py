"""The eight time-domain features of Zhu et al. 2021, section 2.3."""

import math
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from bci_decoding.compiled import kernel, reads, writes
from bci_decoding.preprocessing.windows import Floats

_AR_ORDER = 3
_STATISTICS = ("MAV", "RMS", "MC", "MAC", "MAX", "ZC", "VAR")


def _autoregression(windows: Floats) -> Floats:
    """Least squares for x[i] = a1 x[i-1] + a2 x[i-2] + a3 x[i-3]."""
    lags = range(1, _AR_ORDER + 1)
    past = np.stack([windows[..., _AR_ORDER - lag : -lag] for lag in lags], axis=-2)
    gram = past @ past.swapaxes(-1, -2)
    # A flat channel or a pure tone leaves the equations singular.
    gram += (1e-10 * gram[..., :1, :1] + 1e-20) * np.eye(_AR_ORDER)
    return np.asarray(np.linalg.solve(gram, past @ windows[..., _AR_ORDER:, None])[..., 0], np.float64)


def _statistics(windows: Floats) -> Floats:
    """(..., samples) to (statistics, ...)."""
    if not windows.shape[-1]:
        raise ValueError("a window has no samples")
    rows = np.asarray(windows, np.float64, order="C").reshape(-1, windows.shape[-1])
    statistics = np.empty((len(_STATISTICS), len(rows)))
    _fill_statistics(rows, statistics)
    return statistics.reshape(len(_STATISTICS), *windows.shape[:-1])


@kernel(reads(2), writes(2))
def _fill_statistics(rows: Floats, statistics: Floats) -> None:
    """In the order of `_STATISTICS`. All seven take less time than one call of NumPy."""
    samples = rows.shape[1]
    for r in range(len(rows)):
        x = rows[r]
        total = size = energy = change = crossings = scatter = 0.0
        largest = x[0]
        for t in range(samples):
            total += x[t]
            size += abs(x[t])
            energy += x[t] * x[t]
        for t in range(samples - 1):
            change += abs(x[t + 1] - x[t])
            crossings += x[t + 1] * x[t] < 0
        mean = total / samples
        for t in range(samples):
            scatter += (x[t] - mean) * (x[t] - mean)
            largest = max(largest, x[t])
        statistics[0, r] = size / samples
        statistics[1, r] = math.sqrt(energy / samples)
        statistics[2, r] = (x[samples - 1] - x[0]) / samples
        statistics[3, r] = change / samples
        statistics[4, r] = largest
        statistics[5, r] = crossings
        statistics[6, r] = scatter / (samples - 1)


def _statistic(name: str, windows: Floats) -> Floats:
    return np.asarray(_statistics(windows)[_STATISTICS.index(name)])


# A model stores places in this table, so the order is fixed.
FEATURES: dict[str, Callable[[Floats], Floats]] = {
    **{name: partial(_statistic, name) for name in _STATISTICS},
    "ARC": _autoregression,
}
ELECTED = ("RMS", "MAC", "VAR")


def emg_features(windows: Floats, names: Sequence[str]) -> Floats:
    """(windows, channels, samples) to (windows, features): name by name, then channel by channel."""
    statistics = _statistics(windows)
    parts = [
        statistics[_STATISTICS.index(name)]
        if name in _STATISTICS
        else FEATURES[name](windows).reshape(len(windows), -1)
        for name in names
    ]
    return np.concatenate(parts, axis=1)


def feature_columns(channels: int) -> dict[str, range]:
    """Where `emg_features` puts each feature when given all eight. Only the last has several a channel."""
    return {
        name: range(place * channels, (place + (_AR_ORDER if name == "ARC" else 1)) * channels)
        for place, name in enumerate(FEATURES)
    }
