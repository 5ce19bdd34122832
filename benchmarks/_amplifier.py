"""A synthetic person behind an amplifier that can fail, through a real LSL outlet."""

import time
from collections import deque
from collections.abc import Callable

import numpy as np
import pylsl
from numpy.typing import NDArray

from bci_core.network import keep_lsl_local
from robot_sim.signals.face import SyntheticFace
from robot_sim.signals.generator import SignalGenerator
from robot_sim.signals.outlet import open_outlet

CHUNK_S = 0.01
# Without it, windows would meet the nodes' timers at one phase all through a run, a lucky one or not.
_JITTER_S = 0.008

Samples = NDArray[np.float32]


class Amplifier:
    def __init__(self, name: str, person: SignalGenerator | None = None) -> None:
        keep_lsl_local()
        self.name = name
        self.person = person or SyntheticFace(1)
        self._size = round(CHUNK_S * self.person.info.rate)
        self._chunk_s = self._size / self.person.info.rate
        self.stalled = False
        """Samples then pile up, and come all at once afterwards."""
        self.clock_error_s = 0.0
        self.distort: Callable[[Samples], Samples] | None = None
        self.last_chunk: Samples = np.empty(0, np.float32)
        self.pushes: deque[tuple[float, float]] = deque(maxlen=100_000)
        """The stamp of each chunk's last sample, and when it was handed to LSL. Both are steady time."""
        self._outlet: pylsl.StreamOutlet | None = None
        self._stamp, self._delay_s = time.monotonic(), 0.0
        self._random = np.random.default_rng(0)
        self.plug_in()

    def plug_in(self) -> None:
        info = self.person.info
        self._outlet = open_outlet(self.name, info, np.arange(len(info.names)))

    def unplug(self) -> None:
        self._outlet = None

    def push(self) -> None:
        """Send the chunks that have come due."""
        while not self.stalled and not self.until_due_s:
            self._stamp, self._delay_s = self._stamp + self._chunk_s, self._random.uniform(0, _JITTER_S)
            chunk = np.ascontiguousarray(self.person.read(self._size).T)
            self.last_chunk = self.distort(chunk) if self.distort else chunk
            if self._outlet:
                self.pushes.append((self._stamp, time.monotonic()))
                self._outlet.push_chunk(self.last_chunk, self._stamp + self.clock_error_s)

    @property
    def until_due_s(self) -> float:
        return (
            CHUNK_S
            if self.stalled
            else max(self._stamp + self._chunk_s + self._delay_s - time.monotonic(), 0.0)
        )
