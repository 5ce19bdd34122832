"""The eight time-domain features of Zhu et al. 2021, section 2.3."""

from collections.abc import Callable, Sequence

import numpy as np

from bci_decoding.windows import Floats

_AR_ORDER = 3


def _autoregression(windows: Floats) -> Floats:
    """Least squares for x[i] = a1 x[i-1] + a2 x[i-2] + a3 x[i-3]."""
    lags = range(1, _AR_ORDER + 1)
    past = np.stack([windows[..., _AR_ORDER - lag : -lag] for lag in lags], axis=-2)
    gram = past @ past.swapaxes(-1, -2)
    # A flat channel or a pure tone leaves the equations singular.
    gram += (1e-10 * gram[..., :1, :1] + 1e-20) * np.eye(_AR_ORDER)
    return np.asarray(np.linalg.solve(gram, past @ windows[..., _AR_ORDER:, None])[..., 0], np.float64)


# A model stores places in this table, so the order is fixed.
FEATURES: dict[str, Callable[[Floats], Floats]] = {
    "MAV": lambda x: np.abs(x).mean(axis=-1),
    "RMS": lambda x: np.sqrt(np.vecdot(x, x) / x.shape[-1]),
    "MC": lambda x: (x[..., -1] - x[..., 0]) / x.shape[-1],
    "MAC": lambda x: np.abs(x[..., 1:] - x[..., :-1]).sum(axis=-1) / x.shape[-1],
    "MAX": lambda x: x.max(axis=-1),
    "ZC": lambda x: (x[..., 1:] * x[..., :-1] < 0).sum(axis=-1, dtype=float),
    "VAR": lambda x: x.var(axis=-1, ddof=1),
    "ARC": _autoregression,
}
ELECTED = ("RMS", "MAC", "VAR")


def emg_features(windows: Floats, names: Sequence[str]) -> Floats:
    """(windows, channels, samples) to (windows, features): name by name, then channel by channel."""
    return np.concatenate([FEATURES[name](windows).reshape(len(windows), -1) for name in names], axis=1)


def feature_columns(channels: int) -> dict[str, range]:
    """Where `emg_features` puts each feature when given all eight. Only the last has several a channel."""
    return {
        name: range(place * channels, (place + (_AR_ORDER if name == "ARC" else 1)) * channels)
        for place, name in enumerate(FEATURES)
    }
