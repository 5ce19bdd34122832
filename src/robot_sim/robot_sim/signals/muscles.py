"""A synthetic person: muscles are noise sources, over a background, hum and electrode offsets.

This exercises the plumbing. It says nothing of accuracy on a person.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.signal import butter, sosfilt

from bci_core.messages import REST, SignalInfo

Mixing = NDArray[np.float64]
"""(channels, sources): microvolts that a source of unit strength gives on each channel."""

_TONE = 0.03
_RISE_S = 0.04


@dataclass(frozen=True, eq=False)
class Anatomy:
    info: SignalInfo
    muscles: tuple[str, ...]
    gestures: Mapping[str, Mapping[str, float]]
    """For each gesture, how hard it works each muscle."""

    from_muscles: Mixing
    background: Sequence[tuple[Mixing, tuple[float, float], int]]
    """Rhythms that no gesture changes, each with its band in Hz and the order of its filter."""


class Noise:
    """Independent noise sources of unit variance in a band."""

    def __init__(
        self, sources: int, band_hz: tuple[float, float], order: int, rate: float, random: np.random.Generator
    ) -> None:
        self._sections = butter(order, band_hz, "bandpass", fs=rate, output="sos")
        self._state = np.zeros((len(self._sections), sources, 2))
        self._gain = np.sqrt(rate / 2 / (band_hz[1] - band_hz[0]))
        self._random = random

    def read(self, samples: int) -> NDArray[np.float64]:
        white = self._random.standard_normal((samples, self._state.shape[1])).T
        noise, self._state = sosfilt(self._sections, white, zi=self._state)
        return np.asarray(self._gain * noise)


class SyntheticPerson:
    """Always the same person; `seed` changes the noise and the strength of each gesture."""

    brief = False

    def __init__(self, anatomy: Anatomy, seed: int | np.random.SeedSequence) -> None:
        self._anatomy, self.info, self.gestures = anatomy, anatomy.info, tuple(anatomy.gestures)
        rate, channels = self.info.rate, len(self.info.names)
        self._random, muscles, *rhythms, self._sensor = np.random.default_rng(seed).spawn(
            3 + len(anatomy.background)
        )
        self._muscles = Noise(len(anatomy.muscles), (20, 200), 2, rate, muscles)
        self._rhythms = [
            (mixing, Noise(mixing.shape[1], band_hz, order, rate, random))
            for (mixing, band_hz, order), random in zip(anatomy.background, rhythms, strict=True)
        ]
        fit = np.random.default_rng(2022)
        self._offset_uv, self._hum_uv = fit.normal(0, 300, (channels, 1)), fit.uniform(1, 4, (channels, 1))
        self._tension = self._effort = np.full(len(anatomy.muscles), _TONE)
        self._index = 0
        self.label = REST

    def begin(self, label: str) -> None:
        muscles = self._anatomy.muscles
        used = {} if label == REST else self._anatomy.gestures[label]
        strength = self._random.lognormal(0, 0.15) * self._random.lognormal(0, 0.08, len(muscles))
        self._effort = _TONE + strength * [used.get(muscle, 0.0) for muscle in muscles]
        self.label = label

    def read(self, samples: int) -> NDArray[np.float32]:
        seconds = np.arange(1, samples + 1) / self.info.rate
        tension = self._effort[:, None] + np.outer(self._tension - self._effort, np.exp(-seconds / _RISE_S))
        microvolts = (
            self._anatomy.from_muscles @ (tension * self._muscles.read(samples))
            + sum(mixing @ noise.read(samples) for mixing, noise in self._rhythms)
            + self._sensor.normal(0, 1.5, (samples, len(self.info.names))).T
            + self._hum_uv * np.sin(2 * np.pi * 50 * (self._index / self.info.rate + seconds))
            + self._offset_uv
        )
        self._tension, self._index = tension[:, -1], self._index + samples
        return np.asarray(microvolts, np.float32)


def reach(
    electrodes: Sequence[tuple[float, float]], sources: Sequence[tuple[float, float]], radius: float
) -> Mixing:
    """1 at the source, and half of that `radius` away."""
    offsets = np.array(electrodes)[:, None] - np.array(sources)
    return np.asarray(1 / (1 + (offsets**2).sum(axis=2) / radius**2))
