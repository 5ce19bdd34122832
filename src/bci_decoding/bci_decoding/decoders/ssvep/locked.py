"""What a stimulus-locked decoder's file provides."""

from abc import abstractmethod
from collections.abc import Iterator, Sequence

import numpy as np
from pydantic import Field
from scipy.special import softmax

from bci_core.errors import BciError
from bci_decoding.decoders.base import (
    Arrays,
    Candidate,
    Integers,
    Scores,
    WindowClassifier,
    check_range,
    check_shapes,
)
from bci_decoding.decoders.ssvep.bank import filter_bank, find_hum, hum_text
from bci_decoding.decoders.ssvep.correlation import whitener
from bci_decoding.decoders.ssvep.targets import TargetOptions
from bci_decoding.preprocessing.windows import Floats, Preprocessor
from bci_decoding.training.calibration import Calibration

SHORTEST_S = 0.2
_BANDS = (5, 3)
_LONGEST_S = 5.0
_HOP_S = 0.04
_LOWEST_HZ = 8.0
_NO_REST = -1e6


class LockedOptions(TargetOptions):
    window_s: float | None = Field(
        default=None, ge=SHORTEST_S, le=8, description="Seconds used after the latency; else the whole trial."
    )
    latency_s: float = Field(default=0.14, ge=0, le=1, description="Seconds skipped after the onset.")
    early_stop: bool = Field(default=False, description="Decide as soon as the evidence suffices.")
    confidence: float = Field(default=0.9, gt=0, lt=1, description="The probability that a command takes.")


class BankOptions(LockedOptions):
    bands: int | None = Field(
        default=None, ge=1, le=10, description="Bands of the bank, instead of choosing."
    )
    levelled: bool | None = Field(
        default=None, description="Whether to make the training trials equally loud, instead of choosing."
    )


class LockedClassifier(WindowClassifier):
    """A window begins at the stimulus onset, and may end early. The response begins after `latency` samples.

    Training adds an entry for each of the `stops`, the lengths at which a decision may fall: a `gain` from
    similarity to logit, the `idle` similarity at which rest is as likely, and the `floor` of a command.
    One that `learns_whole_trials` is fitted on all of each trial, however short its `window`.
    """

    learns_whole_trials = False

    @abstractmethod
    def similarities(self, windows: Floats) -> Floats:
        """(trials, bands, channels, samples) to (trials, targets). Target 0 is label 1."""

    @abstractmethod
    def fitted(self, features: Floats, labels: Integers) -> "LockedClassifier":
        """A copy that has learnt these whole windows. Those of rest, label 0, are not among them."""

    def check(self, shape: tuple[int, ...]) -> None:
        stops = self.arrays["stops"]
        check_shapes(self.arrays, early_stop=(), has_rest=(), confidence=())
        check_range(self.arrays, "stops", int(self.arrays["latency"]) + 1, shape[-1])
        if stops.dtype.kind != "i" or (np.diff(stops) < 0).any():
            raise ValueError("its stops are not rising numbers of samples")

    def features(self, windows: Floats) -> Floats:
        return windows

    def scores(self, features: Floats) -> Scores:
        """The outlier score is above 1 where the best target is too dissimilar or improbable."""
        return self.scores_of(self.similarities(features), features.shape[-1])

    def scores_of(self, similarities: Floats, samples: int) -> Scores:
        stops = self.arrays["stops"]
        gain, idle, floor = (np.interp(samples, stops, self.arrays[n]) for n in ("gain", "idle", "floor"))
        rest = np.full(len(similarities), idle if self.arrays["has_rest"] else _NO_REST)
        best = np.maximum(similarities.max(axis=1, keepdims=True), 1e-6)
        logits = gain * np.column_stack([rest, similarities])
        doubt = (1 - softmax(logits, axis=1).max(axis=1)) / (1 - self.arrays["confidence"])
        return Scores(logits, np.column_stack([floor / best, doubt]))

    def looks(self, samples: int) -> list[int]:
        """The lengths at which to judge a stimulus of `samples`. One too short to judge is a bare marker."""
        stops = self.arrays["stops"].tolist()
        last = min(samples, stops[-1]) if samples >= stops[0] else stops[-1]
        return [*(stop for stop in stops if stop < last and self.arrays["early_stop"]), last]


def first_decisions(scores: Sequence[Scores], looks: Sequence[int]) -> tuple[Integers, Integers, Integers]:
    """Each trial's label, whether it is accepted, and its length: at the first look that suffices."""
    labels = np.array([own.logits.argmax(axis=1) for own in scores])
    accepted = np.array([own.outlier_score.max(axis=1) <= 1 for own in scores]) & (labels > 0)
    look, trial = np.where(accepted.any(axis=0), accepted.argmax(axis=0), -1), np.arange(labels.shape[1])
    return labels[look, trial], accepted[look, trial], np.array(looks)[look]


def trial_samples(calibration: Calibration) -> int:
    """The length of the usual trial."""
    durations = [trial.duration for recording in calibration.recordings for trial in recording.events]
    return round(float(np.median(durations)) * calibration.rate)


def locked_candidates(
    calibration: Calibration,
    options: LockedOptions,
    variants: Sequence[tuple[str, type[LockedClassifier], Arrays]],
    bands: Sequence[int],
) -> Iterator[Candidate]:
    """Each variant with a filter bank of each size."""
    rate, hum = calibration.rate, find_hum(calibration.recordings)
    trial, latency = trial_samples(calibration), round(options.latency_s * rate)
    needed = latency + round((options.window_s or SHORTEST_S) * rate)
    if needed > trial:
        raise BciError(
            f"trials last {trial / rate:.3g} s, and latency and window take {needed / rate:.3g} s; "
            "record longer trials, or lower --option window_s or latency_s"
        )
    window = needed if options.window_s else min(trial, round(_LONGEST_S * rate))
    span = {"latency": np.array(latency), "window": np.array(window)}
    for count in bands:
        preprocessor = Preprocessor(
            filter_bank(rate, hum, _LOWEST_HZ, count), window, max(int(_HOP_S * rate), 1)
        )
        period = f"{latency / rate:.2f} to {window / rate:.2f} s"
        told = f"bands: {len(preprocessor.filters)}, {period}, {hum_text(hum)}"
        for name, kind, arrays in variants:
            yield Candidate(f"{name}, {told}", preprocessor, kind(arrays | span))


def bank_candidates(
    calibration: Calibration,
    options: BankOptions,
    variants: Sequence[tuple[str, type[LockedClassifier], Arrays]],
) -> Iterator[Candidate]:
    """The published setting first, and then the others that `options` leave open."""
    levellings = (False, True) if options.levelled is None else (options.levelled,)
    each = [
        (name + ", levelled" * levelling, kind, arrays | {"levelled": np.array(levelling)})
        for name, kind, arrays in variants
        for levelling in levellings
    ]
    return locked_candidates(calibration, options, each, [options.bands] if options.bands else _BANDS)


def levelled(windows: Floats) -> Floats:
    """Every trial equally loud in each band, so that a few with artefacts cannot rule the fit."""
    white = (whitener(band) @ band for band in windows.swapaxes(0, 1))
    return windows / (np.column_stack([band.std(axis=(1, 2)) for band in white]) + 1e-12)[..., None, None]


def class_means(windows: Floats, labels: Integers) -> Floats:
    """The template of each target (Eq. 4.5 of Li 2020)."""
    return np.array([windows[labels == label].mean(axis=0) for label in range(1, labels.max() + 1)])


def ridged(scatter: Floats) -> Floats:
    """Invertible even where channels are duplicates or sum to zero."""
    return scatter + (1e-9 * np.trace(scatter) / len(scatter) + 1e-18) * np.eye(len(scatter))
