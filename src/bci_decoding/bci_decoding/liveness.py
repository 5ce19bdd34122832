"""Tells a dead stream from a live one by its raw samples, sooner than any window could."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from bci_core.messages import FROZEN, NOT_NUMBERS, RAILED, Intent, Signal
from bci_decoding.compiled import kernel, reads, subroutine
from bci_decoding.windows import Singles

_STRETCH_S, _FEWEST = 0.04, 10
# A driver that has lost its device can go on sending its last block, with new stamps.
_LONGEST_BLOCK_S = 0.25
_AT_RAIL = 0.9
_RAIL_UV = 500.0
_FAULTS = ("", NOT_NUMBERS, FROZEN, RAILED)
_LIVE, _NOT_NUMBERS, _FROZEN, _RAILED = range(len(_FAULTS))


class Liveness:
    """Judges the stretch of samples before each intent, the same however they are divided into chunks.

    One bad electrode is not a dead stream: `electrodes` finds that, and the decoder abstains.
    """

    def __init__(self, rate: float, rows: list[int]) -> None:
        self._rows = np.array(rows)
        self._stretch = max(round(_STRETCH_S * rate), _FEWEST)
        self._kept = self._stretch + round(_LONGEST_BLOCK_S * rate)
        self._width = 4 * len(rows)
        self._bytes = bytearray()
        self._last: Signal | None = None

    def mark(self, signal: Signal, intents: Sequence[Intent]) -> list[Intent]:
        """The `intents` that `signal` gave, of which those on a dead stream abstain."""
        if self._last is None or not signal.continues(self._last):
            self._bytes.clear()
        self._last = signal
        del self._bytes[: -self._kept * self._width]
        samples = np.asarray(signal.microvolts, np.float32)
        self._bytes += (samples if len(samples) == len(self._rows) else samples[self._rows]).tobytes("F")
        first = signal.index + signal.samples - len(self._bytes) // self._width
        return [self._marked(one, one.index - first) if one.index > signal.index else one for one in intents]

    def _marked(self, intent: Intent, end: int) -> Intent:
        if end < self._stretch or intent.reason == NOT_NUMBERS or not (fault := self._fault(end)):
            return intent
        return replace(intent, accepted=False, evidence=0.0, reason=fault, suspect_channels=())

    def _fault(self, end: int) -> str:
        samples = np.ndarray((end, len(self._rows)), np.float32, self._bytes)
        return _FAULTS[_find_fault(samples, end - self._stretch, max(end - self._kept, 0))]


@subroutine
def _repeats(samples: Singles, start: int, oldest: int) -> bool:
    """Whether the very same samples as from `start` on also begin earlier, at `oldest` or later."""
    bits, width = samples.reshape(samples.size).view(np.uint32), samples.shape[1]
    for lag in range(1, start - oldest + 1):
        place = len(bits) - 1
        while place >= start * width and bits[place] == bits[place - lag * width]:
            place -= 1
        if place < start * width:
            return True
    return False


@subroutine
def _size_range(stretch: Singles) -> float:
    least, most = np.inf, 0.0
    for value in stretch.flat:
        size = abs(float(value))
        least, most = min(least, size), max(most, size)
    return most - least


@subroutine
def _railed(stretch: Singles) -> bool:
    """Whether nearly all of the samples are large, and at their channel's highest or lowest."""
    samples, channels = stretch.shape
    away = 0
    for c in range(channels):
        lowest = highest = stretch[0, c]
        for t in range(samples):
            lowest, highest = min(lowest, stretch[t, c]), max(highest, stretch[t, c])
        for t in range(samples):
            value = stretch[t, c]
            away += not (abs(value) > _RAIL_UV and (value <= lowest or value >= highest))
        if stretch.size - away < _AT_RAIL * stretch.size:
            return False
    return True


@kernel(reads(2, np.float32), int, int)
def _find_fault(samples: Singles, start: int, oldest: int) -> int:
    """A place in `_FAULTS`, for the stretch from `start` to the end of (samples, channels)."""
    for value in samples[-1]:
        if not math.isfinite(value):
            return _NOT_NUMBERS
    stretch, repeats = samples[start:], _repeats(samples, start, oldest)
    # Electrodes' offsets are large too, but unlike rails they differ from channel to channel.
    if repeats and _size_range(stretch) > 0.01 * _RAIL_UV:
        return _FROZEN
    return _RAILED if _railed(stretch) else _FROZEN if repeats else _LIVE
