"""From one window to an intent, before any check of validity over time."""

import math
from itertools import compress
from operator import truediv
from typing import NamedTuple

import numpy as np

from bci_core.channels import match
from bci_core.errors import BciError
from bci_core.messages import Intent, Signal, SignalInfo
from bci_decoding.decoders import find_decoder
from bci_decoding.decoders.base import AdaptiveClassifier, Scores
from bci_decoding.model import Model
from bci_decoding.online.bad_electrodes import BadElectrodes
from bci_decoding.online.drift import DriftTracker
from bci_decoding.online.second_opinion import SecondOpinion
from bci_decoding.preprocessing.electrodes import band_power
from bci_decoding.preprocessing.trials import same_rate
from bci_decoding.preprocessing.windows import Floats

FLAT = "flat channel"
LOOSE = "channel unlike calibration"
UNFAMILIAR = "signal unlike calibration"
_NONE: frozenset[int] = frozenset()


class Verdict(NamedTuple):
    """An intent before the validity check. `restart` marks the first whole window after a gap."""

    intent: Intent
    outlier_score: float = math.inf
    restart: bool = False


class WindowScorer:
    """A model that was found to fit the signal that `info` describes. `rows` are its channels there."""

    def __init__(self, model: Model, info: SignalInfo, where: str = "") -> None:
        where = where or (f'stream "{info.device}"' if info.device else "the signal")
        self.rows = match(model.channels, info.names, where)
        if not same_rate(model.rate, info.rate):
            raise BciError(
                f"model was trained at {model.rate:g} Hz; {where} has {info.rate:g} Hz; "
                "set the amplifier to the model's rate, or train at this one"
            )
        self.classifier = find_decoder(model.decoder).load(model.arrays)
        self._model = model
        self._limits: list[list[float]] = model.limits.tolist()
        self._channels, self._hop_s = len(info.names), model.preprocessor.hop / model.rate
        adaptive = self.classifier if isinstance(self.classifier, AdaptiveClassifier) else None
        self._bad = adaptive and BadElectrodes(adaptive, model.electrodes, self._hop_s)
        self._drift = None if model.quiet is None else DriftTracker(model.quiet, self._hop_s)
        window_s = model.preprocessor.window / model.rate
        self._veto = adaptive and adaptive.veto(self._hop_s, window_s)
        self._second = SecondOpinion(model) if model.same_day and not model.same_day.decides else None
        self.left_out: tuple[str, ...] = ()
        """The channels that the latest verdict did without."""
        self.forget()

    def forget(self) -> None:
        """After a gap, no earlier window counts towards a command. The electrodes stay as they were."""
        self._scores: Scores | None = None
        self._follow = self.classifier.follower(self._model.channels)

    def check(self, signal: Signal) -> None:
        if len(signal.microvolts) != self._channels:
            raise BciError(f"signal has {len(signal.microvolts)} channels, not the {self._channels} named")

    def verdict(self, window: Floats, stamp: float, end: int) -> Verdict:
        """`window` is (bands, channels, samples)."""
        # One at a time and in one layout, because the rounding of a matrix product depends on both.
        model, drift = self._model, self._drift
        window = np.multiply(window[None], drift.gains, order="C") if drift else window[None].copy()
        power, stride = band_power(window), self.classifier.stride
        bad, sound, restart = _NONE, False, self._scores is None
        if self._bad:
            features = self.classifier.features(window)
            self._scores, bad, sound = self._bad.scores(features, power)
            if self._second and not bad:
                self._scores = self._second(window, self._scores)
        elif self._scores is None or stride == 1 or end % (model.preprocessor.hop * stride) == 0:
            self._scores = self._follow(self.classifier.features(window))
        scores = self._scores
        # From here on in plain Python: after a pause, each kind of NumPy call takes tens of microseconds.
        logits = scores.logits.tolist()[0]
        best = logits.index(max(logits))
        odds = [math.exp((logit - logits[best]) / model.temperature) for logit in logits]
        total = sum(odds)
        probabilities = {label: own / total for label, own in zip(model.labels, odds, strict=True)}
        measures = list(map(truediv, scores.outlier_score.tolist()[0], self._limits[best]))
        outlier_score = math.nan if any(map(math.isnan, [total, *measures])) else max(measures)
        faulty = not sound and model.electrodes.faulty(power, best)
        if self._veto and self._veto(features, best > 0, restart):
            outlier_score = math.inf
        if drift:
            drift.see(power[0], best == 0 and not faulty, bad)
        self.left_out = tuple(model.channels[row] for row in sorted(bad)) if bad else ()
        reason, suspects = "", self.left_out
        if faulty or not outlier_score <= 1:
            faults = model.electrodes.faults(power, np.array([best]))
            reason, blamed = UNFAMILIAR, faults.suspect
            if faulty:
                reason, outlier_score = FLAT if faults.flat.any() else LOOSE, math.inf
                blamed = faults.flat | faults.loose
            suspects = tuple(compress(model.channels, blamed[0].tolist()))
        label = model.labels[best]
        intent = Intent(stamp, label, probabilities[label], False, 0.0, probabilities, reason, suspects, end)
        return Verdict(intent, outlier_score)
