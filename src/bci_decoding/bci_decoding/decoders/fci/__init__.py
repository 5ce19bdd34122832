"""`fci`: time-domain EMG features and gradient boosting (Zhu et al. 2021)."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any

import numpy as np
import scipy  # It loads scipy.signal on first use, which spares a live node a second.
from pydantic import Field, field_validator

from bci_core.recording import Recording
from bci_core.settings import Settings
from bci_decoding.classifiers.balance import balanced_rows
from bci_decoding.decoders import Decoder, PaperScores
from bci_decoding.decoders.base import Arrays, Candidate, Integers, Scores, WindowClassifier, loudness
from bci_decoding.decoders.fci.boosting import BoostedTrees, gradient_boosting, tree_arrays
from bci_decoding.decoders.fci.features import ELECTED, FEATURES, emg_features
from bci_decoding.preprocessing.filters import Band, existing_band, mains_notches
from bci_decoding.preprocessing.windows import Floats, Preprocessor
from bci_decoding.training.calibration import Calibration, calibration_of, known_trials


class FciOptions(Settings):
    window_s: float = Field(default=0.2, ge=0.1, le=4, description="The window in seconds.")
    hop_s: float = Field(default=0.05, ge=0.01, le=0.1, description="Seconds from one window to the next.")
    band_hz: Band = Field(default=(10, 450), description="The pass band, as far as it exists.")
    features: tuple[str, ...] = Field(
        default=ELECTED, min_length=1, description=f"Some of {', '.join(FEATURES)}, or all."
    )
    examples: int = Field(default=320, ge=20, le=100_000, description="Windows learnt of each label.")
    compare: bool = Field(default=True, description="Have evaluate compare classifiers and feature sets.")

    @field_validator("features", mode="before")
    @classmethod
    def _known(cls, given: Any) -> Any:
        if not isinstance(given, str | list | tuple):
            return given
        names = [
            str(name).strip().upper() for name in (given.split(",") if isinstance(given, str) else given)
        ]
        if names == ["ALL"]:
            return tuple(FEATURES)
        if not set(names) <= set(FEATURES):
            raise ValueError(f"choose from {', '.join(FEATURES)}, or all")
        return tuple(dict.fromkeys(names))


class FciClassifier(WindowClassifier):
    """`features` holds places in `FEATURES`."""

    def __init__(self, arrays: Arrays) -> None:
        super().__init__(arrays)
        self._names = [list(FEATURES)[place] for place in arrays["features"]]

    def features(self, windows: Floats) -> Floats:
        return emg_features(windows[:, 0], self._names)

    def activity(self, features: Floats, labels: Integers) -> Floats:
        return loudness(np.abs(features), labels)

    def fitted(self, features: Floats, labels: Integers) -> WindowClassifier:
        rows = balanced_rows(labels, int(self.arrays["examples"]))
        return FciClassifier(self.arrays | tree_arrays(gradient_boosting().fit(features[rows], labels[rows])))

    def scores(self, features: Floats) -> Scores:
        return Scores.unmeasured(self._trees.logits(features))

    @cached_property
    def _trees(self) -> BoostedTrees:
        return BoostedTrees(self.arrays)


def _candidate(calibration: Calibration, options: FciOptions) -> Candidate:
    rate = calibration.rate
    band_hz = existing_band(options.band_hz, rate)
    band = scipy.signal.butter(2, band_hz, "bandpass", fs=rate, output="sos")
    sections = [band, *mains_notches(band_hz[1], rate)]
    (window_s,) = calibration.fitting([options.window_s])
    preprocessor = Preprocessor(
        (np.concatenate(sections),), round(window_s * rate), max(int(options.hop_s * rate), 1)
    )
    places = [list(FEATURES).index(name) for name in options.features]
    classifier = FciClassifier({"features": np.array(places), "examples": np.array(options.examples)})
    return Candidate(
        f"{window_s:g} s of {', '.join(options.features)}, gradient boosting", preprocessor, classifier
    )


def _candidates(calibration: Calibration, options: FciOptions) -> Iterator[Candidate]:
    yield _candidate(calibration, options)


def _compare(
    recordings: Sequence[Recording],
    test: Sequence[Recording],
    unlabelled_rest: bool,
    skip_s: float,
    options: FciOptions,
) -> PaperScores:
    if not options.compare:
        return PaperScores()
    from bci_decoding.decoders.fci.comparison import paper_scores

    calibration = calibration_of(recordings, unlabelled_rest)
    candidate = _candidate(calibration, options.model_copy(update={"features": tuple(FEATURES)}))
    held_out = known_trials(test, calibration.labels, unlabelled_rest)
    if test and not held_out:
        return PaperScores()
    return paper_scores(calibration, candidate, held_out, skip_s)


FCI = Decoder(
    _candidates,
    FciClassifier,
    FciOptions,
    least_evidence_s=0.19,
    tolerance=1.0,
    skip_s=1.0,
    compare=_compare,
    facial=True,
)
