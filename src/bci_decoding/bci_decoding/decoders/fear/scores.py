"""The Fowlkes–Mallows index of a fear detector (Li 2020, Eq. 5.1)."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from bci_core.messages import REST, Event
from bci_decoding.preprocessing.windows import Floats
from bci_decoding.training.examples import Mask

WINDOW_S = 1.0


class Tally(NamedTuple):
    """A fright is `found` if any of its results is an alarm. Every alarm in calm is a false one."""

    frights: int = 0
    found: int = 0
    false_alarms: int = 0


def tally(times: Floats, alarms: Mask, trials: Sequence[Event], around: Sequence[Event] = ()) -> Tally:
    """`times` are the ends of the results' windows.

    One that still holds the end of a fright is not false, even if that is among the unscored trials `around`.
    """

    def during(trial: Event, longer_s: float = 0.0) -> Mask:
        return (trial.onset + 1e-6 < times) & (times <= trial.onset + trial.duration + longer_s + 1e-6)

    frights = [trial for trial in trials if trial.label != REST]
    calm = np.any([during(trial) for trial in trials if trial.label == REST], axis=0)
    tails = np.any(
        [during(trial, WINDOW_S - 1e-3) for trial in (*trials, *around) if trial.label != REST], axis=0
    )
    found = sum(bool((alarms & during(trial)).any()) for trial in frights)
    return Tally(len(frights), found, int((alarms & calm & ~tails).sum()))


def figures_of(tallies: Sequence[Tally]) -> dict[str, float]:
    """FM = √(TP / (TP + FP) · TP / (TP + FN))."""
    frights, found, false = map(sum, zip(Tally(), *tallies, strict=True))
    if not frights:
        return {}
    return {
        "fowlkes_mallows": found / math.sqrt((found + false) * frights) if found else 0.0,
        "frights_found": found / frights,
        "false_alarms_per_trial": false / frights,
    }
