"""Setting the limit on outlier scores, and the evidence that a command takes, from out-of-fold decisions."""

import math
from collections import Counter
from dataclasses import dataclass, replace
from functools import cache
from itertools import pairwise, takewhile

from scipy.special import gammaincinv

from bci_core.messages import REST
from bci_core.validity import ValiditySettings
from bci_decoding.decoders import Decoder
from bci_decoding.decoders.base import Strictness
from bci_decoding.evaluation.scoring import Outcome, Summary, summarise
from bci_decoding.settings import USUAL_TRAINING, TrainingSettings
from bci_decoding.training.validation import FEW_TRIALS, Validation

LADDER = (1.0, 1.35, 1.8, 2.4, 3.2, 4.5, 6.5, 10.0, 16.0)
_LOW_RUNGS = (0.15, 0.35, 0.65)
_LOOSENINGS = (1.0, 1.05, 1.1, 1.2)
_AFFORDABLE_MISSES = 0.08
_WRONG_COST = 4.0
_DELAY_COST = 0.15
_WORTHWHILE = 0.02
# What all gestures may lose, and their highest rung for false commands that were seen, and for any.
_SHARED_MISSES, _SHARED, _MOST_SHARED = 0.05, 1.35, 2.4
_CHANCE = 0.2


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
    strictness = validation.candidate.strictness
    own = strictness or Strictness(decoder.least_evidence_s, decoder.tolerance)
    rule = settings.validity or decoder.validity
    if rule == "vote" and own.slower:  # A vote has one span for all gestures.
        own = replace(own, least_evidence_s=own.least_evidence_s * max(own.slower.values()), slower={})
    least_s = own.least_evidence_s

    def validity(threshold_s: float) -> ValiditySettings:
        return ValiditySettings(
            rule=rule,
            threshold_s=threshold_s,
            doubt_rate=decoder.doubt_rate,
            longest_s=own.longest_s,
            slower=own.slower,
        )

    limited = validation if strictness else validation.loosened(decoder.tolerance)
    if not strictness or validation.calibration.fewest_trials >= FEW_TRIALS:
        limited = _tightest(limited, validity(least_s))

    @cache
    def tried(threshold_s: float) -> Tuning:
        return _tuning(limited, validity(threshold_s))

    def affordable(most: float) -> float:
        """The gestures that rest never resembles must not pay much for one that it does."""
        least_right = (tried(least_s).summary.right or 0) - _SHARED_MISSES
        choices = (least_s * rung for rung in LADDER if rung <= most)
        return max(takewhile(lambda own_s: (tried(own_s).summary.right or 0) >= least_right, choices))

    rungs = [least_s * rung for rung in (*_LOW_RUNGS, *LADDER)]
    # False commands need not fall at every rung, so the search runs down from the top.
    enough_s = rungs[-1]
    for rung_s in reversed(rungs):
        own_rung = tried(rung_s)
        if (own_rung.summary.false_per_min or 0) <= settings.false_per_min:
            enough_s = rung_s
        # A high rung can delay a meant command into the next rest, which says nothing of the rungs below.
        elif _unprovoked(own_rung).total() > settings.false_per_min * own_rung.summary.rest_minutes:
            break
    # Whoever asks for a stricter budget than usual has chosen misses over false commands.
    sparing = strictness and settings.false_per_min >= USUAL_TRAINING.false_per_min
    if sparing:
        enough_s = min(enough_s, affordable(_SHARED))
    allowed = settings.false_per_min * tried(enough_s).summary.rest_minutes
    if 0 < allowed < 1:
        # The rest is too short to show so low a rate. False alarms of a CUSUM test fall exponentially with
        # its threshold, so go on from the last one seen.
        seen = tried(rungs[0]).summary.false_commands
        enough_s += max(enough_s / (2 + math.log1p(seen)), least_s / 4) * -math.log(allowed)
    if sparing:
        enough_s = min(enough_s, affordable(_MOST_SHARED))
    best = tried(min(max(enough_s, least_s), 60.0))
    kept = (best.summary.right or 0) / 2
    for rung_s in rungs:
        higher = tried(rung_s)
        # Giving no command at all would avoid every wrong one.
        useful = rung_s > best.validity.threshold_s and (higher.summary.right or 0) >= kept
        if useful and merit(higher.summary) > merit(best.summary) + _WORTHWHILE:
            best = higher
    return _slowed(best, settings.false_per_min) if strictness and best.validity.rule == "evidence" else best


def against_other_days(tuning: Tuning, other_day: Validation) -> Tuning:
    """Asks more evidence for the gestures that others are taken for on a day that the fit has not seen."""
    across, least_right = _tuning(other_day, tuning.validity), (tuning.summary.right or 0) - _SHARED_MISSES
    mistaken = Counter(
        o.command for o in across.outcomes if o.label != REST and o.command not in (None, o.label)
    )
    for label, _ in mistaken.most_common():
        for rung in (
            rung for rung in LADDER if tuning.validity.slower.get(str(label), 1) < rung <= _MOST_SHARED
        ):
            validity = _slower(tuning.validity, str(label), rung)
            there, here = _tuning(other_day, validity), _tuning(tuning.validation, validity)
            if (
                merit(there.summary) > merit(across.summary) + _WORTHWHILE
                and (here.summary.right or 0) >= least_right
            ):
                across, tuning = there, here
    return tuning


def _unprovoked(tuning: Tuning) -> Counter[str]:
    """The false commands. A gesture that outlasts its cue is lateness, and no likeness of rest."""
    return Counter(
        label
        for before, outcome in pairwise(tuning.outcomes[:1] + tuning.outcomes)
        for label in outcome.begun
        if outcome.label == REST and label != before.label
    )


def _slowed(tuning: Tuning, false_per_min: float) -> Tuning:
    """Asks more evidence for the gestures that rest gave, while it gave more than chance can explain."""
    while True:
        false = _unprovoked(tuning)
        slower = tuning.validity.slower
        worst = next((label for label, _ in false.most_common() if slower.get(label) != LADDER[-1]), None)
        if not worst or gammaincinv(false.total(), _CHANCE) <= false_per_min * tuning.summary.rest_minutes:
            return tuning
        rung = next(rung for rung in LADDER if rung > slower.get(worst, 1))
        tuning = _tuning(tuning.validation, _slower(tuning.validity, worst, rung))


def _slower(validity: ValiditySettings, label: str, factor: float) -> ValiditySettings:
    return validity.model_copy(update={"slower": validity.slower | {label: factor}})


def _tuning(validation: Validation, validity: ValiditySettings) -> Tuning:
    outcomes = validation.outcomes(validity)
    return Tuning(validation, validity, outcomes, summarise(outcomes))


def _tightest(validation: Validation, validity: ValiditySettings) -> Validation:
    """The tightest limits that cost few meant commands. The tighter, the fewer untrained gestures pass."""
    choices = [validation.loosened(factor) for factor in _LOOSENINGS]
    merits = [merit(summarise(choice.outcomes(validity))) for choice in choices]
    return next(c for c, own in zip(choices, merits, strict=True) if own >= max(merits) - _AFFORDABLE_MISSES)
