"""Out-of-fold judgements of one candidate: calibrated probabilities, and limits on outlier scores."""

from collections import Counter
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.optimize import minimize_scalar
from scipy.special import softmax

from bci_core.errors import BciError
from bci_core.messages import REST, Event
from bci_core.progress import Progress
from bci_core.validity import ValiditySettings
from bci_decoding.decoders.base import AdaptiveClassifier, Candidate, Integers, Scores
from bci_decoding.evaluation.scoring import Decisions, Outcome, ScoredWindows, outcomes_of
from bci_decoding.preprocessing.electrodes import fit_electrodes
from bci_decoding.preprocessing.windows import Floats
from bci_decoding.training.calibration import Calibration
from bci_decoding.training.examples import Examples, Mask, labels_for, performed

FEW_TRIALS = 4
"""With fewer of a gesture, how a fold's network errs says little of the one that learns from all."""
_USUAL_GESTURE, _USUAL_REST = 0.9, 0.99
_MARGIN_OF_ONE_TRIAL, _VARIETY_OF_ONE_TRIAL = 1.6, 0.3
_ROOM, _WIDEST = 1.1, 2.0
# No event is over sooner after its cue, and the one before may still be recognised.
_EVENT_SKIP_S = 0.4


@dataclass(frozen=True, eq=False)
class Validation:
    """Each window was judged by a fit that saw nothing of its trial.

    `limits` is (labels, measures), and `outlier_score` is each window's largest measure beside its limit.
    """

    calibration: Calibration
    candidate: Candidate
    examples: Examples
    learnt: Mask
    lag_s: float
    temperature: float
    limits: Floats
    probabilities: Floats
    outlier_score: Floats

    def loosened(self, factor: float) -> "Validation":
        return replace(self, limits=self.limits * factor, outlier_score=self.outlier_score / factor)

    def decisions(self, validity: ValiditySettings) -> list[Decisions]:
        """For each run."""
        return [track.decide(validity) for track in self._tracks]

    def outcomes(self, validity: ValiditySettings) -> list[Outcome]:
        """Every trial, as the live decoder would have decided it.

        Scoring begins once the windows have left the time before the person's reaction. Where a gesture
        follows rest, a wrong command counts from the very cue.
        """
        outcomes: list[Outcome] = []
        for run, decisions in zip(self.calibration.runs, self.decisions(validity), strict=True):
            trials = run.recording.events
            numbers = run.repeats or range(len(outcomes), len(outcomes) + len(trials))
            if not run.repeats:
                outcomes += outcomes_of(decisions, trials, self._skip_s)
            wholes = outcomes_of(decisions, trials, 0)
            for k, (number, whole) in enumerate(zip(numbers, wholes, strict=True)):
                wrong = whole.label != REST and whole.begun and whole.begun[0] != whole.label
                if wrong and (run.repeats or (k and _rest_before(trials[k - 1], trials[k]))):
                    outcomes[number] = replace(outcomes[number], command=whole.begun[0])
        return outcomes

    @property
    def certainty(self) -> float:
        """The mean probability of the cued label, every label counting alike."""
        cued = np.where(self.examples.since_s >= self._skip_s, self.examples.cued, -1)
        return float(np.mean([self.probabilities[cued == k, k].mean() for k in np.unique(cued[cued >= 0])]))

    @cached_property
    def _skip_s(self) -> float:
        durations = [
            trial.duration for recording in self.calibration.recordings for trial in recording.events
        ]
        window_s = self.candidate.preprocessor.window / self.calibration.rate
        if self.candidate.classifier.brief:
            return _EVENT_SKIP_S
        # Where trials were cut out, no window holds anything from before them.
        cut_out = self.examples.restarts.sum() >= len(durations)
        return 0.0 if cut_out else min(self.lag_s + window_s, 0.6 * float(np.median(durations)))

    @property
    def _hop_s(self) -> float:
        return self.candidate.preprocessor.hop / self.calibration.rate

    @cached_property
    def _tracks(self) -> list[ScoredWindows]:
        labels = np.array(self.calibration.labels)[self.probabilities.argmax(axis=1)]
        examples = self.examples
        columns: tuple[np.ndarray, ...] = (
            examples.times,
            examples.restarts,
            labels,
            self.probabilities.max(axis=1),
            self.outlier_score,
        )
        return [
            ScoredWindows(self._hop_s, *(column[examples.runs == number] for column in columns))
            for number in range(len(self.calibration.runs))
        ]


def _rest_before(earlier: Event, trial: Event) -> bool:
    return earlier.label == REST and trial.onset - (earlier.onset + earlier.duration) < 0.1


def validate(calibration: Calibration, candidate: Candidate, examples: Examples) -> Validation:
    learnt, lag_s = performed(examples, candidate, candidate.preprocessor.window / calibration.rate)
    scores, faulty = _out_of_fold(calibration, candidate, examples, learnt)
    truth, likeliest = examples.cued[learnt], scores.logits.argmax(axis=1)
    temperature = _temperature(scores.logits[learnt], truth)
    limits = _limits(scores.outlier_score[learnt], truth, likeliest[learnt])
    if not (strictness := candidate.strictness):
        # The fewer trials, the likelier that the next one lies beyond them all.
        trials = Counter(trial.label for recording in calibration.recordings for trial in recording.events)
        limits *= np.array([[1 + _MARGIN_OF_ONE_TRIAL / trials[label]] for label in calibration.labels])
    elif calibration.fewest_trials >= FEW_TRIALS:
        limits = np.clip(_ROOM * limits, strictness.tolerance, max(strictness.tolerance, _WIDEST))
    else:
        limits, temperature = np.full_like(limits, strictness.tolerance), 1.0
        # A fold's fit lacks a trial, and knows less of a gesture's variety than the model will.
        scores.outlier_score[likeliest > 0] /= (
            1 + _VARIETY_OF_ONE_TRIAL / (calibration.fewest_trials - 1) ** 2
        )
    outlier_score = np.where(faulty, np.inf, (scores.outlier_score / limits[likeliest]).max(axis=1))
    probabilities = softmax(scores.logits / temperature, axis=1)
    return Validation(
        calibration, candidate, examples, learnt, lag_s, temperature, limits, probabilities, outlier_score
    )


def _out_of_fold(
    calibration: Calibration, candidate: Candidate, examples: Examples, learnt: Mask
) -> tuple[Scores, Mask]:
    held_out, parts = [], []
    faulty = np.zeros(len(learnt), bool)
    folds, progress = np.unique(examples.folds[:, 1]), Progress()
    for number, fold in enumerate(folds, 1):
        seen = learnt & (examples.folds != fold).all(axis=1)
        if missing := [name for k, name in enumerate(calibration.labels) if k not in examples.cued[seen]]:
            raise BciError(f"too little signal of {', '.join(missing)}; record more or longer trials")
        rows = np.flatnonzero(examples.folds[:, 1] == fold)
        taught = labels_for(candidate.classifier, calibration, examples)
        classifier = candidate.classifier.rough().fitted_on(examples.features, taught, seen)
        scores = classifier.scores(examples.features[rows])
        if not isinstance(classifier, AdaptiveClassifier):
            electrodes = fit_electrodes(examples.power[seen], examples.cued[seen], classifier.steady_channels)
            faulty[rows] = electrodes.faults(examples.power[rows], scores.logits.argmax(axis=1)).found
        held_out.append(rows)
        parts.append(scores)
        progress.tell(f"fitted {number} of {len(folds)} folds")
    order = np.argsort(np.concatenate(held_out))
    logits = np.concatenate([part.logits for part in parts])[order]
    return Scores(logits, np.concatenate([part.outlier_score for part in parts])[order]), faulty


def _temperature(logits: Floats, truth: Integers) -> float:
    """Temperature scaling, by the Brier score, which a mislabelled window cannot dominate."""
    weights = 1 / np.bincount(truth)[truth]
    wanted = np.eye(logits.shape[1])[truth]

    def loss(log_temperature: float) -> float:
        probabilities = softmax(logits / np.exp(log_temperature), axis=1)
        return float(weights @ ((probabilities - wanted) ** 2).sum(axis=1))

    # Never below 1: a calibration without one error is no reason to claim more than the fit itself does.
    return float(np.exp(minimize_scalar(loss, bounds=(0, 7), method="bounded", options={"xatol": 0.02}).x))


def _limits(outlier_score: Floats, truth: Integers, likeliest: Integers) -> Floats:
    """What most of each label's own held-out windows stay within."""
    limits = []
    # What the method itself rejected must not raise the limit.
    outlier_score = np.where(
        np.isinf(outlier_score), outlier_score[np.isfinite(outlier_score)].max(initial=1), outlier_score
    )
    for label in range(truth.max() + 1):
        own = truth == label
        recognised = own & (likeliest == label)
        share = _USUAL_GESTURE if label else _USUAL_REST
        limits.append(np.quantile(outlier_score[recognised if recognised.any() else own], share, axis=0))
    return np.array(limits) + 1e-9
