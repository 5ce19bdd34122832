"""A performer's signal as an LSL stream, paced like an amplifier."""

import numpy as np
import pylsl

from bci_core.network import keep_lsl_local
from robot_sim.signals.performer import Performer


class Outlet:
    def __init__(self, name: str, performer: Performer) -> None:
        keep_lsl_local()
        info = performer.info
        # Not of type EEG, so that a task that looks for an amplifier cannot take it for one.
        stream = pylsl.StreamInfo(name, "Simulated", len(info.names), info.rate, "float32", name)
        stream.set_channel_labels(list(info.names))
        stream.set_channel_types([kind.upper() for kind in info.kinds])
        stream.set_channel_units("microvolts")
        self._outlet = pylsl.StreamOutlet(stream)
        self._performer = performer
        self._began = pylsl.local_clock()
        self._sent = 0

    def push(self) -> None:
        """Send the samples that have come due."""
        rate = self._performer.info.rate
        if due := int((pylsl.local_clock() - self._began) * rate) - self._sent:
            self._sent += due
            samples = np.ascontiguousarray(self._performer.read(due).T)
            self._outlet.push_chunk(samples, self._began + self._sent / rate)
