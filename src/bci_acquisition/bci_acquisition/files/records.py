"""What EDF, BDF and GDF share: after the header come records, each with some samples of every channel."""

import logging
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bci_acquisition.files.events import trigger_events
from bci_acquisition.files.timing import resampled
from bci_core.errors import BciError
from bci_core.limits import check_length
from bci_core.messages import Event

log = logging.getLogger("bci.files")

INT24 = "V3"
_BLOCK_BYTES = 1 << 20


@dataclass(frozen=True)
class ChannelEncoding:
    """How one channel is stored."""

    count: int
    """Samples a record."""
    dtype: str
    physical: tuple[float, float]
    digital: tuple[float, float]

    def scaled(self, digits: NDArray[Any]) -> NDArray[np.float64]:
        span = self.digital[1] - self.digital[0]
        if not span:
            return digits.astype(np.float64)
        gain = (self.physical[1] - self.physical[0]) / span
        return digits.astype(np.float64) * gain + (self.physical[0] - self.digital[0] * gain)


def header_text(field: bytes) -> str:
    field = field.split(b"\0")[0].strip()
    try:
        return field.decode()
    except UnicodeDecodeError:
        return field.decode("latin-1")


class Records:
    """The whole records of a file. `declared` is their number in the header, negative if unknown."""

    def __init__(
        self, path: Path, start: int, tracks: Sequence[ChannelEncoding], declared: int, seconds: float
    ) -> None:
        self.path, self.tracks, self.seconds, self._start = path, tracks, seconds, start
        if any(track.count < 0 for track in tracks) or not 0 < seconds < np.inf:
            raise BciError(f"{path} holds no signal: its header gives records no length")
        self._offsets = np.cumsum([0, *(t.count * np.dtype(t.dtype).itemsize for t in tracks)]).tolist()
        self._size = max(self._offsets[-1], 1)
        present, rest = divmod(max(path.stat().st_size - start, 0), self._size)
        self.count = min(present, declared) if declared > 0 else present
        self.end = start + self.count * self._size
        self.truncated = present < declared or (declared <= 0 and rest > 0)
        self.surplus = present - self.count
        if not self.count:
            raise BciError(f"{path} is truncated: not one record of samples is whole")
        if self.truncated:
            log.warning("%s is truncated; reading the intact first %.1f s", path, self.count * seconds)

    def blocks(self) -> Iterator[tuple[int, NDArray[np.uint8]]]:
        """The number of a record, and its bytes and those of the next few as (records, bytes)."""
        step = max(_BLOCK_BYTES // self._size, 1)
        with self.path.open("rb") as file:
            file.seek(self._start)
            for first in range(0, self.count, step):
                block = file.read(min(step, self.count - first) * self._size)
                yield first, np.frombuffer(block, np.uint8).reshape(-1, self._size)

    def part(self, block: NDArray[np.uint8], row: int) -> NDArray[np.uint8]:
        return block[:, self._offsets[row] : self._offsets[row + 1]]

    def digits(self, row: int) -> NDArray[Any]:
        """One channel as it is stored."""
        return np.concatenate([self._digits(block, row) for _, block in self.blocks()])

    def rate(self, *rows: int) -> float:
        """Of the fastest of these channels, to as many digits as a header has room for."""
        return float(f"{max(self.tracks[row].count for row in rows) / self.seconds:.7g}")

    def physical(self, rows: Sequence[int]) -> NDArray[np.float32]:
        """These channels in their own units, the slower ones brought to the rate of the fastest."""
        counts = [self.tracks[row].count for row in rows]
        check_length(self.path, len(rows), self.count * max(counts))
        values = np.zeros((len(rows), self.count * max(counts)), np.float32)
        for first, block in self.blocks():
            for target, row, count in zip(values, rows, counts, strict=True):
                scaled = self.tracks[row].scaled(self._digits(block, row))
                target[first * count : first * count + len(scaled)] = scaled
        if min(counts) < max(counts):
            log.warning(
                "%s has channels of several rates; all are read at %g Hz", self.path, self.rate(*rows)
            )
        for target, count in zip(values, counts, strict=True):
            if 0 < count < max(counts):
                positions = np.arange(len(target), dtype=np.float64) * (count / max(counts))
                target[:] = resampled(target[: self.count * count], positions)
        return values

    def triggers(self, row: int) -> list[Event]:
        digits = self.digits(row)
        # The upper byte of BioSemi's Status channel tells the amplifier's state.
        codes = (
            digits & 0xFFFF if self.tracks[row].dtype == INT24 else self.tracks[row].scaled(digits).round()
        )
        return trigger_events(codes, self.rate(row))

    def _digits(self, block: NDArray[np.uint8], row: int) -> NDArray[Any]:
        part, dtype = np.ascontiguousarray(self.part(block, row)).ravel(), self.tracks[row].dtype
        if dtype != INT24:
            return part.view(dtype)
        widened = np.zeros((len(part) // 3, 4), np.uint8)
        widened[:, 1:] = part.reshape(-1, 3)
        return widened.view("<i4").ravel() >> 8
