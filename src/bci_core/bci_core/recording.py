"""A recording in memory, whatever file it came from."""

import logging
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from bci_core.channels import canonical
from bci_core.messages import Event, Signal, SignalInfo

log = logging.getLogger("bci.files")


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
    set_aside: "Recording | None" = None
    """Channels that the file marks as bad, or whose values are no signal. A model may still ask for them."""

    @property
    def samples(self) -> int:
        return int(self.microvolts.shape[1])

    def including(self, channels: Sequence[str]) -> "Recording":
        """With those of these channels that were set aside."""
        aside, wanted = self.set_aside, set(map(canonical, channels))
        if aside is None or aside.samples != self.samples:
            return self
        if not (rows := [row for row, name in enumerate(aside.info.names) if canonical(name) in wanted]):
            return self
        names, kinds = (tuple(column[row] for row in rows) for column in (aside.info.names, aside.info.kinds))
        log.warning("%s: using %s after all, for the model", self.name, ", ".join(names))
        info = replace(self.info, names=self.info.names + names, kinds=self.info.kinds + kinds)
        microvolts = np.vstack([self.microvolts, aside.microvolts[rows]])
        return replace(self, info=info, microvolts=microvolts, set_aside=None)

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
