"""Synthetic EEG of a person who looks at the four flickers of Li 2020: 8 channels at 500 Hz."""

import numpy as np
from numpy.typing import NDArray

from bci_core.messages import REST, SignalInfo
from robot_sim.signals.muscles import Anatomy, SyntheticPerson, reach

_HERTZ = {"6Hz": 6.0, "6.67Hz": 6.67, "7.5Hz": 7.5, "8.57Hz": 8.57}
_ELECTRODES = {
    "Oz": (0.0, -0.9),
    "O1": (-0.28, -0.86),
    "O2": (0.28, -0.86),
    "POz": (0.0, -0.68),
    "PO3": (-0.29, -0.68),
    "PO4": (0.29, -0.68),
    "P7": (-0.73, -0.53),
    "P8": (0.73, -0.53),
}
_HARMONICS_UV = np.array([9.0, 6.0, 2.0])
_RISE_S = 0.2


class SyntheticSsvep(SyntheticPerson):
    """Each look has its own phase and strength."""

    session = (5, 5.0, 5.0)

    def __init__(self, seed: int | np.random.SeedSequence = 0) -> None:
        places = list(_ELECTRODES.values())
        info = SignalInfo(tuple(_ELECTRODES), ("eeg",) * len(places), 500.0, "synthetic SSVEP")
        cortex = (5.0 * reach(places, places, 0.25), (0.5, 20.0), 1)
        alpha = (6.0 * reach(places, [(0.0, -0.6)], 0.6), (9.0, 11.0), 2)
        neck = 60.0 * reach(places, [(0.0, -1.3)], 0.35)
        effortless: dict[str, dict[str, float]] = {label: {} for label in _HERTZ}
        super().__init__(Anatomy(info, ("neck",), effortless, neck, [cortex, alpha]), seed)
        self._visual = reach(places, [(0.0, -0.95)], 0.4)
        self._looked, self._phase, self._strength = 0, 0.0, 1.0

    def begin(self, label: str) -> None:
        super().begin(label)
        self._looked, self._phase = 0, self._random.uniform(0, 2 * np.pi)
        self._strength = self._random.lognormal(0, 0.15)

    def read(self, samples: int) -> NDArray[np.float32]:
        microvolts = super().read(samples)
        if self.label != REST:
            seconds = (self._looked + np.arange(samples)) / self.info.rate
            self._looked += samples
            angles = np.outer((1, 2, 3), 2 * np.pi * _HERTZ[self.label] * seconds + self._phase)
            response = self._strength * (1 - np.exp(-seconds / _RISE_S)) * (_HARMONICS_UV @ np.sin(angles))
            microvolts += self._visual * response
        return microvolts
