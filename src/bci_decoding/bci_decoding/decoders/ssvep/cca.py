"""`cca` and `fbcca`: canonical correlation with sines and cosines, and a threshold for rest.

Li 2020, sections 2.4 and 3.6.1; the filter bank is that of Chen et al. 2015.
"""

from collections.abc import Iterator
from functools import cached_property

import numpy as np
from pydantic import Field

from bci_decoding.decoders.base import Candidate, Integers, WindowClassifier, check_range
from bci_decoding.decoders.ssvep.bank import band_weights
from bci_decoding.decoders.ssvep.correlation import canonical_correlations, references
from bci_decoding.decoders.ssvep.paced import (
    PacedClassifier,
    PacedOptions,
    learn_thresholds,
    paced_decoder,
    set_up,
    threshold_logits,
)
from bci_decoding.preprocessing.windows import Floats
from bci_decoding.training.calibration import Calibration

_MOST_HARMONICS = 10
_NEIGHBOUR_BINS = (-3.0, -2.0, -1.5, 1.5, 2.0, 3.0)
_NOISE_BAND_HZ = 41.0
# In `spread`s above the neighbours: where a target becomes likelier than rest, and where evidence begins.
_LIKELIER, _EVIDENT = 0.5, 1.0


class CcaOptions(PacedOptions):
    harmonics: int = Field(default=3, ge=1, le=_MOST_HARMONICS, description="Harmonics in each reference.")
    trained: bool = Field(default=True, description="Learn the thresholds, if there are trials of rest.")


class FbccaOptions(CcaOptions):
    harmonics: int = Field(default=5, ge=1, le=_MOST_HARMONICS, description="Harmonics in each reference.")
    bands: int = Field(default=5, ge=1, le=10, description="Bands of the filter bank.")


class Cca(PacedClassifier):
    """A feature row is each target's correlation. Untrained, those of its `neighbours` follow.

    They are frequencies just beside the target's, and show what this very window gives without a flicker.
    """

    @cached_property
    def _references(self) -> Floats:
        cycles = self.arrays["cycles"]
        beside = np.abs(cycles + self.arrays["neighbours"][:, None])
        return references(np.concatenate([cycles, *beside]), int(self.arrays["harmonics"]), self.samples)

    def check(self, shape: tuple[int, ...]) -> None:
        super().check(shape)
        check_range(self.arrays, "harmonics", 1, _MOST_HARMONICS)

    def features(self, windows: Floats) -> Floats:
        correlations = canonical_correlations(self.thinned(windows), self._references)
        return np.sqrt(band_weights(windows.shape[1]) @ correlations**2)

    def fitted(self, features: Floats, labels: Integers) -> WindowClassifier:
        if len(self.arrays["neighbours"]):
            return self
        return Cca(self.arrays | learn_thresholds(features, labels))

    def logits(self, features: Floats) -> Floats:
        if not len(self.arrays["neighbours"]):
            return threshold_logits(features, self.arrays)
        correlations = features.reshape(len(features), -1, len(self.arrays["cycles"]))
        own, spread = correlations[:, 0], self.arrays["spread"]
        beside = correlations[np.arange(len(own)), 1:, own.argmax(axis=1)].mean(axis=1)
        best = own.max(axis=1)
        rest = np.clip(best - 1e-3 * spread, beside + _LIKELIER * spread, beside + _EVIDENT * spread)
        return 3 * np.column_stack([rest, own]) / spread


def _candidates(calibration: Calibration, options: CcaOptions) -> Iterator[Candidate]:
    bands = options.bands if isinstance(options, FbccaOptions) else None
    name, preprocessor, arrays = set_up(calibration, options, bands)
    trained = options.trained and calibration.has_rest
    bins = np.array(() if trained else _NEIGHBOUR_BINS)
    arrays |= {
        "harmonics": np.array(options.harmonics),
        "neighbours": bins * arrays["step"] / preprocessor.window,
        # The standard deviation of a correlation with noise: one over the root of its degrees of freedom.
        "spread": np.array((2 * _NOISE_BAND_HZ * options.window_s) ** -0.5),
    }
    yield Candidate(name if trained else f"untrained, {name}", preprocessor, Cca(arrays))


CCA = paced_decoder(_candidates, Cca, CcaOptions, needs_rest=False)
FBCCA = paced_decoder(_candidates, Cca, FbccaOptions, needs_rest=False)
