"""The last seconds of a signal, thinned out for drawing."""

from collections import deque

import numpy as np

from bci_core.messages import Signal, SignalInfo

SECONDS = 5
_COLUMNS = 200
_MOST_UV = 9999


class Traces:
    def __init__(self, info: SignalInfo) -> None:
        self._channels = len(info.names)
        self._column = max(round(SECONDS * info.rate / _COLUMNS), 1)
        self._recent: deque[Signal] = deque()
        self._samples = 0

    def add(self, signal: Signal) -> None:
        if len(signal.microvolts) != self._channels:
            return
        self._recent.append(signal)
        self._samples += signal.samples
        while self._samples - self._recent[0].samples >= _COLUMNS * self._column:
            self._samples -= self._recent.popleft().samples

    def envelope(self) -> list[list[int]]:
        """For each channel, the lowest and highest value of each column, in microvolts about its median."""
        if not (columns := min(self._samples // self._column, _COLUMNS)):
            return []
        values = np.hstack([signal.microvolts for signal in self._recent])[:, -columns * self._column :]
        values = np.nan_to_num(values, posinf=0, neginf=0).reshape(self._channels, columns, -1)
        edges = np.stack([values.min(axis=2), values.max(axis=2)], axis=2).reshape(self._channels, -1)
        centred = np.clip(edges - np.median(edges, axis=1, keepdims=True), -_MOST_UV, _MOST_UV)
        return [list(map(int, row)) for row in centred.round().tolist()]
