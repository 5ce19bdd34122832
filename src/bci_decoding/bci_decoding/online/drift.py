"""Follows the slow change of each electrode's gain while a model runs, from rest alone."""

import math

import numpy as np

from bci_decoding.preprocessing.windows import Floats

_QUIET_SHARE = 0.2
"""The quantile of rest that is followed. Talking and moving raise the others."""
_MOST_GAIN = 2.0
# In natural logarithms of amplitude. Rest varies by the first with posture alone.
_UNNOTICED, _FALL_A_SECOND, _LOUDEST = 0.35, 0.03, math.log(2)
_CALM_S = 1.0
_EVERY = 5


class DriftTracker:
    """`quiet` is each channel's log amplitude in quiet rest, as the model knows it.

    It learns only from quiet windows that were taken for rest, at least a second after any that was not.
    """

    def __init__(self, quiet: Floats, hop_s: float) -> None:
        self._quiet, self._hop_s = quiet, hop_s
        self._offsets, self._corrections = np.zeros(len(quiet)), np.zeros(len(quiet))
        self._calm = 0
        self.gains: Floats = np.ones((len(quiet), 1))
        """(channels, 1): what the signal is to be multiplied by."""

    def see(self, power: Floats, resting: bool, bad: frozenset[int]) -> None:
        """`power` is (bands, channels) of a window that `gains` were applied to."""
        self._calm = self._calm + 1 if resting else 0
        if self._calm * self._hop_s < _CALM_S or self._calm % _EVERY:
            return
        above = _level(power) + self._corrections - self._quiet - self._offsets
        if 2 * np.count_nonzero(above > _LOUDEST) >= len(above):
            return
        # A quantile is where steps down and up of these sizes cancel.
        steps = np.where(above < 0, -1.0, (above < _LOUDEST) * _QUIET_SHARE / (1 - _QUIET_SHARE))
        steps[list(bad)] = 0
        bound = math.log(_MOST_GAIN) + _UNNOTICED
        self._offsets = (self._offsets + _FALL_A_SECOND * _EVERY * self._hop_s * steps).clip(-bound, bound)
        self._corrections = self._offsets - self._offsets.clip(-_UNNOTICED, _UNNOTICED)
        self.gains = np.exp(-self._corrections)[:, None]


def quiet_of(power: Floats) -> Floats:
    """What `DriftTracker` takes as `quiet`, from the (windows, bands, channels) power of rest."""
    levels = _level(power)
    usual = np.median(levels - np.quantile(levels, 0.05, axis=0), axis=1) <= _LOUDEST
    return np.quantile(levels[usual] if usual.any() else levels, _QUIET_SHARE, axis=0)


def _level(power: Floats) -> Floats:
    """(..., bands, channels) to the log amplitude of the highest band, which eyes and cables leave alone."""
    return np.log(power[..., -1, :]) / 2
