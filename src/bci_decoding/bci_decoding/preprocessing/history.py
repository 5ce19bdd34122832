"""Filtered samples, kept until the onset that needs them is known."""

from collections import deque
from dataclasses import replace

import numpy as np

from bci_core.messages import Event, Signal
from bci_core.recording import Recording
from bci_decoding.preprocessing.windows import Floats, Preprocessor, Windower


class History:
    """Holds at least the latest `kept` samples. `end` is the index after the newest."""

    def __init__(self, preprocessor: Preprocessor, rows: list[int], kept: int) -> None:
        # Windows of one sample are the filtered signal itself, by the path that every decoder uses.
        self._windower = Windower(replace(preprocessor, window=1, hop=1), rows)
        self._kept = kept
        self._pieces: deque[tuple[int, bool, Floats]] = deque()
        self.end = 0

    def push(self, signal: Signal) -> None:
        if signal.index < self.end:
            self._pieces.clear()
        while self._pieces and self._pieces[0][0] + len(self._pieces[0][2]) < signal.index - self._kept:
            self._pieces.popleft()
        for windows in self._windower.push(signal):
            if windows.ends:
                self._pieces.append((windows.ends[0] - 1, windows.restarted, windows.filtered[..., 0]))
        self.end = signal.index + signal.samples

    def window(self, start: int, stop: int) -> Floats | None:
        """(bands, channels, samples), unless a sample is missing or a seam lies within."""
        parts = []
        for first, restarted, samples in self._pieces:
            if first < stop and start < first + len(samples):
                if restarted and first > start:
                    return None
                parts.append(samples[max(start - first, 0) : stop - first])
        if sum(map(len, parts)) != stop - start:
            return None
        return np.array(np.moveaxis(np.concatenate(parts), 0, -1), order="C")


def nearest_sample(samples: float) -> int:
    """An onset half way between two samples must not go by the rounding errors of a live clock."""
    return int(np.floor(samples + 0.51))


def trial_windows(
    recording: Recording, preprocessor: Preprocessor, trials: list[Event]
) -> list[Floats | None]:
    """The window from each trial's onset, or None where it is not whole."""
    history = History(preprocessor, list(range(len(recording.info.names))), preprocessor.window)
    starts = [nearest_sample(trial.onset * recording.info.rate) for trial in trials]
    windows: list[Floats | None] = [None] * len(trials)
    for signal in recording.chunks(4096):
        history.push(signal)
        for number, start in enumerate(starts):
            if signal.index < start + preprocessor.window <= history.end:
                windows[number] = history.window(start, start + preprocessor.window)
    return windows
