"""Features of single channels and of pairs, on which a gain, a turn or a lost channel acts simply."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from bci_decoding.batches import batches
from bci_decoding.compiled import kernel, packed, reads, writes
from bci_decoding.preprocessing.windows import Floats, Singles

# Keeps the correlation of bridged electrodes finite under Fisher's transform.
_MOST_CORRELATION = 0.97


@dataclass(frozen=True, eq=False)
class Envelopes:
    """A window's features are rows with a column for each channel, in this order:

    - `levels`: the log amplitude of each band in each of `steps` parts of the window, above its `floors`.
    - `waves`: the mean of band 0 in each of `wave_steps` parts, through arcsinh. Its sign tells a look to
      the left from one to the right.
    - `correlations`: in each band, of a channel with each of the next `reach` ones, as Fisher's z.
    """

    channels: int
    floors: Floats
    steps: int
    wave_steps: int
    reach: int

    @property
    def bands(self) -> int:
        return len(self.floors)

    @property
    def own_rows(self) -> int:
        """The rows before the correlations, whose every feature is of a single channel."""
        return self.bands * self.steps + self.wave_steps

    @property
    def rows(self) -> int:
        return self.own_rows + self.bands * self.reach

    def of(self, windows: Floats) -> Singles:
        """(windows, bands, channels, samples) to (windows, rows, channels)."""
        count, samples = len(windows), windows.shape[-1]
        if samples < max(self.steps, self.wave_steps):
            raise ValueError("its window is too short")
        features = np.empty((count, self.rows, self.channels), np.float32)
        windows = packed(windows, (count, self.bands, self.channels, samples))
        _fill(windows, self.floors, self.steps, self.wave_steps, self.reach, features)
        return features

    def levels(self, features: Singles) -> Singles:
        """A view of (windows, bands, steps, channels)."""
        return features[:, : self.bands * self.steps].reshape(-1, self.bands, self.steps, self.channels)

    def waves(self, features: Singles) -> Singles:
        """A view of (windows, wave_steps, channels)."""
        return features[:, self.bands * self.steps : self.own_rows]

    def correlations(self, features: Singles) -> Singles:
        """A view of (windows, bands, reach, channels)."""
        return features[:, self.own_rows :].reshape(len(features), self.bands, self.reach, self.channels)

    def amplitude(self, features: Singles) -> Singles:
        """(windows, steps): the root mean square over all channels and bands."""
        levels, power = self.levels(features), np.empty((len(features), self.steps), features.dtype)
        for rows in batches(levels):
            power[rows] = np.exp(2 * levels[rows]).mean(axis=(1, 3))
        return np.sqrt(power)

    def amplify(self, features: Singles, log_gains: NDArray[np.floating]) -> None:
        """In place, as if the signal had been scaled. `log_gains` is (windows or 1, bands, channels)."""
        self.levels(features)[:] += log_gains[:, :, None]
        waves = self.waves(features)
        waves[:] = np.arcsinh(np.sinh(waves) * np.exp(log_gains[:, :1]))

    def untouched(self, bad: NDArray[np.bool_]) -> NDArray[np.bool_]:
        """(..., rows, channels): the features in which none of the `bad` (..., channels) has a part."""
        good = ~bad[..., None, :]
        partners = (np.arange(self.channels) + np.arange(1, self.reach + 1)[:, None]) % self.channels
        pairs = good & ~bad[..., partners]
        return np.concatenate([np.repeat(good, self.own_rows, axis=-2), *[pairs] * self.bands], axis=-2)


def turned(values: NDArray[np.floating], electrodes: float) -> NDArray[np.floating]:
    """What a ring of electrodes, along the last axis, would give once it is turned by so many of them."""
    whole, part = math.floor(electrodes), electrodes % 1
    return (1 - part) * np.roll(values, whole, axis=-1) + part * np.roll(values, whole + 1, axis=-1)


@kernel(reads(4), reads(1), int, int, int, writes(3, np.float32))
def _fill(
    windows: Floats, floors: Floats, steps: int, wave_steps: int, reach: int, features: Singles
) -> None:
    count, bands, channels, samples = windows.shape
    norms = np.empty(channels)
    for w in range(count):
        for band in range(bands):
            signal = windows[w, band]
            for c in range(channels):
                energy = 0.0
                for step in range(steps):
                    part, total = signal[c, step * samples // steps : (step + 1) * samples // steps], 0.0
                    for t in range(len(part)):
                        total += part[t] * part[t]
                    features[w, band * steps + step, c] = math.log(total / len(part) + floors[band]) / 2
                    energy += total
                norms[c] = math.sqrt(energy + samples * floors[band])
            for offset in range(reach):
                row = bands * steps + wave_steps + band * reach + offset
                for c in range(channels):
                    other, total = (c + offset + 1) % channels, 0.0
                    for t in range(samples):
                        total += signal[c, t] * signal[other, t]
                    correlation = _MOST_CORRELATION * total / (norms[c] * norms[other])
                    features[w, row, c] = math.log((1 + correlation) / (1 - correlation)) / 2
        unit = math.sqrt(20 * floors[0])
        for step in range(wave_steps):
            start, stop = step * samples // wave_steps, (step + 1) * samples // wave_steps
            for c in range(channels):
                total = 0.0
                for t in range(start, stop):
                    total += windows[w, 0, c, t]
                features[w, bands * steps + step, c] = math.asinh(total / (stop - start) / unit)
