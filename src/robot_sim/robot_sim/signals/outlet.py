"""A generator's signal as an LSL stream, paced like an amplifier."""

import numpy as np
import pylsl

from bci_core.errors import BciError
from bci_core.messages import SignalInfo
from bci_core.network import keep_lsl_local
from robot_sim.signals.generator import SignalGenerator


class Outlet:
    """With an `emg_name`, the EMG goes out as a stream of its own."""

    def __init__(self, name: str, generator: SignalGenerator, emg_name: str = "") -> None:
        keep_lsl_local()
        apart = (np.array(generator.info.kinds) == "emg") & bool(emg_name)
        if emg_name and (apart.all() or not apart.any()):
            raise BciError(
                "the operator lacks the EEG or EMG for two streams; add acquisition.extra_streams:=[]"
            )
        rows = {name: np.flatnonzero(~apart), emg_name: np.flatnonzero(apart)}
        self._outlets = [(open_outlet(key, generator.info, own), own) for key, own in rows.items() if key]
        self._generator = generator
        self._began = pylsl.local_clock()
        self._sent = 0

    def push(self) -> None:
        """Send the samples that have come due."""
        rate = self._generator.info.rate
        if due := int((pylsl.local_clock() - self._began) * rate) - self._sent:
            self._sent += due
            microvolts = self._generator.read(due)
            for outlet, rows in self._outlets:
                outlet.push_chunk(np.ascontiguousarray(microvolts[rows].T), self._began + self._sent / rate)


def open_outlet(name: str, info: SignalInfo, rows: np.ndarray) -> pylsl.StreamOutlet:
    # Not of type EEG, so that a task that looks for an amplifier cannot take it for one.
    stream = pylsl.StreamInfo(name, "Simulated", len(rows), info.rate, "float32", name)
    stream.set_channel_labels([info.names[row] for row in rows])
    stream.set_channel_types([info.kinds[row].upper() for row in rows])
    stream.set_channel_units("microvolts")
    return pylsl.StreamOutlet(stream)
