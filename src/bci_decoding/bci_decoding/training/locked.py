"""From labelled trials to a stimulus-locked model. Every setting is chosen out of fold."""

import logging
from collections import Counter
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
from scipy.optimize import minimize
from scipy.special import log_softmax, stdtrit

from bci_core.errors import BciError
from bci_decoding.decoders import find_decoder
from bci_decoding.decoders.base import Arrays, Candidate, Integers
from bci_decoding.decoders.ssvep.locked import (
    SHORTEST_S,
    LockedClassifier,
    LockedOptions,
    class_means,
    first_decisions,
    trial_samples,
)
from bci_decoding.evaluation.scoring import Outcome, command_reliability
from bci_decoding.model import Model
from bci_decoding.preprocessing.electrodes import Electrodes, band_power, fit_electrodes
from bci_decoding.preprocessing.history import trial_windows
from bci_decoding.preprocessing.windows import Floats
from bci_decoding.settings import TrainingSettings
from bci_decoding.training.assembly import model_of
from bci_decoding.training.calibration import Calibration

log = logging.getLogger("bci.training")

_STOP_EVERY_S = 0.1
_MOST_STOPS = 16
_LEAST_TRIALS = 2
_LEAST_RESTS = 10


@dataclass(frozen=True, eq=False)
class Trials:
    """`windows` is (trials, bands, channels, samples), from each onset."""

    windows: Floats
    labels: Integers
    folds: Integers

    def fit(self, classifier: LockedClassifier, without_fold: int | None = None) -> LockedClassifier:
        rows = (self.labels > 0) & (self.folds != without_fold)
        return classifier.fitted(self.windows[rows], self.labels[rows])

    def idle(self) -> Floats:
        """The windows of rest. If they are few, the others stand in: less their template, and backwards."""
        rest = self.labels == 0
        if rest.sum() >= _LEAST_RESTS:
            return self.windows[rest]
        noise = self.windows.copy()
        noise[~rest] -= class_means(self.windows, self.labels)[self.labels[~rest] - 1]
        return noise[..., ::-1]


def whole_trials(calibration: Calibration, candidate: Candidate) -> Trials:
    preprocessor = candidate.preprocessor
    if isinstance(candidate.classifier, LockedClassifier) and candidate.classifier.learns_whole_trials:
        preprocessor = replace(preprocessor, window=trial_samples(calibration))
    rows, count = [], 0
    for run in (run for run in calibration.runs if not run.repeats):
        events = list(run.recording.events)
        count += len(events)
        windows = trial_windows(run.recording, preprocessor, events)
        for event, fold, window in zip(events, run.folds, windows, strict=True):
            if window is not None and event.duration * calibration.rate >= 0.9 * preprocessor.window:
                rows.append((window, calibration.labels.index(event.label), fold))
    if len(rows) < count:
        log.warning(f"leaving out {count - len(rows)} of {count} trials, which are short or have a gap")
    for number, label in enumerate(calibration.labels[1:], 1):
        folds = Counter(fold for _, own, fold in rows if own == number)
        if folds.total() - max(folds.values(), default=0) < _LEAST_TRIALS:
            raise BciError(f"too few whole trials of {label}; record at least 3 of each target, better 6")
    return Trials(*(np.array(column) for column in zip(*rows, strict=True)))


@dataclass(frozen=True, eq=False)
class _Folded:
    """A candidate, fitted once without each fold."""

    candidate: Candidate
    trials: Trials
    classifiers: dict[int, LockedClassifier]

    def similarities(self, samples: int) -> Floats:
        windows, folds = self.trials.windows[..., :samples], self.trials.folds
        found = [self.classifiers[fold].similarities(windows[folds == fold]) for fold in np.unique(folds)]
        return np.concatenate(found)[np.argsort(np.argsort(folds, kind="stable"))]


def train_locked(
    calibration: Calibration, decoder: str, options: LockedOptions, settings: TrainingSettings
) -> Model:
    best = _choose(calibration, decoder, options)
    trials, preprocessor, rate = best.trials, best.candidate.preprocessor, calibration.rate
    assert isinstance(best.candidate.classifier, LockedClassifier)
    classifier = trials.fit(best.candidate.classifier)
    first = min(int(classifier.arrays["latency"]) + round(SHORTEST_S * rate), preprocessor.window)
    count = min(round((preprocessor.window - first) / rate / _STOP_EVERY_S) + 1, _MOST_STOPS)
    stops = np.linspace(preprocessor.window, first, count).round().astype(int)[::-1]
    similarities = {int(stop): best.similarities(stop) for stop in stops}
    # Each look at a trial is another chance of a false command.
    share = settings.false_per_min * _period_s(calibration) / 60 / (count if options.early_stop else 1)
    idle = trials.idle()
    floors = {"floor": np.array([_floor(classifier.similarities(idle[..., :stop]), share) for stop in stops])}
    classifier = type(classifier)(classifier.arrays | _rule(similarities, trials.labels, options) | floors)
    looks = classifier.looks(preprocessor.window)
    decided = first_decisions([classifier.scores_of(similarities[stop], stop) for stop in looks], looks)
    outcomes = [
        _outcome(calibration.labels[truth], calibration.labels[label], accepted, samples / rate)
        for truth, label, accepted, samples in zip(trials.labels, *decided, strict=True)
    ]
    return model_of(
        calibration,
        decoder,
        Candidate(best.candidate.name + ", stopping early" * options.early_stop, preprocessor, classifier),
        settings,
        outcomes,
        electrodes=_electrodes(trials, looks),
        reliability={
            label: round(command_reliability(label, outcomes), 4) for label in calibration.labels[1:]
        },
        lag_s=float(classifier.arrays["latency"]) / rate,
        limits=np.ones((len(calibration.labels), 2)),
    )


def _choose(calibration: Calibration, decoder: str, options: LockedOptions) -> _Folded:
    """By the likelihood of the held-out labels, which is steadier than their accuracy."""
    best, preprocessor = None, None
    for candidate in find_decoder(decoder).candidates(calibration, options):
        assert isinstance(candidate.classifier, LockedClassifier)
        if candidate.preprocessor is not preprocessor:
            preprocessor, trials = candidate.preprocessor, whole_trials(calibration, candidate)
        classifiers = {
            fold: trials.fit(candidate.classifier, fold) for fold in np.unique(trials.folds).tolist()
        }
        folded = _Folded(candidate, trials, classifiers)
        similarities, meant = folded.similarities(preprocessor.window), trials.labels > 0
        right = np.mean(similarities[meant].argmax(axis=1) + 1 == trials.labels[meant])
        log.info(f"  {candidate.name}: {right:.0%} recognised, out of fold")
        loss = _calibrate(similarities, trials.labels)[2]
        if best is None or loss < best[0]:
            best = loss, folded
    assert best is not None
    return best[1]


def _rule(similarities: dict[int, Floats], labels: Integers, options: LockedOptions) -> Arrays:
    gain, idle, _ = np.array([_calibrate(found, labels) for found in similarities.values()]).T
    return {
        "stops": np.array(list(similarities)),
        "gain": gain,
        "idle": idle,
        "has_rest": np.array(0 in labels),
        "early_stop": np.array(options.early_stop),
        "confidence": np.array(options.confidence),
    }


def _calibrate(similarities: Floats, labels: Integers) -> tuple[float, float, float]:
    """The gain and the similarity of rest under which the labels are likeliest, and the loss that is left."""
    scale, first = similarities.std() + 1e-12, int(0 not in labels)
    # A calibration without one error is no proof of certainty (Platt 1999).
    wanted = np.eye(similarities.shape[1] + 1)[labels, first:]
    wanted += (1 / wanted.shape[1] - wanted) / (len(labels) + 1)

    def loss(parameters: Floats) -> float:
        levels = np.column_stack([np.full(len(labels), parameters[1]), similarities / scale])[:, first:]
        return -float((wanted * log_softmax(np.exp(parameters[0]) * levels, axis=1)).sum(axis=1).mean())

    found = minimize(loss, [0.5, similarities.mean() / scale + 1], bounds=[(-4, 4), (None, None)])
    return float(np.exp(found.x[0]) / scale), float(found.x[1] * scale), float(found.fun)


def _floor(idle: Floats, share: float) -> float:
    """The similarity that any target reaches in only `share` of the trials in which nobody looks."""
    return max(float(idle.mean() - stdtrit(idle.size, min(share / idle.shape[1], 0.5)) * idle.std()), 1e-6)


def _period_s(calibration: Calibration) -> float:
    """The usual time from one onset to the next."""
    gaps = [b.onset - a.onset for recording in calibration.recordings for a, b in pairwise(recording.events)]
    return float(np.median(gaps or [calibration.recordings[0].events[0].duration]))


def _outcome(truth: str, label: str, accepted: bool, delay_s: float) -> Outcome:
    if accepted:
        return Outcome(truth, label, label, delay_s, (label,), delay_s)
    return Outcome(truth, label, None, None, (), delay_s)


def _electrodes(trials: Trials, looks: list[int]) -> Electrodes:
    """One range for all labels: a flicker hardly changes a channel's power."""
    power = np.concatenate([band_power(trials.windows[..., :samples]) for samples in looks])
    fitted = fit_electrodes(power, np.zeros(len(power), np.int64))
    low, high = (np.repeat(edge, trials.labels.max() + 1, axis=0) for edge in (fitted.low, fitted.high))
    return replace(fitted, low=low, high=high)
