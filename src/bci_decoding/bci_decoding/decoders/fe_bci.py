"""`fe-bci`: NA-MEMD cleaning, wavelet features and a small network (Li et al. 2018)."""

import warnings
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, Literal

import numpy as np
import pywt
from pydantic import Field
from scipy.special import expit

from bci_core.recording import Recording
from bci_core.settings import Settings
from bci_decoding.classifiers.balance import balanced_rows
from bci_decoding.decoders import Decoder, PaperScores
from bci_decoding.decoders.base import (
    Arrays,
    Candidate,
    Integers,
    Scores,
    WindowClassifier,
    check_range,
    loudness,
)
from bci_decoding.features.entropy import MUSCLE_ENTROPY, sample_entropy
from bci_decoding.features.memd import na_memd
from bci_decoding.preprocessing.filters import Band, band_filter, existing_band
from bci_decoding.preprocessing.montage import nearest_rows
from bci_decoding.preprocessing.resampling import resampled
from bci_decoding.preprocessing.windows import Floats, Preprocessor
from bci_decoding.training.calibration import Calibration, calibration_of, known_trials

RATE = 250.0
_CHANNELS = ("FC5", "FC6", "C3", "C4")
_WINDOWS_S = (0.2, 0.5, 1.0, 1.5, 2.0, 2.5)
_LONGEST_S = 4.0
_HOP_S = 0.05
_LEVELS = 5
_THETA_AND_ALPHA = (5, 4)
DIRECTIONS, MOST_SIFTS = 16, 8
_EXAMPLES = 400


class FeBciOptions(Settings):
    window_s: float | None = Field(
        default=None, ge=0.2, le=_LONGEST_S, description="The window in seconds, instead of one that fits."
    )
    every_s: float = Field(default=0.5, ge=0.1, le=2, description="Seconds between results of the cleaning.")
    band_hz: Band = Field(default=(3, 30), description="The pass band.")
    entropy: float = Field(
        default=MUSCLE_ENTROPY, gt=0, le=100, description="Components of higher sample entropy are dropped."
    )
    muscle: Literal["auto", "drop", "keep"] = Field(
        default="auto", description="drop is the paper's way; auto keeps muscle where nothing else works."
    )
    hidden: int = Field(default=20, ge=1, le=1000, description="Hidden units of the network.")
    compare: bool = Field(default=True, description="Have evaluate compare channels and features.")


def without_muscle(window: Floats, threshold: float = MUSCLE_ENTROPY) -> Floats:
    """(channels, samples), summed from the components whose sample entropy is within `threshold`.

    The tolerance is the channel's. With each component's own, alpha would count as muscle.
    """
    components = na_memd(window, directions=DIRECTIONS, most_sifts=MOST_SIFTS)
    entropies = sample_entropy(components, deviation=window.std(axis=-1))
    return (components * (entropies <= threshold)[..., None]).sum(axis=0)


def wavelet_features(windows: Floats, levels: Sequence[int] = _THETA_AND_ALPHA) -> Floats:
    """(windows, channels, samples) to the energy and variance of db3 details (Eqs. 7 to 9)."""
    # Level by level, because wavedec warns of windows under 0.64 s.
    details = {}
    for level in range(1, _LEVELS + 1):
        windows, details[level] = pywt.dwt(windows, "db3")
    energies = [np.square(details[level]).sum(axis=-1) for level in levels]
    return np.concatenate([*energies, *(details[level].var(axis=-1) for level in levels)], axis=1)


class FeBciClassifier(WindowClassifier):
    """It takes `samples` at 250 Hz of the channels in `rows`. Without `entropy`, muscle stays in."""

    def __init__(self, arrays: Arrays) -> None:
        super().__init__(arrays)
        if arrays["samples"] > _LONGEST_S * RATE or not 1 <= arrays["stride"] <= _LONGEST_S / _HOP_S:
            raise ValueError("its window, or the time between its results, is too long")

    @property
    def stride(self) -> int:
        return int(self.arrays["stride"])

    def check(self, shape: tuple[int, ...]) -> None:
        check_range(self.arrays, "samples", 1, _LONGEST_S * RATE)
        check_range(self.arrays, "rows", 0, shape[1] - 1)

    def features(self, windows: Floats) -> Floats:
        chosen = resampled(windows[:, 0, self.arrays["rows"]], int(self.arrays["samples"]))
        if "entropy" in self.arrays:
            chosen = np.array([without_muscle(window, float(self.arrays["entropy"])) for window in chosen])
        return wavelet_features(chosen, self.arrays["levels"].tolist())

    def activity(self, features: Floats, labels: Integers) -> Floats:
        return loudness(features, labels)

    def fitted(self, features: Floats, labels: Integers) -> WindowClassifier:
        from sklearn.exceptions import ConvergenceWarning
        from sklearn.neural_network import MLPClassifier

        rows = balanced_rows(labels, _EXAMPLES)
        inputs = _logarithms(features[rows])
        mean, deviation = inputs.mean(axis=0), inputs.std(axis=0) + 1e-6
        network = MLPClassifier(
            (int(self.arrays["hidden"]),),
            "logistic",
            solver="sgd",
            learning_rate_init=0.1,
            nesterovs_momentum=False,
            alpha=0.1,
            max_iter=150,
            random_state=0,
        )
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", ConvergenceWarning)
            network.fit((inputs - mean) / deviation, labels[rows])
        learnt = {"mean": mean, "deviation": deviation}
        for layer, weights, biases in zip(
            ("inner", "outer"), network.coefs_, network.intercepts_, strict=True
        ):
            learnt |= {f"{layer}_weights": weights, f"{layer}_biases": biases}
        return FeBciClassifier(self.arrays | learnt)

    def scores(self, features: Floats) -> Scores:
        arrays = self.arrays
        inputs = (_logarithms(features) - arrays["mean"]) / arrays["deviation"]
        hidden = expit(inputs @ arrays["inner_weights"] + arrays["inner_biases"])
        return Scores.unmeasured(hidden @ arrays["outer_weights"] + arrays["outer_biases"])


def _logarithms(features: Floats) -> Floats:
    return np.log(features.astype(np.float64) + 1e-6)


def _candidates(calibration: Calibration, options: FeBciOptions) -> Iterator[Candidate]:
    """The paper's method. On EMG electrodes, or where cleaning leaves too little, the same without it."""
    info = calibration.recordings[0].info
    cleans = options.muscle == "drop" or (options.muscle == "auto" and "eeg" in info.kinds)
    if cleans:
        rows = nearest_rows(_CHANNELS, info, "fe-bci", most=len(_CHANNELS))
        own = {"rows": rows, "levels": _THETA_AND_ALPHA, "entropy": options.entropy}
        yield _candidate(
            "theta and alpha without muscle", calibration, options, options.band_hz, _WINDOWS_S, own
        )
    if options.muscle != "drop":
        own = {"rows": range(len(info.names)), "levels": range(1, _LEVELS + 1)}
        band_hz = (options.band_hz[0], 0.44 * RATE)
        kept = _candidate("all levels with muscle kept", calibration, options, band_hz, _WINDOWS_S[:2], own)
        yield replace(kept, fallback=cleans)


def _candidate(
    name: str,
    calibration: Calibration,
    options: FeBciOptions,
    band_hz: tuple[float, float],
    windows_s: tuple[float, ...],
    own: dict[str, Any],
) -> Candidate:
    rate = calibration.rate
    window_s = calibration.fitting([options.window_s] if options.window_s else windows_s)[-1]
    band = band_filter(existing_band(band_hz, rate), rate, (4, 4))
    preprocessor = Preprocessor((band,), round(window_s * rate), max(round(_HOP_S * rate), 1))
    # Only the cleaning is too slow for every hop.
    every_s = options.every_s if "entropy" in own else 0
    stride = max(int(every_s * rate / preprocessor.hop + 1e-9), 1)
    arrays = own | {"samples": round(window_s * RATE), "stride": stride, "hidden": options.hidden}
    classifier = FeBciClassifier({key: np.array(value) for key, value in arrays.items()})
    return Candidate(f"{window_s:g} s of {name}", preprocessor, classifier)


def _compare(
    recordings: Sequence[Recording],
    test: Sequence[Recording],
    unlabelled_rest: bool,
    skip_s: float,
    options: FeBciOptions,
) -> PaperScores:
    if not options.compare:
        return PaperScores()
    from bci_decoding.decoders.fe_bci_comparison import compare

    calibration = calibration_of(recordings, unlabelled_rest)
    held_out = known_trials(test, calibration.labels, unlabelled_rest)
    if test and not held_out:
        return PaperScores()
    rows = list(nearest_rows(_CHANNELS, calibration.recordings[0].info, "fe-bci", most=len(_CHANNELS)))
    first, *others = (
        PaperScores(
            f"balanced accuracy of single held-out windows, by channels and features; {candidate.name}",
            compare(calibration, candidate, rows, held_out, skip_s),
        )
        for candidate in _candidates(calibration, options)
    )
    return replace(first, further={"comparison_with_muscle": others[0]} if others else {})


FE_BCI = Decoder(
    _candidates,
    FeBciClassifier,
    FeBciOptions,
    least_evidence_s=0.19,
    tolerance=1.0,
    skip_s=0.25,
    compare=_compare,
    facial=True,
)
