"""Synthetic EEG and EMG under the movements of Tang et al. 2019: 28 and 6 channels at 500 Hz.

All three muscles of the moving arm work equally hard, with the same spectrum, whatever the movement. Only the
agonist's beta rhythm is the cortex's own, so nothing but coherence tells the movements of one arm apart.
"""

import numpy as np
from numpy.typing import NDArray

from bci_core.messages import REST, SignalInfo
from robot_sim.signals.muscles import Noise, reach

RATE = 500.0
_ELECTRODES = {
    f"{row}{place}": (0.22 * (column - 3), y)
    for row, y in (("FC", 0.22), ("C", 0.0), ("CP", -0.22), ("P", -0.44))
    for column, place in enumerate("531z246")
}
_AGONISTS = {"fist": "flexor", "hand": "extensor", "elbow": "biceps"}
_MUSCLES = tuple(f"{side}_{muscle}" for side in ("left", "right") for muscle in _AGONISTS.values())
_MOVEMENTS = {
    f"{side}_{movement}": (f"{side}_{muscle}",)
    for side in ("left", "right")
    for movement, muscle in _AGONISTS.items()
} | {"both_fists": ("left_flexor", "right_flexor")}
_BETA_HZ = (16.0, 26.0)
_TONE, _RISE_S = 0.04, 0.05
_MU_LEFT = 0.5


class SyntheticArms:
    """`coupling` correlates the agonist's beta rhythm with the cortex's."""

    brief = False
    session = (8, 4.0, 2.0)
    gestures = tuple(_MOVEMENTS)
    info = SignalInfo(
        (*_ELECTRODES, *_MUSCLES),
        ("eeg",) * len(_ELECTRODES) + ("emg",) * len(_MUSCLES),
        RATE,
        "synthetic arms",
    )

    def __init__(self, seed: int | np.random.SeedSequence = 0, coupling: float = 0.8) -> None:
        self._random, self._sensor, *streams = np.random.default_rng(seed).spawn(7)
        places = list(_ELECTRODES.values())
        self._spread = reach(places, places, 0.2)
        # Each arm's cortex is on the other side.
        self._from_cortex = reach(places, [_ELECTRODES["C4"], _ELECTRODES["C3"]], 0.2)
        sources = (
            (len(places), (1.0, 20.0)),
            (2, (9.0, 13.0)),
            (2, _BETA_HZ),
            (6, _BETA_HZ),
            (6, (20.0, 150.0)),
        )
        self._noises = [
            Noise(count, band_hz, 2, RATE, random)
            for (count, band_hz), random in zip(sources, streams, strict=True)
        ]
        self._coupling = coupling
        self._coupled: np.ndarray = np.zeros((6, 1))
        self._effort: np.ndarray = np.zeros(2)
        self._tension = self._effort
        self.label = REST

    def begin(self, label: str) -> None:
        agonists = np.isin(_MUSCLES, () if label == REST else _MOVEMENTS[label])
        self._effort = np.where(agonists.reshape(2, 3).any(axis=1), self._random.lognormal(0, 0.15), 0)
        self._coupled = self._coupling * agonists[:, None]
        self.label = label

    def read(self, samples: int) -> NDArray[np.float32]:
        fading = np.exp(-np.arange(1, samples + 1) / (RATE * _RISE_S))
        tension = self._effort[:, None] + np.outer(self._tension - self._effort, fading)
        self._tension = tension[:, -1]
        background, mu, beta, own_beta, broad = (noise.read(samples) for noise in self._noises)
        eeg = 3 * self._spread @ background + self._from_cortex @ (8 * _MU_LEFT**tension * mu + 6 * beta)
        drive = self._coupled * beta.repeat(3, axis=0) + np.sqrt(1 - self._coupled**2) * own_beta
        emg = (_TONE + tension.repeat(3, axis=0)) * (80 * broad + 40 * drive)
        noise = self._sensor.normal(0, 1.5, (samples, len(self.info.names))).T
        return np.asarray(np.vstack([eeg, emg]) + noise, np.float32)
