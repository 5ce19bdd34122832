"""Joins streams with clocks and rates of their own into one signal.

The fastest stream keeps its samples. The others are read at those samples' times by Lanczos interpolation,
which, unlike a straight line, does not dull EMG more or less as the two clocks slide past each other.
"""

from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from bci_core.channels import canonical
from bci_core.messages import Signal, SignalInfo

REACH = 4
"""Samples used on each side, and so the delay that a slower stream adds."""
PATIENCE = 5.0
"""Seconds that samples wait for those of the other streams."""


@dataclass(eq=False)
class _Piece:
    times: NDArray[np.float64]
    values: NDArray[np.float32]


class _Follower:
    """The recent unbroken pieces of a stream that is interpolated."""

    def __init__(self, rate: float) -> None:
        self.rate = rate
        self.breaks = 0
        self._pieces: deque[_Piece] = deque(maxlen=64)
        self._last: Signal | None = None

    def add(self, signal: Signal) -> None:
        times = signal.stamp + np.arange(signal.samples) / self.rate
        if self._last and signal.continues(self._last):
            piece, kept = self._pieces[-1], -round(PATIENCE * self.rate)
            piece.times = np.concatenate([piece.times[kept:], times])
            piece.values = np.hstack([piece.values[:, kept:], signal.microvolts])
        else:
            self._pieces.append(_Piece(times, signal.microvolts))
        self._last = signal

    def span(self, start: float) -> tuple[float, float]:
        """The times that can be read from the first piece that does not end before `start`."""
        while self._pieces:
            times = self._pieces[0].times
            usable = len(times) > 2 * REACH
            if usable and (start <= times[-REACH - 1] or len(self._pieces) == 1):
                return times[REACH - 1], times[-REACH - 1]
            if len(self._pieces) == 1:
                break
            self._pieces.popleft()
            self.breaks += 1
        return -np.inf, -np.inf

    def read(self, times: NDArray[np.float64]) -> NDArray[np.float32]:
        piece = self._pieces[0]
        positions = np.interp(times, piece.times, np.arange(len(piece.times)))
        taps = positions.astype(int)[:, None] + np.arange(1 - REACH, REACH + 1)
        distances = taps - positions[:, None]
        weights = np.sinc(distances) * np.sinc(distances / REACH)
        weights /= weights.sum(axis=1, keepdims=True)
        values: NDArray[np.float32] = np.einsum(
            "cst,st->cs", piece.values[:, taps], weights.astype(np.float32)
        )
        used = max(taps[-1, 0] - 1, 0)
        piece.times, piece.values = piece.times[used:], piece.values[:, used:]
        return values


class Merger:
    def __init__(self, infos: Sequence[SignalInfo]) -> None:
        # Between equal rates it is EMG that keeps its samples, since it reaches the highest frequencies.
        self.leader = max(range(len(infos)), key=lambda n: (infos[n].rate, "emg" in infos[n].kinds))
        self.info = _joined(infos, infos[self.leader].rate)
        self._followers = {n: _Follower(info.rate) for n, info in enumerate(infos) if n != self.leader}
        self._waiting: deque[Signal] = deque()

    def push(self, stream: int, signal: Signal) -> list[Signal]:
        """Take samples of one stream, and return those for which every stream has delivered."""
        if not self._followers:
            return [signal]
        if stream == self.leader:
            self._waiting.append(signal)
            while abs(signal.stamp - self._waiting[0].stamp) > PATIENCE:
                self._waiting.popleft()
        else:
            self._followers[stream].add(signal)
        return self._join()

    def _join(self) -> list[Signal]:
        joined = []
        while self._waiting:
            head = self._waiting[0]
            times = head.stamp + np.arange(head.samples) / self.info.rate
            starts, ends = zip(
                *(follower.span(head.stamp) for follower in self._followers.values()), strict=True
            )
            if not (count := int(np.searchsorted(times, max(starts)))):
                if not (count := int(np.searchsorted(times, min(ends), "right"))):
                    break
                parts = [follower.read(times[:count]) for follower in self._followers.values()]
                parts.insert(self.leader, head.microvolts[:, :count])
                segment = head.segment + sum(follower.breaks for follower in self._followers.values())
                joined.append(Signal(head.stamp, head.index, np.vstack(parts), segment))
            if count < head.samples:
                rest = head.microvolts[:, count:]
                self._waiting[0] = Signal(float(times[count]), head.index + count, rest, head.segment)
            else:
                self._waiting.popleft()
        return joined


def _joined(infos: Sequence[SignalInfo], rate: float) -> SignalInfo:
    """A name that an earlier stream has taken gets its own stream's name before it."""
    names: list[str] = []
    for info in infos:
        taken = set(map(canonical, names))
        names += [f"{info.device} {name}" if canonical(name) in taken else name for name in info.names]
    kinds = tuple(kind for info in infos for kind in info.kinds)
    return SignalInfo(tuple(names), kinds, rate, " + ".join(info.device for info in infos))
