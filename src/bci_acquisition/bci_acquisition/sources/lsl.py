"""Lab Streaming Layer."""

import time
from collections.abc import Iterator

import numpy as np
import pylsl

from bci_acquisition.sources.settings import AcquisitionSettings
from bci_core.messages import Signal, SignalInfo
from bci_core.network import keep_lsl_local


def read(settings: AcquisitionSettings) -> Iterator[SignalInfo | Signal | None]:
    keep_lsl_local()
    resolver = pylsl.ContinuousResolver()
    found: list[pylsl.StreamInfo] = []
    while len(found) != 1:
        time.sleep(0.05)
        yield None
        found = [
            stream
            for stream in resolver.results()
            if (stream.name() == settings.stream if settings.stream else stream.type() in ("EEG", "EMG"))
        ]
    inlet = pylsl.StreamInlet(found[0], max_buflen=30, as_numpy=True)
    stream = inlet.info(5)
    kinds = tuple(kind.lower() for kind in stream.get_channel_types())
    yield SignalInfo(tuple(stream.get_channel_labels()), kinds, stream.nominal_srate(), stream.name())
    index = 0
    while True:
        values, stamps = inlet.pull_chunk(0.1, min_samples=1)
        yield Signal(stamps[0], index, values.T.astype(np.float32)) if len(stamps) else None
        index += len(stamps)
