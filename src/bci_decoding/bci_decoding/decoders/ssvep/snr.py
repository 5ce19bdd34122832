"""`ssvep`: the response at each flicker frequency and its harmonics, beside the noise just around them.

Noise is measured in the same window and whitened away across channels, which makes the score hold from one
day to the next. Training can then learn in which directions each response lies.
"""

from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pydantic import Field
from scipy.linalg import eigh
from scipy.optimize import minimize
from scipy.special import log_softmax

from bci_core.errors import BciError
from bci_decoding.decoders import Decoder
from bci_decoding.decoders.base import Arrays, Candidate, Integers, Scores, WindowClassifier, check_range
from bci_decoding.decoders.ssvep.targets import TargetOptions, frequencies_of
from bci_decoding.features.matrices import inverse_root, matrix_function
from bci_decoding.preprocessing.filters import band_filter
from bci_decoding.preprocessing.windows import Floats, Preprocessor
from bci_decoding.training.calibration import Calibration

Complexes = NDArray[np.complex128]

HOP_S = 0.08
BAND_HZ = (4.0, 90.0)
WINDOWS_S = (1.0, 2.0, 3.0)
_HARMONIC_WEIGHTS = (1.0, 0.7, 0.3)
_NOISE_SPAN_HZ = 4.0
_NOISE_SHRINKAGE = 0.25
_ALPHA_HZ = (8.0, 12.5)
_MOST_SOURCES = 10


class SsvepOptions(TargetOptions):
    window_s: float | None = Field(
        default=None, ge=0.5, le=8, description="The window in seconds, instead of choosing one."
    )


class SsvepClassifier(WindowClassifier):
    """A feature row is the whitened spectrum (targets, harmonics, sources), then two amplitudes.

    `cycles` (targets, harmonics, bins) is in cycles a kept sample; bin 0 is the flicker and the rest noise.
    """

    @cached_property
    def _waves(self) -> Floats:
        cycles = np.concatenate([self.arrays["cycles"].ravel(), self.arrays["alpha_cycles"]])
        samples = -(-int(self.arrays["window"]) // int(self.arrays["step"]))
        return np.exp(-2j * np.pi * np.outer(np.arange(samples), cycles)).view(np.float64)

    def check(self, shape: tuple[int, ...]) -> None:
        check_range(self.arrays, "window", shape[-1], shape[-1])
        check_range(self.arrays, "alpha_cycles", 0, np.inf)

    def spectra(self, windows: Floats) -> tuple[Complexes, Complexes]:
        """(windows, targets, harmonics, sources, bins), and the alpha band as (windows, sources, bins)."""
        sources = self.arrays["unmixing"] @ windows[:, 0, :, :: int(self.arrays["step"])]
        # One product for all windows, since one for each would lay out the waves anew every time.
        products = sources.reshape(-1, sources.shape[-1]) @ self._waves
        spectra = products.view(np.complex128).reshape(*sources.shape[:2], self._waves.shape[1] // 2)
        cycles = self.arrays["cycles"]
        around = spectra[..., : cycles.size].reshape(*spectra.shape[:2], *cycles.shape)
        return np.moveaxis(around, 1, 3), spectra[..., cycles.size :]

    def features(self, windows: Floats) -> Floats:
        around, alpha = self.spectra(windows)
        white = self.arrays["whiteners"] @ around
        noise = _covariances(white[..., 1:])
        level = np.einsum("...ii", noise) / noise.shape[-1] + 1e-12
        noise = (1 - _NOISE_SHRINKAGE) * noise + _NOISE_SHRINKAGE * level[..., None, None] * np.eye(
            noise.shape[-1]
        )
        response = (inverse_root(noise) @ white[..., :1]).reshape(len(windows), -1).view(np.float64)
        loudness = np.log(level).mean(axis=(1, 2)) / 2
        alpha_level = np.log((np.abs(alpha) ** 2).mean(axis=(1, 2)) + 1e-12) / 2
        return np.column_stack([response, loudness, alpha_level - np.log(level[..., -1]).mean(axis=1) / 2])

    def activity(self, features: Floats, labels: Integers) -> Floats:
        strengths = self._strengths(features, self._any_direction())
        return strengths[np.arange(len(labels)), labels - 1]

    def fitted(self, features: Floats, labels: Integers) -> WindowClassifier:
        forms = self._directions(features, labels) if self.arrays["learns"] else self._any_direction()
        strengths = self._strengths(features, forms)
        idle = [strengths[labels != target + 1, target] for target in range(strengths.shape[1])]
        centres, spreads = np.array([(own.mean(), own.std() + 1e-9) for own in idle]).T
        learnt = {"forms": forms, "centres": centres, "spreads": spreads}
        learnt["boundary"] = _boundary((strengths - centres) / spreads, labels)
        learnt["amplitudes"] = np.median(features[:, -2:], axis=0)
        return SsvepClassifier(self.arrays | learnt)

    def updated(self, features: Floats, labels: Integers) -> WindowClassifier:
        """Half way to a fit on the new trials alone."""
        if len(np.unique(labels)) <= len(self.arrays["centres"]):
            raise BciError(
                "updating an SSVEP model takes trials of rest and of every target; record them all"
            )
        new = self.fitted(features, labels).arrays
        names = ("forms", "centres", "spreads", "amplitudes")
        return SsvepClassifier(self.arrays | {name: (self.arrays[name] + new[name]) / 2 for name in names})

    def scores(self, features: Floats) -> Scores:
        """The outlier score is noise that is louder or quieter than usual, and the alpha of closed eyes."""
        arrays = self.arrays
        excess = (self._strengths(features, arrays["forms"]) - arrays["centres"]) / arrays["spreads"]
        loudness, alpha = (features[:, -2:] - arrays["amplitudes"]).T
        logits = np.column_stack([np.zeros(len(features)), excess - arrays["boundary"]])
        return Scores(4 * logits, np.exp(np.column_stack([np.abs(loudness) / 2, alpha])))

    def _responses(self, features: Floats) -> Complexes:
        responses = features[:, :-2].astype(np.float64).view(np.complex128)
        return responses.reshape(len(features), *self.arrays["whiteners"].shape[:3])

    def _strengths(self, features: Floats, forms: Floats) -> Floats:
        responses = self._responses(features)
        energy = (responses.conj() * (forms @ responses[..., None])[..., 0]).real.sum(axis=(2, 3))
        return np.sqrt(np.maximum(energy, 0))

    def _any_direction(self) -> Floats:
        sources = self.arrays["whiteners"].shape[-1]
        return self.arrays["weights"][..., None, None] * np.eye(sources) / sources

    def _directions(self, features: Floats, labels: Integers) -> Floats:
        """For each target and harmonic, a quadratic form that weighs directions by what looking adds."""
        responses = self._responses(features)
        # Softens the few windows in which an artefact happens to fall on a flicker frequency.
        responses /= np.mean(np.abs(responses) ** 2, axis=-1, keepdims=True) ** 0.25 + 1e-9
        rows = np.moveaxis(responses, 0, -1)
        added = np.array(
            [
                _covariances(own[..., labels == k]) - _covariances(own[..., labels != k])
                for k, own in enumerate(rows, 1)
            ]
        )
        pooled = added + added.mean(axis=0) + added.mean(axis=(0, 1)) / 2
        forms = matrix_function(lambda gain: gain**2 / (1 + gain), pooled)
        forms *= (self.arrays["weights"] > 0)[..., None, None]
        forms /= np.einsum("thii->t", forms)[:, None, None, None] + 1e-12
        return forms + 0.2 * self._any_direction()


def _covariances(spectra: Complexes) -> Floats:
    return (spectra @ spectra.conj().swapaxes(-1, -2)).real / spectra.shape[-1]


def _boundary(excess: Floats, labels: Integers) -> Floats:
    """The response, in idle standard deviations, at which a target is as likely as rest."""
    weights = 1 / np.bincount(labels)[labels] * np.where(labels == 0, labels.max(), 1)

    def loss(parameters: Floats) -> float:
        logits = np.column_stack([np.zeros(len(labels)), parameters[0] * (excess - parameters[1])])
        return -float(weights @ log_softmax(logits, axis=1)[np.arange(len(labels)), labels])

    return np.array(minimize(loss, [2.0, 2.5], bounds=[(0.5, 4), (1.5, 4.5)]).x[1])


def _layout(calibration: Calibration, frequencies: list[float], window_s: float) -> dict[str, Any]:
    rate = calibration.rate
    step = max(int(rate // 250), 1)
    harmonics = np.outer(frequencies, np.arange(1, len(_HARMONIC_WEIGHTS) + 1))
    usable = harmonics <= min(BAND_HZ[1], 0.45 * rate)
    # The nearest bins hold some of the response itself.
    away = np.arange(2, max(int(_NOISE_SPAN_HZ * window_s), 4) + 1) / window_s
    hertz = np.where(usable, harmonics, harmonics[:, :1])[..., None] + np.concatenate([[0], away, -away])
    return {
        "window": np.array(round(window_s * rate)),
        "step": np.array(step),
        "cycles": np.maximum(hertz, 1.0) * step / rate,
        "alpha_cycles": np.arange(*_ALPHA_HZ, 1 / window_s) * step / rate,
        "weights": usable * _HARMONIC_WEIGHTS,
    }


def _spatial(calibration: Calibration, preprocessor: Preprocessor, layout: Arrays) -> Arrays:
    """Keeps the sources with most power at the flicker frequencies, and whitens their usual noise."""
    classifier = SsvepClassifier(layout | {"unmixing": np.eye(len(calibration.channels))})
    flicker, noise, count = np.zeros(1), np.zeros(1), 0
    for windows in calibration.sample(preprocessor):
        around = classifier.spectra(windows)[0]
        around /= np.sqrt(np.mean(np.abs(around[..., 1:]) ** 2, axis=(-1, -2), keepdims=True)) + 1e-12
        side_by_side = np.moveaxis(around, 0, -2)
        flicker = flicker + len(windows) * _covariances(side_by_side[..., 0])
        noise = noise + len(windows) * _covariances(
            side_by_side[..., 1:].reshape(*side_by_side.shape[:3], -1)
        )
        count += len(windows)
    # The small ridge is for duplicate and average-referenced channels.
    noise = noise / count + 1e-6 * np.eye(noise.shape[-1])
    unmixing = eigh(flicker.mean(axis=(0, 1)), noise.mean(axis=(0, 1)))[1].T[-_MOST_SOURCES:]
    return {"unmixing": unmixing, "whiteners": inverse_root(unmixing @ noise @ unmixing.T)}


def _candidates(calibration: Calibration, options: SsvepOptions) -> Iterator[Candidate]:
    rate = calibration.rate
    frequencies = frequencies_of(calibration.labels[1:], options.frequencies, BAND_HZ, rate)
    for window_s in calibration.fitting([options.window_s] if options.window_s else WINDOWS_S):
        preprocessor = Preprocessor(
            (band_filter(BAND_HZ, rate, (2, 6)),), round(window_s * rate), int(HOP_S * rate)
        )
        layout = _layout(calibration, frequencies, window_s)
        arrays = layout | _spatial(calibration, preprocessor, layout)
        for name, learns in (("training-free", False), ("trained", True)):
            classifier = SsvepClassifier(arrays | {"learns": np.array(learns)})
            yield Candidate(f"{window_s:g} s, {name}", preprocessor, classifier)


SSVEP = Decoder(_candidates, SsvepClassifier, SsvepOptions, least_evidence_s=0.45, tolerance=1.2, skip_s=3.0)
