"""Scores of decisions against labelled trials. Training and `evaluate` count in the same way."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray
from scipy.special import gammaincinv

from bci_core.messages import REST, Event
from bci_core.validity import ValiditySettings, validity_check
from bci_decoding.preprocessing.windows import Floats


@dataclass(frozen=True, eq=False)
class Decisions:
    """The rows of `decode`: each window's end in seconds, its likeliest label, and whether it is accepted.

    `restarts` marks the first window after each gap.
    """

    times: Floats
    labels: NDArray[np.str_]
    accepted: NDArray[np.bool_]
    restarts: NDArray[np.bool_]


@dataclass(frozen=True, eq=False)
class ScoredWindows:
    """The windows of a recording before the validity check, so that several thresholds can be tried."""

    hop_s: float
    times: Floats
    restarts: NDArray[np.bool_]
    labels: NDArray[np.str_]
    confidences: Floats
    outlier_score: Floats

    def decide(self, validity: ValiditySettings) -> Decisions:
        labels, confidences, outlier_score = (
            column.tolist() for column in (self.labels, self.confidences, self.outlier_score)
        )
        nearness: list[float] = []
        for start, stop in pairwise([0, *np.flatnonzero(self.restarts).tolist(), len(self.times)]):
            update = validity_check(validity, self.hop_s).update
            nearness += map(update, labels[start:stop], confidences[start:stop], outlier_score[start:stop])
        return Decisions(self.times, self.labels, np.array(nearness) >= 1, self.restarts)


@dataclass(frozen=True)
class Outcome:
    """One trial: its most frequent label, its first accepted one, and the commands that began in it."""

    label: str
    likeliest: str | None
    command: str | None
    delay_s: float | None
    begun: tuple[str, ...]
    scored_s: float

    @property
    def given(self) -> str | None:
        """The trial's command. One that is merely still held as rest begins is no mistake."""
        return next(iter(self.begun), None) if self.label == REST else self.command


@dataclass(frozen=True)
class Summary:
    """A score is None where there is nothing to count it on."""

    trial: float | None
    right: float | None
    wrong: float | None
    false_per_min: float | None
    false_per_min_bound: float | None
    false_commands: int
    rest_minutes: float
    delay_s: float | None
    itr_bits_per_min: float | None
    trials: int


def outcomes_of(decisions: Decisions, trials: Sequence[Event], skip_s: float) -> list[Outcome]:
    """Counted from `skip_s` into each trial to its end. A delay runs from the trial's onset."""
    times, labels, accepted = decisions.times, decisions.labels, decisions.accepted
    begins = accepted.copy()
    begins[1:] &= ~accepted[:-1] | (labels[1:] != labels[:-1]) | decisions.restarts[1:]
    began_at = np.maximum.accumulate(np.where(begins, times, -np.inf))
    outcomes = []
    edges = [
        (trial.onset + max(skip_s - 1e-6, 1e-6), trial.onset + trial.duration + 1e-6) for trial in trials
    ]
    for trial, span in zip(trials, np.searchsorted(times, edges).tolist(), strict=True):
        rows = slice(*span)
        seen = labels[rows].tolist()
        hits = accepted[rows].nonzero()[0]
        outcomes.append(
            Outcome(
                trial.label,
                max(dict.fromkeys(seen), key=seen.count, default=None),
                seen[hits[0]] if len(hits) else None,
                max(float(began_at[rows][hits[0]] - trial.onset), 0.0) if len(hits) else None,
                tuple(labels[rows][begins[rows]].tolist()),
                max(trial.duration - skip_s, 0.0),
            )
        )
    return outcomes


def summarise(outcomes: Sequence[Outcome]) -> Summary:
    meant = [outcome for outcome in outcomes if outcome.label != REST]
    rests = [outcome for outcome in outcomes if outcome.label == REST]
    labels = sorted({outcome.label for outcome in outcomes})
    recalls = [np.mean([o.likeliest == label for o in outcomes if o.label == label]) for label in labels]
    delays = [o.delay_s for o in meant if o.command == o.label and o.delay_s is not None]
    false = sum(len(outcome.begun) for outcome in rests)
    minutes = float(sum(outcome.scored_s for outcome in rests)) / 60
    return Summary(
        trial=float(np.mean(recalls)) if recalls else None,
        right=len(delays) / len(meant) if meant else None,
        wrong=sum(o.command not in (None, o.label) for o in meant) / len(meant) if meant else None,
        false_per_min=false / minutes if minutes else None,
        false_per_min_bound=poisson_bound(false) / minutes if minutes else None,
        false_commands=false,
        rest_minutes=minutes,
        delay_s=float(np.median(delays)) if delays else None,
        itr_bits_per_min=_transfer_rate(meant) if meant else None,
        trials=len(outcomes),
    )


def command_reliability(label: str, outcomes: Sequence[Outcome], intrusion_cost: float = 1) -> float:
    """How often a label gives its command, times how often that command is meant."""
    right = sum(o.label == o.command == label for o in outcomes)
    intrusions = sum(label in (o.given, *o.begun) for o in outcomes if o.label != label)
    recall = right / (sum(o.label == label for o in outcomes) + 0.5)
    return recall * (right + 0.5) / (right + 0.5 + intrusion_cost * intrusions)


def poisson_bound(count: int) -> float:
    """The one-sided 95 % upper limit of a Poisson mean, after seeing `count`."""
    return float(gammaincinv(count + 1, 0.95))


def wolpaw_bits(choices: int, accuracy: float) -> float:
    """Bits in one selection (Wolpaw et al. 2002); none at or below chance."""
    if accuracy <= 1 / choices:
        return 0.0
    errors = (1 - accuracy) * math.log2((1 - accuracy) / (choices - 1)) if accuracy < 1 else 0.0
    return math.log2(choices) + accuracy * math.log2(accuracy) + errors


def _transfer_rate(meant: Sequence[Outcome]) -> float:
    """A command costs its delay and one second to let go. A miss costs its trial, and carries nothing."""
    given = [outcome for outcome in meant if outcome.command is not None]
    if not given:
        return 0.0
    accuracy = sum(outcome.command == outcome.label for outcome in given) / len(given)
    seconds = sum(1 + (o.scored_s if o.delay_s is None else o.delay_s) for o in meant)
    return 60 * len(given) * wolpaw_bits(len({o.label for o in meant}), accuracy) / float(seconds)
