"""A decoder for EMG: the loudness of each channel, and the nearest gesture's mean."""

from collections.abc import Iterator

import numpy as np
from pydantic import Field

from bci_core.settings import Settings
from bci_decoding.decoders import Decoder
from bci_decoding.decoders.base import Candidate, Integers, Scores, WindowClassifier, loudness
from bci_decoding.preprocessing.filters import band_filter
from bci_decoding.preprocessing.windows import Floats, Preprocessor
from bci_decoding.training.calibration import Calibration


class Options(Settings):
    window_s: float = Field(0.2, ge=0.05, le=2, description="The window's length.")


class NearestMean(WindowClassifier):
    """All that it has learnt is in `arrays`, which the model file stores."""

    def features(self, windows: Floats) -> Floats:
        return np.log(windows[:, 0].var(axis=-1) + 1e-6)

    def activity(self, features: Floats, labels: Integers) -> Floats:
        return loudness(np.exp(features), labels)

    def fitted(self, features: Floats, labels: Integers) -> "NearestMean":
        means = np.array([features[labels == label].mean(axis=0) for label in range(labels.max() + 1)])
        return NearestMean({"means": means, "spread": (features - means[labels]).std(axis=0) + 1e-3})

    def scores(self, features: Floats) -> Scores:
        offsets = (features[:, None] - self.arrays["means"]) / self.arrays["spread"]
        distances = np.linalg.norm(offsets, axis=-1)
        return Scores(logits=-(distances**2) / 2, outlier_score=distances.min(axis=1, keepdims=True))


def candidates(calibration: Calibration, options: Options) -> Iterator[Candidate]:
    rate = calibration.rate
    filters = (band_filter((20, 0.45 * rate), rate),)
    preprocessor = Preprocessor(filters, window=round(options.window_s * rate), hop=round(0.05 * rate))
    yield Candidate("loudness", preprocessor, NearestMean({}))


LOUDNESS = Decoder(candidates, NearestMean, Options)
