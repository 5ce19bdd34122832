"""`it-cca`: canonical correlation with the person's own mean response (Li 2020, section 3.6.2).

A self-paced window begins at any phase of the flicker, and a plain mean of such windows is zero. So they are
brought into phase before the mean, and a window is compared with the template at several phases.
"""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from bci_decoding.decoders.base import Candidate, Integers, WindowClassifier
from bci_decoding.decoders.ssvep.correlation import basis, canonical_correlations, whitener
from bci_decoding.decoders.ssvep.paced import (
    PacedClassifier,
    PacedOptions,
    learn_thresholds,
    paced_decoder,
    set_up,
    some_rows,
    threshold_logits,
)
from bci_decoding.preprocessing.windows import Floats
from bci_decoding.training.calibration import Calibration

_PHASES = 4
_MOST_WINDOWS = 600


class ItCca(PacedClassifier):
    """`templates` is (targets, phases, channels, samples), one slowest cycle shorter than a window."""

    def features(self, windows: Floats) -> Floats:
        return self.thinned(windows)[:, 0].reshape(len(windows), -1)

    def fitted(self, features: Floats, labels: Integers) -> WindowClassifier:
        windows = features.reshape(len(features), -1, self.samples)
        templates = [
            self._template(windows[labels == label].astype(np.float64), cycles)
            for label, cycles in enumerate(self.arrays["cycles"], 1)
        ]
        classifier = ItCca(self.arrays | {"templates": np.array(templates)})
        rows = some_rows(labels, _MOST_WINDOWS)
        return ItCca(
            classifier.arrays | learn_thresholds(classifier.correlations(features[rows]), labels[rows])
        )

    def logits(self, features: Floats) -> Floats:
        return threshold_logits(self.correlations(features), self.arrays)

    def correlations(self, features: Floats) -> Floats:
        windows = features.reshape(len(features), -1, self.samples)[..., -self._bases.shape[-1] :]
        return canonical_correlations(windows, self._bases).reshape(len(windows), -1, _PHASES).max(axis=2)

    @cached_property
    def _bases(self) -> Floats:
        templates = self.arrays["templates"]
        return basis(templates.reshape(-1, *templates.shape[2:]))

    def _template(self, windows: Floats, cycles: float) -> Floats:
        length = self.samples - min(int(np.ceil(1 / self.arrays["cycles"].min())), self.samples // 2)
        responses = windows @ np.exp(-2j * np.pi * cycles * np.arange(self.samples)) @ whitener(windows)
        strongest = np.linalg.eigh(responses.T @ responses.conj())[1][:, -1]
        turns = np.angle(responses @ strongest.conj()) / (2 * np.pi)
        phases = []
        for phase in range(_PHASES):
            starts = np.minimum(np.round((phase / _PHASES - turns) % 1 / cycles), self.samples - length)
            cut = [w[:, start : start + length] for w, start in zip(windows, starts.astype(int), strict=True)]
            phases.append(np.mean(cut, axis=0))
        return np.array(phases)


def _candidates(calibration: Calibration, options: PacedOptions) -> Iterator[Candidate]:
    name, preprocessor, arrays = set_up(calibration, options)
    yield Candidate(name, preprocessor, ItCca(arrays))


IT_CCA = paced_decoder(_candidates, ItCca, PacedOptions)
