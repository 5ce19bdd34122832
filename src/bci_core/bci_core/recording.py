"""A recording in memory, whatever file it came from."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from bci_core.messages import Event, Signal, SignalInfo


@dataclass(frozen=True, eq=False)
class Recording:
    """EEG and EMG as (channels, samples), with events timed from the first sample.

    A seam is the index of a sample that does not continue the one before it: no filter state or window may
    cross one. `name` is what messages call the recording.
    """

    info: SignalInfo
    microvolts: NDArray[np.float32]
    events: tuple[Event, ...] = ()
    seams: tuple[int, ...] = ()
    name: str = "recording"
    synthetic: bool = False

    @property
    def samples(self) -> int:
        return int(self.microvolts.shape[1])

    def span(self, event: Event) -> slice:
        """The samples of an event."""
        rate = self.info.rate
        return slice(max(round(event.onset * rate), 0), max(round((event.onset + event.duration) * rate), 0))

    def pieces(self) -> list[slice]:
        """The stretches between seams."""
        edges = sorted({0, self.samples, *(seam for seam in self.seams if 0 < seam < self.samples)})
        return [slice(start, stop) for start, stop in pairwise(edges)]

    def chunks(self, size: int) -> Iterator[Signal]:
        """The recording as a source would deliver it, at most `size` samples at a time, a segment a piece."""
        for segment, piece in enumerate(self.pieces()):
            for start in range(piece.start, piece.stop, size):
                samples = self.microvolts[:, start : min(start + size, piece.stop)]
                yield Signal(start / self.info.rate, start, samples, segment)
