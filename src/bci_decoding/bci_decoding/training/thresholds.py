"""Setting the limit on outlier scores, and the evidence that a command takes, from out-of-fold decisions."""

import math
from dataclasses import dataclass
from functools import cache

from bci_core.validity import ValiditySettings
from bci_decoding.decoders import Decoder
from bci_decoding.evaluation.scoring import Outcome, Summary, summarise
from bci_decoding.settings import TrainingSettings
from bci_decoding.training.validation import Validation

LADDER = (1.0, 1.35, 1.8, 2.4, 3.2, 4.5, 6.5, 10.0, 16.0)
_LOW_RUNGS = (0.15, 0.35, 0.65)
_LOOSENINGS = (1.0, 1.05, 1.1, 1.2)
_AFFORDABLE_MISSES = 0.08
_WRONG_COST = 4.0
_DELAY_COST = 0.15
_WORTHWHILE = 0.02


@dataclass(frozen=True, eq=False)
class Tuning:
    validation: Validation
    validity: ValiditySettings
    outcomes: list[Outcome]
    summary: Summary


def merit(summary: Summary) -> float:
    """A wrong command costs four right ones, and twice the delay costs about a tenth of them."""
    worth = 1 - _DELAY_COST * math.log(max(summary.delay_s or 0.0, 0.1))
    return (summary.right or 0.0) * worth - _WRONG_COST * (summary.wrong or 0.0)


def tune(validation: Validation, decoder: Decoder, settings: TrainingSettings) -> Tuning:
    least_s = decoder.least_evidence_s

    def validity(threshold_s: float) -> ValiditySettings:
        rule = settings.validity or decoder.validity
        return ValiditySettings(rule=rule, threshold_s=threshold_s, doubt_rate=decoder.doubt_rate)

    limited = _tightest(validation.loosened(decoder.tolerance), validity(least_s))

    @cache
    def tried(threshold_s: float) -> Tuning:
        outcomes = limited.outcomes(validity(threshold_s))
        return Tuning(limited, validity(threshold_s), outcomes, summarise(outcomes))

    rungs = [least_s * rung for rung in (*_LOW_RUNGS, *LADDER)]
    # False commands need not fall at every rung, so the search runs down from the top.
    enough_s = rungs[-1]
    for rung_s in reversed(rungs):
        if (tried(rung_s).summary.false_per_min or 0) > settings.false_per_min:
            break
        enough_s = rung_s
    allowed = settings.false_per_min * tried(enough_s).summary.rest_minutes
    if 0 < allowed < 1:
        # The rest is too short to show so low a rate. False alarms of a CUSUM test fall exponentially with
        # its threshold, so go on from the last one seen.
        seen = tried(rungs[0]).summary.false_commands
        enough_s += max(enough_s / (2 + math.log1p(seen)), least_s / 4) * -math.log(allowed)
    best = tried(min(max(enough_s, least_s), 60.0))
    kept = (best.summary.right or 0) / 2
    for rung_s in rungs:
        higher = tried(rung_s)
        # Giving no command at all would avoid every wrong one.
        useful = rung_s > best.validity.threshold_s and (higher.summary.right or 0) >= kept
        if useful and merit(higher.summary) > merit(best.summary) + _WORTHWHILE:
            best = higher
    return best


def _tightest(validation: Validation, validity: ValiditySettings) -> Validation:
    """The tightest limits that cost few meant commands. The tighter, the fewer untrained gestures pass."""
    choices = [validation.loosened(factor) for factor in _LOOSENINGS]
    merits = [merit(summarise(choice.outcomes(validity))) for choice in choices]
    return next(c for c, own in zip(choices, merits, strict=True) if own >= max(merits) - _AFFORDABLE_MISSES)
