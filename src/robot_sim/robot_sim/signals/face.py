"""Synthetic scalp signals under the eight expressions of Lu et al. 2022: 30 channels at 1 kHz.

Facial muscles are noise sources whose reach falls with distance, over background rhythms, hum and offsets.
This exercises the plumbing. It says nothing of accuracy on a person.
"""

import numpy as np
from numpy.typing import NDArray
from scipy.signal import butter, sosfilt

from bci_core.messages import REST, SignalInfo

RATE = 1000.0

# Seen from above, nose towards +y, with the ears at ±1.
_MIDLINE = {"Fz": 0.45, "Cz": 0.0, "Pz": -0.45, "Oz": -0.9}
_PAIRS = {
    ("Fp1", "Fp2"): (0.28, 0.86),
    ("F3", "F4"): (0.37, 0.47),
    ("F7", "F8"): (0.73, 0.53),
    ("FC1", "FC2"): (0.22, 0.22),
    ("FC5", "FC6"): (0.64, 0.25),
    ("C3", "C4"): (0.45, 0.0),
    ("T7", "T8"): (0.9, 0.0),
    ("CP1", "CP2"): (0.22, -0.22),
    ("CP5", "CP6"): (0.64, -0.25),
    ("P3", "P4"): (0.37, -0.47),
    ("P7", "P8"): (0.73, -0.53),
    ("PO3", "PO4"): (0.29, -0.68),
    ("O1", "O2"): (0.28, -0.86),
}
_ELECTRODES = {name: (0.0, y) for name, y in _MIDLINE.items()} | {
    name: (side * x, y) for pair, (x, y) in _PAIRS.items() for name, side in zip(pair, (-1, 1), strict=True)
}
_MUSCLES = {
    "forehead_left": (-0.35, 0.8),
    "forehead_right": (0.35, 0.8),
    "brow": (0.0, 1.05),
    "cheek_left": (-0.85, 0.75),
    "cheek_right": (0.85, 0.75),
    "temple_left": (-1.0, 0.1),
    "temple_right": (1.0, 0.1),
    "lips": (0.0, 1.4),
    "neck_left": (-0.9, -0.6),
    "neck_right": (0.9, -0.6),
}
_EXPRESSIONS = {
    "raise_brow": {"forehead_left": 1.0, "forehead_right": 1.0},
    "furrow_brow": {"brow": 1.2, "forehead_left": 0.2, "forehead_right": 0.2},
    "left_smirk": {"cheek_left": 1.0, "temple_left": 0.3},
    "right_smirk": {"cheek_right": 1.0, "temple_right": 0.3},
    "open_mouth": {"neck_left": 0.8, "neck_right": 0.8, "lips": 0.4},
    "smile": {"cheek_left": 0.8, "cheek_right": 0.8},
    "pout_mouth": {"lips": 1.6, "cheek_left": 0.15, "cheek_right": 0.15},
    "duck_mouth": {"lips": 0.8, "temple_left": 0.7, "temple_right": 0.7},
}
_MUSCLE_UV, _TONE = 60.0, 0.03
_RISE_S = 0.04


class _Noise:
    """Independent noise sources of unit variance in a band."""

    def __init__(
        self, sources: int, band_hz: tuple[float, float], order: int, random: np.random.Generator
    ) -> None:
        self._sections = butter(order, band_hz, "bandpass", fs=RATE, output="sos")
        self._state = np.zeros((len(self._sections), sources, 2))
        self._gain = np.sqrt(RATE / 2 / (band_hz[1] - band_hz[0]))
        self._random = random

    def read(self, samples: int) -> NDArray[np.float64]:
        white = self._random.standard_normal((samples, self._state.shape[1])).T
        noise, self._state = sosfilt(self._sections, white, zi=self._state)
        return np.asarray(self._gain * noise)


class SyntheticFace:
    """Always the same person; `seed` changes the noise and the strength of each gesture."""

    info = SignalInfo(tuple(_ELECTRODES), ("eeg",) * len(_ELECTRODES), RATE, "synthetic face")
    gestures = tuple(_EXPRESSIONS)
    brief = False

    def __init__(self, seed: int | np.random.SeedSequence = 0) -> None:
        self._random, *streams = np.random.default_rng(seed).spawn(5)
        channels = len(_ELECTRODES)
        places = np.array(list(_ELECTRODES.values()))
        self._from_muscles = _MUSCLE_UV * _reach(places, np.array(list(_MUSCLES.values())), 0.35)
        self._from_cortex = 5.0 * _reach(places, places, 0.25)
        self._from_alpha = 8.0 * _reach(places, np.array([[0.0, -0.8]]), 0.6)
        person = np.random.default_rng(2022)
        self._offset_uv, self._hum_uv = (
            person.normal(0, 300, (channels, 1)),
            person.uniform(1, 4, (channels, 1)),
        )
        self._muscles = _Noise(len(_MUSCLES), (20, 200), 2, streams[0])
        self._cortex = _Noise(channels, (0.5, 8), 1, streams[1])
        self._alpha = _Noise(1, (9, 11), 2, streams[2])
        self._sensor = streams[3]
        self._tension = self._effort = np.full(len(_MUSCLES), _TONE)
        self._index = 0
        self.label = REST

    def begin(self, label: str) -> None:
        used = {} if label == REST else _EXPRESSIONS[label]
        strength = self._random.lognormal(0, 0.15) * self._random.lognormal(0, 0.08, len(_MUSCLES))
        self._effort = _TONE + strength * [used.get(muscle, 0.0) for muscle in _MUSCLES]
        self.label = label

    def read(self, samples: int) -> NDArray[np.float32]:
        steps = np.arange(1, samples + 1)
        tension = self._effort[:, None] + np.outer(
            self._tension - self._effort, np.exp(-steps / (_RISE_S * RATE))
        )
        microvolts = (
            self._from_muscles @ (tension * self._muscles.read(samples))
            + self._from_cortex @ self._cortex.read(samples)
            + self._from_alpha @ self._alpha.read(samples)
            + self._sensor.normal(0, 1.5, (samples, len(_ELECTRODES))).T
            + self._hum_uv * np.sin(2 * np.pi * 50 * (self._index + steps) / RATE)
            + self._offset_uv
        )
        self._tension, self._index = tension[:, -1], self._index + samples
        return np.asarray(microvolts, np.float32)


def _reach(
    electrodes: NDArray[np.float64], sources: NDArray[np.float64], radius: float
) -> NDArray[np.float64]:
    """(electrodes, sources): 1 at the source, and half of that `radius` away."""
    return np.asarray(1 / (1 + ((electrodes[:, None] - sources) ** 2).sum(axis=2) / radius**2))
