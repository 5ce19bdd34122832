"""Tells a dead stream from a live one by its raw samples, sooner than any window could."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from bci_core.messages import FROZEN, NOT_NUMBERS, RAILED, Intent, Signal

_STRETCH_S, _FEWEST = 0.04, 10
# A driver that has lost its device can go on sending its last block, with new stamps.
_LONGEST_BLOCK_S = 0.25
_AT_RAIL = 0.9
_RAIL_UV = 500.0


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
        self._bytes += signal.microvolts.T.take(self._rows, axis=1).astype(np.float32, copy=False).tobytes()
        first = signal.index + signal.samples - len(self._bytes) // self._width
        return [self._marked(one, one.index - first) if one.index > signal.index else one for one in intents]

    def _marked(self, intent: Intent, end: int) -> Intent:
        if end < self._stretch or intent.reason == NOT_NUMBERS or not (fault := self._fault(end)):
            return intent
        return replace(intent, accepted=False, evidence=0.0, reason=fault, suspect_channels=())

    def _fault(self, end: int) -> str:
        stretch = self._bytes[(end - self._stretch) * self._width : end * self._width]
        samples = np.frombuffer(stretch, np.float32).reshape(self._stretch, -1)
        if not np.isfinite(samples[-1]).all():
            return NOT_NUMBERS
        earlier = self._bytes.find(stretch, max(end - self._kept, 0) * self._width, (end - 1) * self._width)
        # Electrodes' offsets are large too, but unlike rails they differ from channel to channel.
        if earlier >= 0 and np.ptp(np.abs(samples)) > 0.01 * _RAIL_UV:
            return FROZEN
        return RAILED if _railed(samples) else FROZEN if earlier >= 0 else ""


def _railed(samples: NDArray[np.float32]) -> bool:
    """Whether nearly all of (samples, channels) are large, and at their channel's highest or lowest."""
    large = np.abs(samples) > _RAIL_UV
    if np.count_nonzero(large) < _AT_RAIL * samples.size:
        return False
    extreme = (samples == samples.max(axis=0)) | (samples == samples.min(axis=0))
    return bool(np.count_nonzero(large & extreme) >= _AT_RAIL * samples.size)
