"""Judges each channel of a live signal: flat, railed, hum, noise or NaN."""

from collections import deque
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from bci_core.messages import SignalInfo
from bci_core.settings import Settings

MAINS_HZ = (50, 60)
NOISE_ABOVE_HZ = 20
"""Blinks, drift and alpha lie below."""
LASTING = 5
"""Hum and noise must last this many windows, since a gesture is muscle noise too."""


class QualityLimits(Settings):
    flat_uv: float = Field(default=0.1, ge=0, le=100, description="A channel that varies less is flat.")
    hum_uv: float = Field(default=20.0, gt=0, le=1e6, description="Limit of the RMS at 50 or 60 Hz.")
    eeg_noise_uv: float = Field(default=50.0, gt=0, le=1e6, description="Limit of EEG's RMS above 20 Hz.")
    emg_noise_uv: float = Field(default=200.0, gt=0, le=1e6, description="Limit of EMG's RMS above 20 Hz.")


@dataclass(frozen=True)
class ChannelQuality:
    name: str
    fault: str
    """Empty, or the first that holds of nan, railed, flat, hum and noise."""
    std_uv: float
    hum_uv: float
    noise_uv: float


class QualityMeter:
    def __init__(self, info: SignalInfo, limits: QualityLimits) -> None:
        self._info = info
        self._limits = limits
        self._noise_limits = [limits.emg_noise_uv if k == "emg" else limits.eeg_noise_uv for k in info.kinds]
        self._levels: deque[tuple[NDArray[np.float64], ...]] = deque(maxlen=LASTING)

    def judge(self, microvolts: NDArray[np.float32]) -> list[ChannelQuality]:
        """The next window of (channels, samples), about a second long."""
        finite = np.isfinite(microvolts).all(axis=1)
        values = np.where(np.reshape(finite, (-1, 1)), microvolts, 0).astype(np.float64)
        std = values.std(axis=1)
        hum, noise = _hum_and_noise(values, self._info.rate)
        self._levels.append((hum, noise))
        lasting_hum, lasting_noise = np.min(self._levels, axis=0)
        flat = std < self._limits.flat_uv
        faults = {
            "nan": ~finite,
            "railed": _clipped(values) | (flat & (np.abs(values[:, 0]) > 1000)),
            "flat": flat,
            "hum": lasting_hum > self._limits.hum_uv,
            "noise": lasting_noise > self._noise_limits,
        }
        first = np.select(list(faults.values()), list(faults), "")
        columns = (column.tolist() for column in (first, std, hum, noise))
        return [ChannelQuality(*row) for row in zip(self._info.names, *columns, strict=True)]


def _clipped(values: NDArray[np.float64]) -> NDArray[np.bool_]:
    """Whether a channel with a wide swing rests on its highest or lowest value 5% of the time."""
    low, high = values.min(axis=1, keepdims=True), values.max(axis=1, keepdims=True)
    resting = (np.diff(values) == 0) & ((values == low) | (values == high))[:, 1:]
    return (resting.mean(axis=1) > 0.05) & ((high - low)[:, 0] > 100)


def _hum_and_noise(
    values: NDArray[np.float64], rate: float
) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """RMS of the mains line over the floor around it, and of the upper band without mains harmonics."""
    samples = values.shape[1]
    taper = np.hanning(samples)
    spectrum = np.fft.rfft((values - values.mean(axis=1, keepdims=True)) * taper)
    power = 2 * np.abs(spectrum) ** 2 / (samples * np.sum(taper**2))
    hz = np.fft.rfftfreq(samples, 1 / rate)
    hum, band = np.zeros(len(values)), hz > NOISE_ABOVE_HZ
    for mains in MAINS_HZ:
        line = np.abs(hz - mains) <= 3
        beside = (np.abs(hz - mains) <= 7) & ~line
        if line.any() and beside.any():
            peak, floor = power[:, line].sum(axis=1), line.sum() * power[:, beside].mean(axis=1)
            # A muscle burst has lesser peaks by chance.
            hum = np.maximum(hum, np.where(peak > 10 * floor, peak - floor, 0))
        band &= np.abs((hz + mains / 2) % mains - mains / 2) > 3
    filled = np.sum(hz > NOISE_ABOVE_HZ) / max(band.sum(), 1)
    return np.sqrt(hum), np.sqrt(power[:, band].sum(axis=1) * filled)
