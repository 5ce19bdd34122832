"""Decodes from the other electrodes while a few are flat or loose."""

from functools import lru_cache

import numpy as np

from bci_decoding.decoders.base import AdaptiveClassifier, Scores
from bci_decoding.preprocessing.electrodes import Electrodes
from bci_decoding.preprocessing.windows import Floats

_MEMORY_S = 2.0
_BAD_FROM, _GOOD_BELOW = 0.5, 0.1
# With fewer, an odd channel is likelier a movement than a fault, unless it stays odd.
_ENOUGH_TO_OUTVOTE = 4


class BadElectrodes:
    """A channel is left out of a window in which it is faulty, and of all while it has been so of late."""

    def __init__(self, classifier: AdaptiveClassifier, electrodes: Electrodes, hop_s: float) -> None:
        channels = np.arange(len(electrodes.floor))
        self._electrodes, self._spare, self._share = electrodes, classifier.spare_channels, hop_s / _MEMORY_S
        self._without = lru_cache(64)(lambda bad: classifier.without(np.isin(channels, list(bad))))
        self._always = frozenset(channels[classifier.left_out].tolist())
        self._lasting: frozenset[int] = frozenset()
        self._badness: dict[int, float] = {}
        self._outvoted = len(channels) >= _ENOUGH_TO_OUTVOTE

    def scores(self, features: Floats, power: Floats) -> tuple[Scores, frozenset[int], bool]:
        """Of one window: its scores, the channels that they do without, and whether the others are sound."""
        bad = self._always | self._lasting
        if len(bad) > self._spare:
            bad = self._always
        while True:
            scores = self._without(bad).scores(features)
            flat, loose = self._faults(power, int(scores.logits.argmax()))
            new_flat, new_loose = [c for c in flat if c not in bad], [c for c in loose if c not in bad]
            further = new_flat or new_loose[: self._outvoted]
            if not further or len(bad) + len(further) > self._spare:
                break
            bad = bad.union(further)
        if flat or loose or self._badness:
            self._remember({*flat, *loose})
        return scores, bad, not (new_flat or new_loose)

    def _faults(self, power: Floats, label: int) -> tuple[list[int], list[int]]:
        """The flat channels, and the loose ones with the worst first."""
        electrodes = self._electrodes
        if not electrodes.faulty(power, label):
            return [], []
        faults = electrodes.faults(power, np.array([label]))
        flat, loose = np.flatnonzero(faults.flat[0]).tolist(), np.flatnonzero(faults.loose[0]).tolist()
        if len(electrodes.floor) == 2 and loose:
            # Each is odd beside the other, so the one that is further from its own rest is blamed.
            furthest = int(np.abs(np.log(power[0] / electrodes.rest).mean(axis=0)).argmax())
            return flat, flat or sorted(self._always | self._lasting) or [furthest]
        return flat, sorted(loose, key=electrodes.excess(power, label).__getitem__, reverse=True)

    def _remember(self, faulty: set[int]) -> None:
        faded = {c: badness * (1 - self._share) for c, badness in self._badness.items() if badness > 0.01}
        self._badness = faded | {c: faded.get(c, 0.0) + self._share for c in faulty}
        self._lasting = frozenset(
            c for c, own in self._badness.items() if own > (_GOOD_BELOW if c in self._lasting else _BAD_FROM)
        )
