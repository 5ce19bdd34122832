"""Tells a faulty electrode from a gesture, whatever the decoder, by the power of each channel."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from bci_decoding.compiled import kernel, packed, reads, writes
from bci_decoding.decoders.base import Integers
from bci_decoding.preprocessing.windows import Floats

_FLAT_SHARE = 0.02
# In natural logarithms of power: twice the amplitude is a fault, and half of that margin earns blame.
_FAULT = math.log(4)
_SUSPECT = math.log(2)

ANY_LEVEL = 1e3
"""A bound on a channel's level that no signal reaches."""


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

    def __post_init__(self) -> None:
        (bands, channels), labels = self.rest.shape, len(self.low)
        if not self.rest.size:
            raise ValueError("there are no electrodes")
        ranges = (labels, channels)
        shapes = {"rest": (bands, channels), "floor": (channels,), "low": ranges, "high": ranges}
        for name, shape in shapes.items():
            object.__setattr__(self, name, packed(getattr(self, name), shape))

    def faults(self, power: Floats, likeliest: Integers) -> Faults:
        marks = np.empty((3, len(power), len(self.floor)), np.bool_)
        self._mark(power, packed(likeliest, (len(power),), np.int64), marks)
        return Faults(marks[0], marks[1], marks[2])

    def faulty(self, power: Floats, likeliest: int) -> bool:
        """Whether `faults` would find any in a single window."""
        return self._mark(power, np.array([likeliest]), np.empty((3, 1, len(self.floor)), np.bool_))

    def _mark(self, power: Floats, likeliest: Integers, marks: NDArray[np.bool_]) -> bool:
        power = packed(power, (len(likeliest), *self.rest.shape))
        return _fill_marks(power, likeliest, self.rest, self.floor, self.low, self.high, marks)

    def excess(self, power: Floats, label: int) -> Floats:
        """How far each channel of a single window lies outside the label's range."""
        levels = _levels(power, self.rest)[0]
        return np.maximum(levels - self.high[label], self.low[label] - levels)

    def around_ring(self) -> "Electrodes":
        """Ranges that hold for a ring which is put on turned by up to one electrode."""
        low, high = (
            np.array([np.roll(edge, k, axis=1) for k in (-1, 0, 1)]) for edge in (self.low, self.high)
        )
        return Electrodes(self.rest, self.floor, low.min(axis=0), high.max(axis=0))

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
    nothing = np.full((labels.max() + 1, power.shape[-1]), np.inf if steady else -ANY_LEVEL)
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
    for w in range(len(power)):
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


@kernel(reads(3), reads(1, np.int64), reads(2), reads(1), reads(2), reads(2), writes(3, np.bool_))
def _fill_marks(
    power: Floats,
    likeliest: Integers,
    rest: Floats,
    floor: Floats,
    low: Floats,
    high: Floats,
    marks: NDArray[np.bool_],
) -> bool:
    """`marks` takes the three masks of `Faults`. True if any channel is flat or loose."""
    levels, found = np.empty((len(power), len(floor))), False
    _fill_levels(power, rest, levels)
    for w in range(len(power)):
        label = likeliest[w]
        if not 0 <= label < len(low):
            raise IndexError("the electrodes have no range for this label")
        for c in range(len(floor)):
            above, below = levels[w, c] - high[label, c], low[label, c] - levels[w, c]
            marks[0, w, c] = power[w, len(rest) - 1, c] < floor[c]
            marks[1, w, c] = (above > _FAULT) | (below > _FAULT)
            marks[2, w, c] = (above > _SUSPECT) | (below > _SUSPECT)
            found |= marks[0, w, c] | marks[1, w, c]
    return found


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
