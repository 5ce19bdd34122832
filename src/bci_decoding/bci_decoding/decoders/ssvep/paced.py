"""What the self-paced decoders of Li 2020, section 3.6, have in common."""

from abc import abstractmethod
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from pydantic import Field

from bci_decoding.decoders import Decoder
from bci_decoding.decoders.base import (
    Arrays,
    Candidate,
    Integers,
    Scores,
    WindowClassifier,
    check_range,
    check_shapes,
)
from bci_decoding.decoders.ssvep import bank
from bci_decoding.decoders.ssvep.targets import TargetOptions, frequencies_of
from bci_decoding.preprocessing.windows import Floats, Preprocessor
from bci_decoding.training.calibration import Calibration

_HOP_S = 0.08
_KEPT_RATE = 250


class PacedOptions(TargetOptions):
    window_s: float = Field(default=2.0, ge=0.2, le=8, description="The window in seconds.")


class PacedClassifier(WindowClassifier):
    """Of a `window`, every `step`-th sample is kept. `cycles` is each flicker in cycles a kept sample."""

    whole_windows = True

    @abstractmethod
    def logits(self, features: Floats) -> Floats: ...

    @property
    def samples(self) -> int:
        return -(-int(self.arrays["window"]) // int(self.arrays["step"]))

    def check(self, shape: tuple[int, ...]) -> None:
        check_range(self.arrays, "window", shape[-1], shape[-1])
        check_range(self.arrays, "step", 1, shape[-1])
        if "thresholds" in self.arrays:
            check_shapes(self.arrays, thresholds=self.arrays["cycles"].shape)

    def thinned(self, windows: Floats) -> Floats:
        return windows[..., :: int(self.arrays["step"])]

    def scores(self, features: Floats) -> Scores:
        """These methods have no outlier score. The electrodes are checked all the same."""
        return Scores(self.logits(features), np.zeros((len(features), 1)))


def paced_decoder(
    candidates: Callable[[Calibration, Any], Iterator[Candidate]],
    classifier: type[PacedClassifier],
    options: type[PacedOptions],
    needs_rest: bool = True,
) -> Decoder:
    return Decoder(candidates, classifier, options, least_evidence_s=0.45, skip_s=3.0, needs_rest=needs_rest)


def set_up(
    calibration: Calibration, options: PacedOptions, bands: int | None = None
) -> tuple[str, Preprocessor, Arrays]:
    """A candidate's name, preprocessor and first arrays, with the 4 to 45 Hz filter or a bank of `bands`."""
    rate, hum = calibration.rate, bank.find_hum(calibration.recordings)
    band_hz = bank.BANK_BAND_HZ if bands else bank.PLAIN_BAND_HZ
    hertz = frequencies_of(calibration.labels[1:], options.frequencies, band_hz, rate)
    filters = bank.filter_bank(rate, hum, min(hertz), bands) if bands else (bank.plain_filter(rate, hum),)
    preprocessor = Preprocessor(filters, round(options.window_s * rate), max(int(_HOP_S * rate), 1))
    step = max(int(rate // _KEPT_RATE), 1)
    arrays = {
        "window": np.array(preprocessor.window),
        "step": np.array(step),
        "rate": np.array(rate / step),
        "cycles": np.array(hertz) * step / rate,
    }
    return f"{options.window_s:g} s, {bank.hum_text(hum)}", preprocessor, arrays


def learn_thresholds(correlations: Floats, labels: Integers) -> Arrays:
    """Each target's threshold of Eq. 3.4, for the best balanced accuracy on these windows.

    A threshold touches only the windows in which its target leads, so each is found on its own.
    """
    leaders, best = correlations.argmax(axis=1) + 1, correlations.max(axis=1).astype(np.float64)
    weights, thresholds = 1 / np.bincount(labels)[labels], []
    for label in range(1, correlations.shape[1] + 1):
        rows = np.flatnonzero(leaders == label)
        rows = rows[np.argsort(best[rows])]
        gains = np.cumsum(weights[rows] * ((labels[rows] == 0).astype(int) - (labels[rows] == label)))
        edges = np.concatenate([best[rows[:1]], best[rows], best[rows[-1:]]]) if len(rows) else np.ones(2)
        cut = int(np.concatenate([[0], gains]).argmax())
        thresholds.append(edges[cut : cut + 2].mean())
    idle = correlations[labels == 0]
    return {"thresholds": np.array(thresholds), "spread": np.array(float(idle.std(axis=0).mean()) + 1e-6)}


def threshold_logits(correlations: Floats, arrays: Arrays) -> Floats:
    """Eq. 3.4: rest scores the threshold of the leading target."""
    rest = arrays["thresholds"][correlations.argmax(axis=1)]
    return 8 * np.column_stack([rest, correlations]) / arrays["spread"]


def some_rows(labels: Integers, most: int) -> Integers:
    """At most `most` rows, evenly spread. Neighbouring windows overlap so much that little is lost."""
    order = np.argsort(labels, kind="stable")
    return order[np.unique(np.linspace(0, len(labels) - 1, most).astype(int))]
