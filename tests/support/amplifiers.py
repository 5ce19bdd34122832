"""Local amplifiers that speak the real protocols, and a reader for sources."""

import threading
import time
import uuid
from itertools import pairwise

import numpy as np
import pylsl

from bci_acquisition.sources import Trouble, open_source
from bci_acquisition.sources.settings import AcquisitionSettings
from bci_core.messages import Event, Signal, SignalInfo


def unique(prefix):
    return f"{prefix}-{uuid.uuid4().hex[:6]}"


def marker_outlet(name, type="Markers", format="string"):
    return pylsl.StreamOutlet(pylsl.StreamInfo(name, type, 1, 0, format, name))


class Outlet:
    """An LSL stream that sends `values(indices)` with exact stamps until it is closed."""

    def __init__(self, name, labels, values=None, rate=250, type="EEG", units="uV", types=None, start=None):
        self.name, self.rate = name, rate
        self.start = pylsl.local_clock() if start is None else start
        self.paused = False
        self.dropped = range(0)
        self.sent = 0
        self._values = values or (lambda indices: np.tile(indices, (len(labels), 1)))
        info = pylsl.StreamInfo(name, type, len(labels), rate, "float32", name)
        if any(labels):
            info.set_channel_labels(list(labels))
        if units:
            info.set_channel_units(units)
        if types:
            info.set_channel_types(types)
        self._outlet = pylsl.StreamOutlet(info, max_buffered=30)
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._send)
        self._thread.start()

    def _send(self):
        while not self._closing.wait(0.01):
            if not self.paused:
                indices = np.arange(self.sent, int((pylsl.local_clock() - self.start) * self.rate))
                self.sent += len(indices)
                indices = indices[(indices < self.dropped.start) | (indices >= self.dropped.stop)]
                if len(indices):
                    self._outlet.push_chunk(self._values(indices).T, self.start + indices / self.rate)

    def close(self):
        if not self._closing.is_set():
            self._closing.set()
            self._thread.join()
            time.sleep(0.3)  # liblsl can crash if an outlet is destroyed while it is still sending
            del self._outlet


class Reader:
    """Runs a source in this thread, as far as a test asks."""

    def __init__(self, **settings):
        self.source = open_source(AcquisitionSettings.parse(settings, "test"))
        self.infos, self.signals, self.events, self.troubles = [], [], [], []

    def until(self, condition, timeout=60):
        """Read until the condition holds or the source ends."""
        deadline = time.monotonic() + timeout
        lists = {SignalInfo: self.infos, Signal: self.signals, Event: self.events}
        for item in self.source:
            if isinstance(item, Trouble):
                self.troubles.append(item.text)
            elif item is not None:
                lists[type(item)].append(item)
            if condition():
                break
            assert time.monotonic() < deadline, f"gave up; troubles: {set(self.troubles)}"
        return self

    def take(self, samples):
        """Read at least this many more samples."""
        wanted = self.samples + samples
        return self.until(lambda: self.samples >= wanted)

    def hear(self, words):
        """The first trouble with these words in it."""
        self.until(lambda: any(words in text for text in self.troubles[-3:]))
        return next(text for text in self.troubles if words in text)

    @property
    def samples(self):
        return sum(signal.samples for signal in self.signals)

    @property
    def microvolts(self):
        return np.hstack([signal.microvolts for signal in self.signals])


def breaks(signals):
    """The number of samples lost at each place where the signal does not continue."""

    return [b.index - a.index - a.samples for a, b in pairwise(signals) if not b.continues(a)]


def times(signals, rate):
    return np.concatenate([signal.stamp + np.arange(signal.samples) / rate for signal in signals])
