"""`svm`, `psd-svm` and `cca-svm`: a quadratic SVM on samples, spectra or correlations (Li 2020, 3.6.3)."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np
from pydantic import Field
from scipy.signal import periodogram

from bci_decoding.decoders import Decoder
from bci_decoding.decoders.base import Candidate, Integers, WindowClassifier
from bci_decoding.decoders.ssvep.bank import PLAIN_BAND_HZ
from bci_decoding.decoders.ssvep.correlation import canonical_correlations, references
from bci_decoding.decoders.ssvep.paced import PacedClassifier, PacedOptions, paced_decoder, set_up, some_rows
from bci_decoding.preprocessing.windows import Floats
from bci_decoding.training.calibration import Calibration

_ALPHA_HZ = (8.0, 10.0)
_HARMONICS = 3
_MOST_WINDOWS = 1500
_SAMPLES_RATE = 120


class SvmOptions(PacedOptions):
    penalty: float = Field(default=1.0, gt=0, le=1e6, description="The SVM's C: the lower, the smoother.")


class QuadraticSvm(PacedClassifier):
    """Each label against the others, with the kernel (1 + x·y / features)² on standardised features."""

    def fitted(self, features: Floats, labels: Integers) -> WindowClassifier:
        from sklearn.svm import SVC

        rows = some_rows(labels, _MOST_WINDOWS)
        features, labels = features[rows].astype(np.float64), labels[rows]
        centre, scale = features.mean(axis=0), features.std(axis=0) + 1e-12
        vectors = ((features - centre) / scale).astype(np.float32)
        gram = _kernel(vectors, vectors)
        count = len(self.arrays["cycles"]) + 1
        weights, offsets = np.zeros((len(rows), count)), np.full(count, -1e3)
        for label in np.unique(labels):
            machine = SVC(C=float(self.arrays["penalty"]), kernel="precomputed", class_weight="balanced")
            machine.fit(gram, labels == label)
            weights[machine.support_, label], offsets[label] = machine.dual_coef_[0], machine.intercept_[0]
        used = weights.any(axis=1)
        learnt = {"vectors": vectors[used], "weights": weights[used], "offsets": offsets}
        return type(self)(self.arrays | learnt | {"centre": centre, "scale": scale})

    def logits(self, features: Floats) -> Floats:
        arrays = self.arrays
        standard = ((features - arrays["centre"]) / arrays["scale"]).astype(np.float32)
        # Training can only soften logits, so they start out sharp.
        return 16 * (_kernel(standard, arrays["vectors"]) @ arrays["weights"] + arrays["offsets"])


class SampleSvm(QuadraticSvm):
    def features(self, windows: Floats) -> Floats:
        """Little is left above 45 Hz, so about 125 samples a second hold it all."""
        step = max(int(self.arrays["rate"] // _SAMPLES_RATE), 1)
        return self.thinned(windows)[:, 0, :, ::step].reshape(len(windows), -1)


class PsdSvm(QuadraticSvm):
    def features(self, windows: Floats) -> Floats:
        """The logarithm of each channel's power spectral density, within the filter's band."""
        hertz, density = periodogram(self.thinned(windows)[:, 0], float(self.arrays["rate"]), "hann")
        inside = (PLAIN_BAND_HZ[0] <= hertz) & (hertz <= PLAIN_BAND_HZ[1])
        return np.log(density[..., inside] + 1e-12).reshape(len(windows), -1)


class CcaSvm(QuadraticSvm):
    @cached_property
    def _references(self) -> Floats:
        harmonics = np.outer(self.arrays["cycles"], np.arange(1, _HARMONICS + 1)).ravel()
        return references(np.concatenate([harmonics, _ALPHA_HZ / self.arrays["rate"]]), 1, self.samples)

    def features(self, windows: Floats) -> Floats:
        """Eqs. 3.5 to 3.7: a correlation for each harmonic of each target, and two for the alpha band."""
        return canonical_correlations(self.thinned(windows)[:, 0], self._references)


def _kernel(first: np.ndarray, second: np.ndarray) -> Floats:
    return (1 + (first @ second.T).astype(np.float64) / first.shape[1]) ** 2


def _decoder(classifier: type[QuadraticSvm]) -> Decoder:
    def candidates(calibration: Calibration, options: SvmOptions) -> Iterator[Candidate]:
        name, preprocessor, arrays = set_up(calibration, options)
        yield Candidate(name, preprocessor, classifier(arrays | {"penalty": np.array(options.penalty)}))

    return paced_decoder(candidates, classifier, SvmOptions)


SVM, PSD_SVM, CCA_SVM = _decoder(SampleSvm), _decoder(PsdSvm), _decoder(CcaSvm)
