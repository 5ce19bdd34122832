"""Plays a recording in real time."""

import time
from collections import deque
from dataclasses import replace
from pathlib import Path

from bci_acquisition.files import read_recording
from bci_acquisition.sources import Items
from bci_acquisition.sources.settings import AcquisitionSettings

CHUNK_SECONDS = 0.01


def read(settings: AcquisitionSettings) -> Items:
    path = Path(settings.file).expanduser()
    recording = read_recording(path, settings.reading)
    rate = recording.info.rate
    yield replace(recording.info, device=recording.info.device or path.name)
    events = deque(sorted(recording.events, key=lambda event: event.onset))
    start = time.monotonic()
    for chunk in recording.chunks(max(round(CHUNK_SECONDS * rate), 1)):
        end = chunk.stamp + chunk.samples / rate
        # The schedule is absolute, so what a stall holds up keeps its old stamps.
        time.sleep(max(start + end - 1 / rate - time.monotonic(), 0))
        while events and events[0].onset < end:
            event = events.popleft()
            yield replace(event, onset=start + event.onset)
        yield replace(chunk, stamp=start + chunk.stamp)
