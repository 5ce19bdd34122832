"""Tells a dead stream from a live one by its raw samples, sooner than any window could."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from bci_core.messages import FROZEN, NOT_NUMBERS, RAILED, Intent, Signal

_STRETCH_S, _FEWEST = 0.04, 10
# A driver that has lost its device can go on sending its last block, with new stamps. A longer loop
# cannot be told from a recording that is played over and over.
_LONGEST_BLOCK_S = 0.5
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
        kept = self._bytes[max(end - self._kept, 0) * self._width : end * self._width]
        history = np.frombuffer(kept, np.float32).reshape(-1, len(self._rows))
        stretch = history[-self._stretch :]
        if not np.isfinite(stretch).all():
            return NOT_NUMBERS
        return RAILED if _railed(stretch) else FROZEN if _repeats(history, self._stretch) else ""


def _railed(stretch: NDArray[np.float32]) -> bool:
    """Whether most channels of (samples, channels) stay at the highest or lowest value that any has.

    Electrodes' offsets are large too, but unlike rails they differ from channel to channel.
    """
    low, high = stretch.min(), stretch.max()
    if max(-low, high) < _RAIL_UV:
        return False
    at_rail = ((stretch == low) | (stretch == high)) & (np.abs(stretch) >= _RAIL_UV)
    return bool(at_rail.all(axis=0).mean() > 0.5)


def _repeats(history: NDArray[np.float32], samples: int) -> bool:
    """Whether the last `samples` of most channels came before, all at one time. A flat channel's did."""
    most, stretch = history.shape[1] // 2 + 1, history[-samples:]
    alike = history[samples - 1 : -1] == stretch[-1]
    if np.count_nonzero(alike) < most:
        return False
    starts = np.flatnonzero(np.count_nonzero(alike, axis=1) >= most)[::-1]
    return any((history[start : start + samples] == stretch).all(axis=0).sum() >= most for start in starts)
