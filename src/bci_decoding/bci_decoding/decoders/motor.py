"""`motor`: the sensorimotor mu and beta rhythms in the tangent space (Barachant et al. 2012)."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np
from pydantic import Field

from bci_core.errors import BciError
from bci_core.settings import Settings
from bci_decoding.decoders import Decoder
from bci_decoding.decoders.base import Candidate, Integers, Scores, WindowClassifier, check_range
from bci_decoding.decoders.gestures import GestureClassifier
from bci_decoding.features.matrices import inverse_root, typical_covariance
from bci_decoding.preprocessing.filters import band_filter, existing_band
from bci_decoding.preprocessing.montage import eeg_rows
from bci_decoding.preprocessing.windows import Floats, Preprocessor
from bci_decoding.training.calibration import Calibration

# Nothing slower is used: a look towards the cue would give the side away, and is no movement of the arm.
_BANDS_HZ = ((8.0, 13.0), (13.0, 30.0))
_CHANNELS = tuple(f"{row}{place}" for row in ("FC", "C", "CP") for place in "531z246")
_WINDOWS_S = (1.0, 2.0)
_HOP_S = 0.1
_FLOOR = 0.05
_PENALTY = 0.05


class MotorOptions(Settings):
    window_s: float | None = Field(
        default=None, ge=0.5, le=4, description="The window in seconds, instead of choosing one."
    )


class MotorClassifier(WindowClassifier):
    """Logistic regression. The outlier score is the distance from the calibration's typical covariance."""

    whole_windows = True

    def check(self, shape: tuple[int, ...]) -> None:
        check_range(self.arrays, "steps", 0, 0)

    def features(self, windows: Floats) -> Floats:
        return self._gestures.features(windows)

    def fitted(self, features: Floats, labels: Integers) -> WindowClassifier:
        from sklearn.linear_model import LogisticRegression

        centre = features.mean(axis=0, dtype=np.float64)
        regression = LogisticRegression(C=_PENALTY, class_weight="balanced", max_iter=500)
        regression.fit(features - centre, labels)
        learnt = {"centre": centre, "weights": regression.coef_.T, "biases": regression.intercept_}
        return MotorClassifier(self.arrays | learnt)

    def scores(self, features: Floats) -> Scores:
        offsets = features - self.arrays["centre"]
        logits = Scores.unmeasured(offsets @ self.arrays["weights"] + self.arrays["biases"]).logits
        return Scores(logits, np.linalg.norm(offsets, axis=1, keepdims=True))

    @cached_property
    def _gestures(self) -> GestureClassifier:
        return GestureClassifier(self.arrays)


def _unmixing(calibration: Calibration, preprocessor: Preprocessor, rows: list[int]) -> Floats:
    """(bands, rows, channels): picks `rows`, and whitens them by their typical covariance."""
    picked = (windows[:, :, rows] for windows in calibration.sample(preprocessor))
    shape, power = typical_covariance(picked, len(rows))
    # The ridge is for duplicate and average-referenced channels, which leave directions with no signal.
    typical = (shape + 1e-3 * np.eye(len(rows))) * power
    return inverse_root(typical) @ np.eye(len(calibration.channels))[rows]


def _candidates(calibration: Calibration, options: MotorOptions) -> Iterator[Candidate]:
    rate, rows = calibration.rate, eeg_rows(_CHANNELS, calibration.recordings[0].info, "motor")
    if len(rows) < 2:
        raise BciError("motor needs two EEG channels or more, best around C3 and C4; for EMG, take emg")
    filters = tuple(band_filter(existing_band(band, rate), rate, (4, 4)) for band in _BANDS_HZ)
    for window_s in calibration.fitting([options.window_s] if options.window_s else _WINDOWS_S):
        preprocessor = Preprocessor(filters, round(window_s * rate), int(_HOP_S * rate))
        arrays = {
            "unmixing": _unmixing(calibration, preprocessor, rows),
            "floors": np.full(len(filters), _FLOOR),
            "steps": np.array(0),
        }
        yield Candidate(
            f"{window_s:g} s of mu and beta on {len(rows)} channels", preprocessor, MotorClassifier(arrays)
        )


MOTOR = Decoder(_candidates, MotorClassifier, MotorOptions, least_evidence_s=0.3, tolerance=1.1, skip_s=2.0)
