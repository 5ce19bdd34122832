"""Tells a faulty electrode from a gesture, whatever the decoder, by the power of each channel."""

import math
from dataclasses import dataclass
from operator import lt

import numpy as np
from numpy.typing import NDArray

from bci_decoding.compiled import kernel, packed, reads, writes
from bci_decoding.method import Integers
from bci_decoding.windows import Floats

_FLAT_SHARE = 0.02
# In natural logarithms of power: twice the amplitude is a fault, and half of that margin earns blame.
_FAULT = math.log(4)
_SUSPECT = math.log(2)
_ANY_LEVEL = 1e3


def band_power(windows: Floats) -> Floats:
    """(windows, bands, channels, samples) to (windows, bands, channels)."""
    power = np.empty(windows.shape[:3])
    _fill_power(np.asarray(windows, np.float64, order="C"), power)
    return power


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

    def faulty(self, power: Floats, likeliest: int) -> bool:
        """Whether `faults` would find any in a single window. It is the quicker, as it blames no channel."""
        levels, lows, highs = _levels(power, self.rest)[0], self.low[likeliest], self.high[likeliest]
        for level, low, high in zip(levels.tolist(), lows.tolist(), highs.tolist(), strict=True):
            if level - high > _FAULT or low - level > _FAULT:
                return True
        return any(map(lt, power[0, -1].tolist(), self.floor.tolist()))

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
    """(windows, channels): the mean log power over that of `rest`, less the median channel's."""
    levels = np.empty((len(power), rest.shape[1]))
    _fill_levels(packed(power, (len(power), *rest.shape)), packed(rest, rest.shape), levels)
    return levels


@kernel(reads(3), reads(2), writes(2))
def _fill_levels(power: Floats, rest: Floats, levels: Floats) -> None:
    bands, channels = rest.shape
    ordered = np.empty(channels)
    for w in range(len(power) if channels else 0):
        for c in range(channels):
            total, place = 0.0, c
            for band in range(bands):
                total += math.log(power[w, band, c] / rest[band, c])
            levels[w, c] = total / bands
            while place and ordered[place - 1] > levels[w, c]:
                ordered[place] = ordered[place - 1]
                place -= 1
            ordered[place] = levels[w, c]
        for c in range(channels):
            levels[w, c] -= (ordered[(channels - 1) // 2] + ordered[channels // 2]) / 2


@kernel(reads(4), writes(3))
def _fill_power(windows: Floats, power: Floats) -> None:
    count, bands, channels, samples = windows.shape
    for w in range(count):
        for band in range(bands):
            for c in range(channels):
                total = 0.0
                for t in range(samples):
                    total += windows[w, band, c, t] * windows[w, band, c, t]
                power[w, band, c] = total / samples + 1e-20
