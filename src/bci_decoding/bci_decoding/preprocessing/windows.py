"""The one causal path from samples to filtered windows."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from bci_core.messages import Signal
from bci_decoding.compiled import kernel, packed, reads, writes

Floats = NDArray[np.float64]
Singles = NDArray[np.float32]

_LARGEST_UV = 1e9
_SPARE_SAMPLES = 400
_NO_WINDOWS = np.empty(0)


@dataclass(frozen=True, eq=False)
class Preprocessor:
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
    """Windows end where the sample index is a multiple of the hop, whenever listening began.

    Filtered samples are appended to a tape and never overwritten, so windows are views that stay valid.
    """

    def __init__(self, preprocessor: Preprocessor, rows: list[int]) -> None:
        self._window, self._hop = preprocessor.window, preprocessor.hop
        self._rows, self._least_rows = np.array(rows, np.int64), max(rows, default=-1) + 1
        counts, shape = (
            [len(sections) for sections in preprocessor.filters],
            (len(preprocessor.filters), len(rows)),
        )
        self._sections = packed(np.concatenate(preprocessor.filters), (sum(counts), 6))
        self._firsts = np.cumsum([0, *counts])
        self._gains = np.ones(shape) if preprocessor.gains is None else packed(preprocessor.gains, shape)
        self._level, self._states = np.zeros(len(rows)), np.zeros((sum(counts), 2, len(rows)))
        self._previous: Signal | None = None
        self._tape = np.empty((*shape, 0))
        self._written = self._unbroken = 0

    def push(self, signal: Signal) -> Iterator[Windows]:
        samples = np.asarray(signal.microvolts, np.float32)
        if not samples.shape[1]:
            return
        if self._previous is None or not signal.continues(self._previous):
            self._unbroken = 0
        self._previous = signal
        if len(samples) < self._least_rows:
            raise IndexError(f"signal has {len(samples)} channels, and {self._least_rows} are needed")
        if windows := self._advance(samples, signal.index):
            yield windows
            return
        valid = np.abs(samples[self._rows]) < _LARGEST_UV
        changes = np.flatnonzero((valid[:, 1:] != valid[:, :-1]).any(axis=0)) + 1
        for start, stop in pairwise([0, *changes.tolist(), signal.samples]):
            if broken := tuple(np.flatnonzero(~valid[:, start]).tolist()):
                self._unbroken = 0
                unfilled = self._grid(signal.index + start, signal.index + stop)
                yield Windows(range(0), _NO_WINDOWS, unfilled, True, broken)
            elif windows := self._advance(samples[:, start:stop], signal.index + start):
                yield windows

    def _grid(self, start: int, stop: int) -> range:
        return range((start // self._hop + 1) * self._hop, stop + 1, self._hop)

    def _advance(self, samples: Singles, index: int) -> Windows | None:
        """None, and nothing is taken, unless all of the samples are numbers."""
        count, restarted = samples.shape[1], not self._unbroken
        if restarted:
            # An electrode's offset is far larger than the signal, and would ring through the filters.
            self._level[:], self._states[:] = samples[self._rows, 0], 0
        if self._written + count > self._tape.shape[2]:
            self._renew_tape(index, index + count)
        filters = self._sections, self._firsts, self._gains, self._states
        if not _filter(samples, self._rows, self._level, *filters, self._tape, self._written):
            return None
        tape_index, first_whole = index - self._written, index - self._unbroken + self._window
        self._written += count
        self._unbroken += count
        grid = self._grid(index, index + count)
        if not grid or grid[-1] < first_whole:
            return Windows(range(0), _NO_WINDOWS, grid, restarted)
        early = len(range(grid.start, first_whole, self._hop))
        ends, tape = grid[early:], self._tape
        shape, strides = (
            (len(ends), *tape.shape[:2], self._window),
            (self._hop * tape.itemsize, *tape.strides),
        )
        offset = (ends[0] - self._window - tape_index) * tape.itemsize
        views: Floats = np.ndarray(shape, tape.dtype, tape, offset, strides)
        views.setflags(write=False)
        return Windows(ends, views, grid[:early], restarted)

    def _renew_tape(self, start: int, stop: int) -> None:
        """It ends with a window, so that the next renewal falls just after a decision and not before one."""
        kept, room = min(self._unbroken, self._window), stop + _SPARE_SAMPLES - start
        tape = np.empty((*self._tape.shape[:2], kept + room + -(start + room) % self._hop))
        tape[..., :kept] = self._tape[..., self._written - kept : self._written]
        self._tape, self._written = tape, kept


@kernel(
    *(reads(2, np.float32, strided=True), reads(1, np.int64), reads(1)),
    *(reads(2), reads(1, np.int64), reads(2), writes(3)),
    *(writes(3), int),
    exact=True,
)
def _filter(
    samples: Singles,
    rows: NDArray[np.int64],
    level: Floats,
    sections: Floats,
    firsts: NDArray[np.int64],
    gains: Floats,
    states: Floats,
    tape: Floats,
    written: int,
) -> bool:
    """Transposed direct form II, as `scipy.signal.sosfilt`, on all channels side by side.

    A band's `sections` begin at its entry in `firsts`. False, with nothing changed, if a sample is no number.
    """
    channels, count = len(rows), samples.shape[1]
    for row in rows:
        for t in range(count):
            if not abs(samples[row, t]) < _LARGEST_UV:
                return False
    centred, values = np.empty(channels), np.empty(channels)
    for t in range(count):
        for c in range(channels):
            centred[c] = samples[rows[c], t] - level[c]
        for band in range(len(gains)):
            for c in range(channels):
                values[c] = centred[c]
            for s in range(firsts[band], firsts[band + 1]):
                b0, b1, b2 = sections[s, 0], sections[s, 1], sections[s, 2]
                a1, a2 = sections[s, 4], sections[s, 5]
                for c in range(channels):
                    given = values[c]
                    values[c] = result = b0 * given + states[s, 0, c]
                    states[s, 0, c] = b1 * given - a1 * result + states[s, 1, c]
                    states[s, 1, c] = b2 * given - a2 * result
            for c in range(channels):
                tape[band, c, written + t] = values[c] * gains[band, c]
    return True
