"""Tells a dead stream from a live one by its raw samples, sooner than any window could."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from bci_core.messages import FROZEN, NOT_NUMBERS, RAILED, Intent, Signal
from bci_decoding.compiled import kernel, reads, subroutine
from bci_decoding.preprocessing.windows import Singles

_STRETCH_S, _FEWEST = 0.04, 10
# A driver that has lost its device can go on sending its last block, with new stamps. A longer loop
# cannot be told from a recording that is played over and over.
_LONGEST_BLOCK_S = 0.5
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
    """Whether most channels' samples from `start` on also came at one earlier time. A flat channel's did."""
    last, channels = len(samples) - 1, samples.shape[1]
    for lag in range(1, start - oldest + 1):
        alike = 0
        for c in range(channels):
            alike += samples[last, c] == samples[last - lag, c]
        if 2 * alike <= channels:
            continue
        alike = 0
        for c in range(channels):
            t = last
            while t >= start and samples[t, c] == samples[t - lag, c]:
                t -= 1
            alike += t < start
        if 2 * alike > channels:
            return True
    return False


@subroutine
def _railed(stretch: Singles, low: float, high: float) -> bool:
    """Whether most channels stay at the lowest or highest value that any has.

    Electrodes' offsets are large too, but unlike rails they differ from channel to channel.
    """
    (samples, channels), railed = stretch.shape, 0
    for c in range(channels):
        t = 0
        while t < samples and abs(stretch[t, c]) >= _RAIL_UV and not low < stretch[t, c] < high:
            t += 1
        railed += t == samples
    return 2 * railed > channels


@kernel(reads(2, np.float32), int, int)
def _find_fault(samples: Singles, start: int, oldest: int) -> int:
    """A place in `_FAULTS`, for the stretch from `start` to the end of (samples, channels)."""
    low, high = math.inf, -math.inf
    for value in samples[start:].flat:
        if not math.isfinite(value):
            return _NOT_NUMBERS
        low, high = min(low, float(value)), max(high, float(value))
    if _railed(samples[start:], low, high):
        return _RAILED
    return _FROZEN if _repeats(samples, start, oldest) else _LIVE
