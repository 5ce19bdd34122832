"""What out-of-fold decisions say of each gesture: which to trust, which to drop, which to switch with."""

import logging
from collections import Counter
from collections.abc import Mapping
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
_MOST_ALIKE = 0.995
# Log odds within which two gestures stand out alike, and beyond which more makes no difference.
_AS_CLEAR, _CLEAR = 1.0, 10.0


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


def standout_of(tuning: Tuning) -> dict[str, float]:
    """By how much each gesture's log odds usually top those of the rest that is most like it.

    Where rest holds everyday activity, this says which gestures daily life is least likely to give.
    """
    validation = tuning.validation
    probabilities, cued = (
        own[validation.learnt] for own in (validation.probabilities, validation.examples.cued)
    )
    standout = {}
    for number, label in enumerate(validation.calibration.labels[1:], 1):
        odds = np.log(probabilities[:, number] + 1e-30) - np.log(probabilities[:, 0] + 1e-30)
        margin = np.median(odds[cued == number]) - np.quantile(odds[cued == 0], _MOST_ALIKE)
        standout[label] = round(float(margin), 2)
    return standout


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


def best_set(
    reliability: dict[str, float],
    confusions: tuple[Confusion, ...],
    standout: Mapping[str, float] | None = None,
) -> tuple[str, ...]:
    """The usable gestures less the weaker of each confused pair, by `standout` or else reliability."""
    confused = [set(confusion.labels) for confusion in confusions]
    kept: list[str] = []
    for label in sorted(reliability, key=lambda label: -reliability[label]):
        if reliability[label] >= _USABLE and not any({label, other} in confused for other in kept):
            kept.append(label)
    return tuple(sorted(kept, key=lambda label: -min(standout[label], _CLEAR)) if standout else kept)


def switch_of(
    tuning: Tuning, reliability: dict[str, float], standout: Mapping[str, float] | None = None
) -> str:
    """Of the most reliable gestures, those that stand out most, and of those the strongest."""
    validation = tuning.validation
    strength = np.log(validation.examples.power[validation.learnt, -1]).mean(axis=1)
    truth = validation.examples.cued[validation.learnt]
    if standout:
        usable = {label: own for label, own in reliability.items() if own >= 0.8 * max(reliability.values())}
        clear = min(max(standout[label] for label in usable) - _AS_CLEAR, _CLEAR)
        reliability = {label: own for label, own in usable.items() if standout[label] >= clear}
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
