"""Tells the end of an effort that lasted from a brief gesture, which a single window cannot."""

from collections import deque

from bci_decoding.features.envelopes import Envelopes
from bci_decoding.preprocessing.windows import Floats

_LONGEST_S, _MEMORY_S = 1.5, 3.5
# The share of the way from quiet to the peak, in log amplitude, above which an effort goes on.
_GOING_ON = 0.6


class LastingEffort:
    """Is shown the features of every window in turn. An effort is taken to go on through a gap."""

    def __init__(self, layout: Envelopes, hop_s: float, window_s: float) -> None:
        self._levels: deque[float] = deque(maxlen=round(_MEMORY_S / hop_s))
        self._window, self._longest = round(window_s / hop_s), round(_LONGEST_S / hop_s)
        self._layout = layout

    def __call__(self, features: Floats, gesture: bool, restart: bool) -> bool:
        """Whether the `gesture` that this window seems to hold is part of a longer effort."""
        steps, channels = self._layout.steps, self._layout.channels
        # Of the highest band. The first window after a gap also brings the hops in which it filled.
        for hop in range(self._window) if restart else [self._window - 1]:
            start = ((self._layout.bands - 1) * steps + hop * steps // self._window) * channels
            self._levels.append(sum(features[0, start : start + channels].tolist()) / channels)
        if not gesture or len(self._levels) <= self._longest:
            return False
        levels = list(self._levels)
        recent = levels[-self._window :]
        least, peak = (
            min(recent) + _GOING_ON * (max(recent) - min(recent)),
            len(levels) - len(recent) + recent.index(max(recent)),
        )
        below = [place for place, level in enumerate(levels) if level < least]
        start = max((place for place in below if place < peak), default=-1)
        return min((place for place in below if place > peak), default=len(levels)) - start > self._longest
