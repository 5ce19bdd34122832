"""`tdca`: task-discriminant component analysis (Liu et al. 2021).

One filter over channels and short delays serves all targets. It separates their templates, both as they are
and projected on each target's harmonics. Pooling the templates is our addition.
"""

from collections.abc import Iterator

import numpy as np
from pydantic import Field
from scipy.linalg import eigh

from bci_decoding.decoders import Decoder
from bci_decoding.decoders.base import Candidate, Integers, check_range
from bci_decoding.decoders.ssvep.bank import BANK_BAND_HZ, band_weights
from bci_decoding.decoders.ssvep.correlation import centred, references, sinusoids
from bci_decoding.decoders.ssvep.locked import (
    BankOptions,
    LockedClassifier,
    bank_candidates,
    class_means,
    levelled,
    ridged,
)
from bci_decoding.decoders.ssvep.targets import frequencies_of, phase_of
from bci_decoding.preprocessing.windows import Floats
from bci_decoding.training.calibration import Calibration

_HARMONICS = 5
_DELAY_RATE = 250


class TdcaOptions(BankOptions):
    delays: int = Field(default=5, ge=0, le=20, description="Delayed copies of each channel, 4 ms apart.")
    components: int = Field(default=8, ge=1, le=64, description="Components kept.")
    pooled: bool | None = Field(
        default=None, description="Whether targets of one frequency share their trials, instead of choosing."
    )


class Tdca(LockedClassifier):
    """`filters` is (bands, components, delayed rows); `templates` (bands, targets, components, samples)."""

    def check(self, shape: tuple[int, ...]) -> None:
        super().check(shape)
        check_range(self.arrays, "delays", 0, self.arrays["stops"][0] - 1)

    def fitted(self, features: Floats, labels: Integers) -> LockedClassifier:
        features = levelled(features) if self.arrays["levelled"] else features
        filters, templates = [], []
        for band in range(features.shape[1]):
            trials = self._delayed(features[:, band])
            means = class_means(trials, labels)
            trials -= means[labels - 1]
            if self.arrays["pooled"]:
                means = (means + steady_responses(means, self.arrays["cycles"], self.arrays["phases"])) / 2
            waves = references(self.arrays["cycles"], _HARMONICS, trials.shape[-1])
            projected = means @ waves.swapaxes(1, 2) @ waves
            between = sum(_scatter(own - own.mean(axis=0)) for own in (means, projected))
            within = _scatter(trials) + _scatter(trials @ waves.swapaxes(1, 2)[labels - 1])
            vectors = eigh(between, ridged(within / len(trials)))[1]
            filters.append(vectors.T[-int(self.arrays["components"]) :])
            templates.append(filters[-1] @ means)
        return Tdca(self.arrays | {"filters": np.array(filters), "templates": np.array(templates)})

    def similarities(self, windows: Floats) -> Floats:
        trials = self.arrays["filters"] @ self._delayed(windows)
        templates = centred(self.arrays["templates"][..., : trials.shape[-1]])
        waves = references(self.arrays["cycles"], _HARMONICS, trials.shape[-1])
        # The waves are orthonormal, so a projection's few coefficients stand for all its samples.
        own = np.einsum("wbcs,ths->wbtch", trials, waves, optimize=True)
        wanted = templates @ waves.swapaxes(1, 2)
        products = np.einsum("wbcs,btcs->wbt", trials, templates, optimize=True)
        products += np.einsum("wbtch,btch->wbt", own, wanted)
        energies = (_energy(trials)[..., None] + _energy(own)) * (_energy(templates) + _energy(wanted))
        return band_weights(trials.shape[1]) @ (products / np.sqrt(energies + 1e-30))

    def _delayed(self, windows: Floats) -> Floats:
        """The copies reach back into the latency, so none needs padding."""
        delays, end = self.arrays["delays"], windows.shape[-1]
        start = max(int(self.arrays["latency"]), delays.max())
        return centred(np.concatenate([windows[..., start - d : end - d] for d in delays], axis=-2))


def steady_responses(means: Floats, cycles: Floats, phases: Floats) -> Floats:
    """The periodic part of (targets, rows, samples), fitted at once to all targets of one frequency.

    They evoke one waveform, shifted by their `phases`. A target whose phase is negative stands alone.
    """
    waves, steady = centred(sinusoids(cycles, _HARMONICS, means.shape[-1], phases)), np.empty_like(means)
    groups = np.where(phases < 0, -np.arange(len(cycles)), cycles)
    for rows in (groups == group for group in np.unique(groups)):
        weights = np.linalg.lstsq(np.hstack(list(waves[rows])).T, np.hstack(list(means[rows])).T)[0]
        steady[rows] = weights.T @ waves[rows]
    return steady


def _scatter(trials: Floats) -> Floats:
    return np.asarray((trials @ trials.swapaxes(1, 2)).sum(axis=0))


def _energy(signals: Floats) -> Floats:
    return np.einsum("...cs,...cs->...", signals, signals)


def _candidates(calibration: Calibration, options: TdcaOptions) -> Iterator[Candidate]:
    rate = calibration.rate
    hertz = frequencies_of(calibration.labels[1:], options.frequencies, BANK_BAND_HZ, rate, distinct=False)
    delays = np.unique(np.round(np.arange(options.delays + 1) * rate / _DELAY_RATE).astype(int))
    phases = [-1.0 if phase is None else phase for phase in map(phase_of, calibration.labels[1:])]
    arrays = {"cycles": np.array(hertz) / rate, "phases": np.array(phases), "delays": delays}
    arrays["components"] = np.array(options.components)
    variants = [
        ("pooled" if pooled else "plain", Tdca, arrays | {"pooled": np.array(pooled)})
        for pooled in ((False, True) if options.pooled is None else (options.pooled,))
    ]
    return bank_candidates(calibration, options, variants)


TDCA = Decoder(_candidates, Tdca, TdcaOptions, needs_rest=False, locked=True)
