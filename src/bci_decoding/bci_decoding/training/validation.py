"""Out-of-fold decisions for one candidate, and the limits and thresholds that follow from them."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize_scalar
from scipy.special import log_softmax, softmax

from bci_core.errors import BciError
from bci_decoding.method import Candidate, Integers, Scores
from bci_decoding.scoring import Decisions, Outcome, outcomes_of
from bci_decoding.training.examples import Examples, Mask, examples_of, performed
from bci_decoding.trials import Calibration
from bci_decoding.windows import Floats
from bci_intent_fsm.validity import ValiditySettings, validity_check

Q = 0.95
MARGIN = 1.1


@dataclass(frozen=True, eq=False)
class Validation:
    """`probabilities` and `familiar` judge each window by a fit that saw nothing of its trial."""

    calibration: Calibration
    candidate: Candidate
    examples: Examples
    learnt: Mask
    lag_s: float
    temperature: float
    limits: Floats
    probabilities: Floats
    familiar: Mask

    @property
    def hop_s(self) -> float:
        return self.candidate.frontend.hop / self.calibration.rate

    def outcomes(self, validity: ValiditySettings) -> list[Outcome]:
        """Every trial, as the live decoder would have decided it. Scoring begins at the person's lag."""
        labels = np.array(self.calibration.labels)[self.probabilities.argmax(axis=1)]
        columns = (self.examples.restarts, labels, self.probabilities.max(axis=1), self.familiar)
        accepted = np.zeros(len(labels), bool)
        rows = zip(*(column.tolist() for column in columns), strict=True)
        for row, (restart, label, confidence, familiar) in enumerate(rows):
            if restart:
                check = validity_check(validity, self.hop_s)
            accepted[row] = check.update(label, confidence, familiar) >= 1
        outcomes = []
        for number, run in enumerate(self.calibration.runs):
            own = self.examples.runs == number
            decisions = Decisions(self.examples.times[own], labels[own], accepted[own])
            found = outcomes_of(decisions, run.recording.events, self.lag_s)
            # A joined trial is cut short, so that it can only tell of wrong commands.
            outcomes += [o for o in found if not run.joined or o.command not in (None, o.label)]
        return outcomes


def validate(calibration: Calibration, candidate: Candidate) -> Validation:
    examples = examples_of(calibration, candidate)
    learnt, lag_s = performed(examples, candidate, candidate.frontend.window / calibration.rate)
    scores = _out_of_fold(calibration, candidate, examples, learnt)
    truth = examples.cued[learnt]
    temperature = _temperature(scores.logits[learnt], truth)
    likeliest = scores.logits.argmax(axis=1)
    limits = _limits(scores.strangeness[learnt], truth, likeliest[learnt])
    familiar = (scores.strangeness <= limits[likeliest]).all(axis=1)
    probabilities = softmax(scores.logits / temperature, axis=1)
    return Validation(
        calibration, candidate, examples, learnt, lag_s, temperature, limits, probabilities, familiar
    )


def _out_of_fold(calibration: Calibration, candidate: Candidate, examples: Examples, learnt: Mask) -> Scores:
    held_out, parts = [], []
    for fold in np.unique(examples.folds[:, 1]):
        seen = learnt & (examples.folds != fold).all(axis=1)
        if missing := [name for k, name in enumerate(calibration.labels) if k not in examples.cued[seen]]:
            raise BciError(
                f"too little of {', '.join(missing)} for {candidate.name}; record more or longer trials"
            )
        method = candidate.method.fitted(examples.features[seen], examples.cued[seen])
        held_out.append(np.flatnonzero(examples.folds[:, 1] == fold))
        parts.append(method.scores(examples.features[held_out[-1]]))
    order = np.argsort(np.concatenate(held_out))
    return Scores(
        np.concatenate([part.logits for part in parts])[order],
        np.concatenate([part.strangeness for part in parts])[order],
    )


def _temperature(logits: Floats, truth: Integers) -> float:
    """Temperature scaling (Guo et al. 2017), by the Brier score: a mislabelled window cannot dominate it."""
    weights = 1 / np.bincount(truth)[truth]
    wanted = np.eye(logits.shape[1])[truth]

    def loss(log_temperature: float) -> float:
        probabilities = np.exp(log_softmax(logits / np.exp(log_temperature), axis=1))
        return float(weights @ ((probabilities - wanted) ** 2).sum(axis=1))

    return float(np.exp(minimize_scalar(loss, bounds=(-1, 7), method="bounded", options={"xatol": 0.02}).x))


def _limits(strangeness: Floats, truth: Integers, likeliest: Integers) -> Floats:
    """(labels, measures): a little past what the label's own held-out windows reach."""
    limits = []
    for label in range(truth.max() + 1):
        own = truth == label
        recognised = own & (likeliest == label)
        limits.append(
            np.quantile(strangeness[recognised if recognised.any() else own], Q if label else 0.99, axis=0)
        )
    return MARGIN * np.array(limits)
