"""Tells a faulty electrode from a gesture, whatever the decoder, by the power of each channel."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from bci_decoding.method import Integers
from bci_decoding.windows import Floats

_FLAT_SHARE = 0.02
# In natural logarithms of power: twice the amplitude is a fault, and half of that margin earns blame.
_FAULT = np.log(4)
_SUSPECT = np.log(2)
_ANY_LEVEL = 1e3


def band_power(windows: Floats) -> Floats:
    """(windows, bands, channels, samples) to (windows, bands, channels)."""
    return np.einsum("wbcs,wbcs->wbc", windows, windows) / windows.shape[-1] + 1e-20


@dataclass(frozen=True, eq=False)
class Faults:
    """Each is (windows, channels). A `suspect` is merely unusual."""

    flat: NDArray[np.bool_]
    loose: NDArray[np.bool_]
    suspect: NDArray[np.bool_]

    @property
    def found(self) -> NDArray[np.bool_]:
        return np.asarray((self.flat | self.loose).any(axis=1))


@dataclass(frozen=True, eq=False)
class Electrodes:
    """What calibration showed of each channel.

    `rest` is (bands, channels), the median power at rest, and below `floor` the last band is flat. `low` and
    `high` are (labels, channels): the range of a channel's log power beside the median channel's.
    """

    rest: Floats
    floor: Floats
    low: Floats
    high: Floats

    def faults(self, power: Floats, likeliest: Integers) -> Faults:
        levels = _levels(power, self.rest)
        excess = np.maximum(levels - self.high[likeliest], self.low[likeliest] - levels)
        return Faults(power[:, -1] < self.floor, excess > _FAULT, excess > _SUSPECT)

    def widened(self, power: Floats, labels: Integers) -> "Electrodes":
        """Ranges that also hold these windows."""
        low, high, levels = self.low.copy(), self.high.copy(), _levels(power, self.rest)
        for label in np.unique(labels):
            least, most = np.quantile(levels[labels == label], [0.01, 0.99], axis=0)
            low[label], high[label] = np.minimum(low[label], least), np.maximum(high[label], most)
        return Electrodes(self.rest, self.floor, low, high)


def fit_electrodes(power: Floats, labels: Integers, steady: bool = True) -> Electrodes:
    """Unless the channels are `steady`, any level is in range."""
    rest = np.median(power[labels == 0], axis=0)
    floor = _FLAT_SHARE * np.maximum(np.quantile(power[:, -1], 0.01, axis=0), _FLAT_SHARE * rest[-1])
    nothing = np.full((labels.max() + 1, power.shape[-1]), np.inf if steady else -_ANY_LEVEL)
    return Electrodes(rest, floor, nothing, -nothing).widened(power, labels)


def _levels(power: Floats, rest: Floats) -> Floats:
    levels = np.log(power / rest).mean(axis=1)
    ordered, count = np.sort(levels, axis=1), levels.shape[1]
    return levels - (ordered[:, [(count - 1) // 2]] + ordered[:, [count // 2]]) / 2
