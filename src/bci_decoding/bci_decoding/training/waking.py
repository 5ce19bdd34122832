"""For each gesture, the shortest wake pattern that the person's rest and everyday activity never make."""

import logging
from collections.abc import Iterator

from bci_core.messages import REST
from bci_core.waking import WakeCounter, WakePattern
from bci_decoding.evaluation.scoring import Decisions
from bci_decoding.model import Model
from bci_decoding.training.thresholds import Tuning

log = logging.getLogger("bci.training")

_USUAL_TIMES, _MOST_TIMES = 3, 6
# Three of a gesture that takes longer than this would not fit into ten seconds. It also needs more evidence.
_SLOW_S, _TIMES_IF_SLOW = 1.8, 2
# What a repetition takes besides the decoder's delay, with a share for one that is missed.
_REPETITION_S = 2.5
# A few minutes of rest stand for days of it, so the check takes a gesture at half the evidence.
_MARGIN = 0.5
_RELEASE_S = 0.3


def wake_patterns(tuning: Tuning) -> dict[str, WakePattern]:
    """Out of fold: the rest is decided by fits that have not seen it."""
    validation, delay_s = tuning.validation, tuning.summary.delay_s or 0.0
    lenient = tuning.validity.model_copy(update={"threshold_s": _MARGIN * tuning.validity.threshold_s})
    presses = []
    for run, decisions in zip(validation.calibration.runs, validation.decisions(lenient), strict=True):
        rests = [(e.onset, e.onset + e.duration) for e in run.recording.events if e.label == REST]
        presses.append([(t, label) for t, label in _presses(decisions) if any(a < t <= b for a, b in rests)])

    def pattern(times: int) -> WakePattern:
        return WakePattern(times=times, within_s=min(round(times * (delay_s + _REPETITION_S)), 60))

    def shortest(gesture: str) -> WakePattern:
        patterns = map(pattern, range(_TIMES_IF_SLOW if delay_s > _SLOW_S else _USUAL_TIMES, _MOST_TIMES))
        unseen = (one for one in patterns if not any(_occurs(one, gesture, run) for run in presses))
        return next(unseen, pattern(_MOST_TIMES))

    return {gesture: shortest(gesture) for gesture in validation.calibration.labels[1:]}


def warn_of(model: Model) -> None:
    gesture = model.switch
    if (pattern := model.wake.get(gesture, WakePattern())).times > _USUAL_TIMES:
        log.warning(
            f'rest often resembles "{gesture}", so switching on takes {pattern.describe(gesture)}; '
            "make the gesture stronger, or record more everyday activity as rest"
        )


def _presses(decisions: Decisions) -> Iterator[tuple[float, str]]:
    last = float("-inf")
    for time, label in zip(
        *(c[decisions.accepted].tolist() for c in (decisions.times, decisions.labels)), strict=True
    ):
        if time - last > _RELEASE_S:
            yield time, label
        last = time


def _occurs(pattern: WakePattern, gesture: str, presses: list[tuple[float, str]]) -> bool:
    """Other gestures break a pattern in use. Here they do not, since they may need more evidence to pass."""
    counter = WakeCounter(pattern)
    return any(counter.add(time) >= pattern.times for time, label in presses if label == gesture)
