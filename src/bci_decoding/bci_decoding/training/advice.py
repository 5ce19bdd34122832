"""What out-of-fold decisions say of each gesture: which to trust, which to drop, which to switch with."""

import logging
from collections import Counter
from itertools import combinations

import numpy as np

from bci_core.messages import REST
from bci_decoding.evaluation.scoring import command_reliability, poisson_bound
from bci_decoding.model import Confusion, TrainingReport
from bci_decoding.training.thresholds import Tuning

log = logging.getLogger("bci.training")

_CONFUSED_SHARE = 0.1
_USABLE = 0.5
_FEW_TRIALS = 5
_INTRUSION_COST = 3


def reliability_of(tuning: Tuning) -> dict[str, float]:
    """How often a gesture gives its command, lowered by each time that something else gave it.

    The share of its probability that falls on its own windows separates gestures that never failed.
    """
    validation, outcomes = tuning.validation, tuning.outcomes
    probabilities = validation.probabilities[validation.learnt]
    truth = validation.examples.cued[validation.learnt]
    reliability = {}
    for number, label in enumerate(validation.calibration.labels[1:], 1):
        purity = probabilities[truth == number, number].sum() / (probabilities[:, number].sum() + 1e-9)
        reliability[label] = round(
            command_reliability(label, outcomes, _INTRUSION_COST) * float(np.sqrt(purity)), 4
        )
    return reliability


def confusions_of(tuning: Tuning) -> tuple[Confusion, ...]:
    """Pairs of labels, rest among them, of which one is often taken for the other."""
    trials = Counter(outcome.label for outcome in tuning.outcomes)
    taken = Counter((o.label, o.given or o.likeliest) for o in tuning.outcomes)
    shares = {
        (a, b): max(taken[a, b] / trials[a], taken[b, a] / trials[b])
        for a, b in combinations(tuning.validation.calibration.labels, 2)
        if taken[a, b] + taken[b, a] > 1
    }
    worst_first = sorted(shares.items(), key=lambda item: -item[1])
    return tuple(
        Confusion(labels=pair, share=share) for pair, share in worst_first if share >= _CONFUSED_SHARE
    )


def best_set(reliability: dict[str, float], confusions: tuple[Confusion, ...]) -> tuple[str, ...]:
    """The usable gestures, most reliable first, without the weaker of each confused pair."""
    confused = [set(confusion.labels) for confusion in confusions]
    kept: list[str] = []
    for label in sorted(reliability, key=lambda label: -reliability[label]):
        if reliability[label] >= _USABLE and not any({label, other} in confused for other in kept):
            kept.append(label)
    return tuple(kept)


def switch_of(tuning: Tuning, reliability: dict[str, float]) -> str:
    """Of the most reliable gestures, the strongest, which is the hardest to make by accident."""
    validation = tuning.validation
    strength = np.log(validation.examples.power[validation.learnt, -1]).mean(axis=1)
    truth = validation.examples.cued[validation.learnt]
    safest = [label for label, own in reliability.items() if own >= 0.95 * max(reliability.values())]
    return max(safest, key=lambda label: strength[truth == validation.calibration.labels.index(label)].mean())


def warn_of(report: TrainingReport) -> None:
    scores, budget = report.scores, report.false_per_min_budget
    if few := [label for label, count in report.trials.items() if count < _FEW_TRIALS]:
        log.warning(f"fewer than {_FEW_TRIALS} trials of {', '.join(few)}: the scores are rough; record more")
    for confusion in report.confusions[:5]:
        first, second = confusion.labels
        cure = "make it stronger, or drop it" if first == REST else "drop one, or make them more distinct"
        log.warning(f'"{second}" and "{first}" are confused in {confusion.share:.0%} of trials; {cure}')
    if not report.best_set:
        log.warning("no gesture is reliable enough to drive a robot; check the electrodes and the labels")
    if (scores.false_per_min or 0) > budget:
        log.warning(f"no threshold keeps to {budget:g} false commands a minute; check the rest trials")
    elif not report.enough_rest:
        needed = poisson_bound(scores.false_commands) / budget
        log.warning(
            f"too little rest to confirm {budget:g} false commands a minute: {scores.rest_minutes:.1f} min "
            f"were scored, and it takes {needed:.3g} min without another"
        )
    if (scores.right or 0) < _USABLE <= (scores.trial or 0):
        log.warning("most gestures are missed at this budget; record more trials, or raise --false-per-min")
