"""The one causal path from samples to filtered windows."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray
from scipy.signal import sosfilt

from bci_core.messages import Signal

Floats = NDArray[np.float64]

_LARGEST_UV = 1e9


@dataclass(frozen=True, eq=False)
class Frontend:
    """A filter for each band, as second-order sections, and the window and its hop in samples.

    Re-centring sets `gains`, which is (bands, channels).
    """

    filters: tuple[Floats, ...]
    window: int
    hop: int
    gains: Floats | None = None


@dataclass(frozen=True, eq=False)
class Windows:
    """What one stretch of samples gave. An end is the index of the first sample after a window.

    `filtered` is (windows, bands, channels, samples), a window for each of `ends`. Before those come the
    `unfilled` ends, which have no whole window; `broken` lists the rows whose samples were not numbers.
    """

    ends: range
    filtered: Floats
    unfilled: range
    restarted: bool
    broken: tuple[int, ...] = ()


class Windower:
    """Windows end where the sample index is a multiple of the hop, whenever listening began."""

    def __init__(self, frontend: Frontend, rows: list[int]) -> None:
        self._frontend = frontend
        self._rows = rows
        self._previous: Signal | None = None
        self._level: Floats | None = None
        self._states: list[Floats] = []
        self._recent = np.empty(0)

    def push(self, signal: Signal) -> Iterator[Windows]:
        if not signal.samples:
            return
        if self._previous is None or not signal.continues(self._previous):
            self._level = None
        self._previous = signal
        samples = signal.microvolts[self._rows]
        valid = np.abs(samples) < _LARGEST_UV
        if valid.all():
            yield self._advance(samples.astype(np.float64), signal.index)
            return
        changes = np.flatnonzero((valid[:, 1:] != valid[:, :-1]).any(axis=0)) + 1
        for start, stop in pairwise([0, *changes.tolist(), signal.samples]):
            if broken := tuple(np.flatnonzero(~valid[:, start]).tolist()):
                self._level = None
                unfilled = self._grid(signal.index + start, signal.index + stop)
                yield Windows(range(0), np.empty(0), unfilled, True, broken)
            else:
                yield self._advance(samples[:, start:stop].astype(np.float64), signal.index + start)

    def _grid(self, start: int, stop: int) -> range:
        hop = self._frontend.hop
        return range((start // hop + 1) * hop, stop + 1, hop)

    def _advance(self, samples: Floats, index: int) -> Windows:
        filters, window, hop = self._frontend.filters, self._frontend.window, self._frontend.hop
        restarted = self._level is None
        if self._level is None:
            # An electrode's offset is far larger than the signal, and would ring through the filters.
            self._level = samples[:, :1].copy()
            self._states = [np.zeros((len(sections), len(samples), 2)) for sections in filters]
            self._recent = np.empty((len(filters), len(samples), 0))
        kept = self._recent.shape[-1]
        filtered = np.empty((len(filters), len(samples), kept + samples.shape[1]))
        filtered[..., :kept] = self._recent
        centred = samples - self._level
        for band, sections in enumerate(filters):
            filtered[band, :, kept:], self._states[band] = sosfilt(sections, centred, zi=self._states[band])
        if self._frontend.gains is not None:
            filtered[..., kept:] *= self._frontend.gains[..., None]
        self._recent = filtered[..., -window:]
        grid = self._grid(index, index + samples.shape[1])
        first_whole = index - kept + window
        early = len(range(grid.start, min(first_whole, grid.stop), hop))
        ends = grid[early:]
        if not ends:
            return Windows(ends, np.empty(0), grid, restarted)
        views = sliding_window_view(filtered, window, axis=-1)[:, :, ends[0] - first_whole :: hop]
        return Windows(ends, np.moveaxis(views, 2, 0), grid[:early], restarted)
