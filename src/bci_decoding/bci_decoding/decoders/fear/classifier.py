"""A spectrum each second, an estimate of fear from it, and the running threshold (Li 2020, Eq. 5.3)."""

import math
from collections.abc import Callable

import numpy as np

from bci_decoding.classifiers import margins
from bci_decoding.decoders.base import Arrays, Integers, Scores, WindowClassifier
from bci_decoding.features.coherence import Segments
from bci_decoding.preprocessing.windows import Floats

BAND_HZ = (16, 45)
BINS = BAND_HZ[1] - BAND_HZ[0] + 1
# Logits for each unit of the estimate, which is 0 in calm and 1 in the usual fright.
_SHARPNESS = 10.0


class RunningThreshold:
    """An estimate is an alarm if it exceeds `margin` + mean + 2 deviations of all so far, itself included.

    So the first seven can hardly be alarms, and one fright deafens it to the next. A `calm` (count, mean,
    deviation) mends both: it is the history to start from, and alarms then stay out of the history.
    """

    def __init__(self, margin: float, calm: Floats | None = None) -> None:
        count, mean, deviation = (0.0, 0.0, 0.0) if calm is None else calm
        self._margin, self._steady = margin, calm is not None
        self._sums = count * np.array([1, mean, mean**2 + deviation**2])

    def excess(self, estimate: float) -> float:
        """Positive for an alarm."""
        count, total, squares = sums = self._sums + np.array([1, estimate, estimate**2])
        mean = total / count
        spread = self._margin + 2 * math.sqrt(max(squares / count - mean**2, 0))
        if not self._steady:
            self._sums = sums
        elif estimate - mean <= spread:
            # One wild estimate far below would widen the deviation as much as a fright does.
            kept = max(estimate, self._sums[1] / self._sums[0] - 0.5)
            self._sums += np.array([1, kept, kept**2])
        return float(estimate - mean - spread)


class FearClassifier(WindowClassifier):
    """A regressor has a `margin`; a classifier's estimate is its log odds. Rows are results in order."""

    whole_windows = True
    steady_channels = False

    def __init__(self, arrays: Arrays) -> None:
        super().__init__(arrays)
        if not 1 <= arrays["stride"] <= 100:
            raise ValueError("the time between its results is too long")
        if "calm" in arrays and not 0 < arrays["calm"][0] <= 1e4:
            raise ValueError("its threshold has an impossible history")

    @property
    def stride(self) -> int:
        return int(self.arrays["stride"])

    def features(self, windows: Floats) -> Floats:
        """Channel after channel, the logarithm of Welch's spectrum at each hertz of the band."""
        spectra = Segments.of(float(self.arrays["rate"]), 0.5, bin_hz=1).spectra(windows[:, 0])
        power = np.square(np.abs(spectra[..., BAND_HZ[0] : BAND_HZ[1] + 1])).mean(axis=-2)
        return np.log(power + 1e-20).reshape(len(windows), -1)

    def fitted(self, features: Floats, labels: Integers) -> WindowClassifier:
        raise TypeError("a window's target depends on its time in the trial; see fear.fitting")

    def estimates(self, features: Floats) -> Floats:
        return margins(self.arrays, features)[:, 0]

    def scores(self, features: Floats) -> Scores:
        return self.follower(())(features)

    def follower(self, channels: tuple[str, ...]) -> Callable[[Floats], Scores]:
        if "margin" not in self.arrays:
            return lambda features: Scores.unmeasured(self.estimates(features)[:, None])
        threshold = RunningThreshold(float(self.arrays["margin"]), self.arrays.get("calm"))

        def follow(features: Floats) -> Scores:
            excess = [threshold.excess(estimate) for estimate in self.estimates(features)]
            return Scores.unmeasured(_SHARPNESS * np.array(excess)[:, None])

        return follow
