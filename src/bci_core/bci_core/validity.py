"""Whether a decoded label may become a command. Time is counted in windows, a fixed hop apart.

Each window comes with its outlier score, which is above 1 where the signal is unlike the calibration.
"""

import math
from collections import deque
from collections.abc import Sequence
from typing import Annotated, Literal

from pydantic import Field

from bci_core.messages import REST
from bci_core.settings import Settings

NO_DECISION_DUE = "no decision is due"
"""The reason with which a stimulus-locked decoder abstains between its decisions."""

_CERTAIN = 0.99
_RELEASE_RATE = 2.0
_SETTLE_RATE = 4.0
# Just past the limit, a window only gives no evidence. Further on it casts doubt, then ends a command.
_DOUBTFUL, _TOLERATED = 1.1, 1.3


class ValiditySettings(Settings):
    rule: Literal["evidence", "vote"] = Field(
        default="evidence", description="Accumulate evidence, or take the vote of Lu et al. 2022."
    )
    threshold_s: float = Field(
        default=0.15,
        gt=0,
        le=60,
        description="Seconds of certainty that a command takes, or the vote's span.",
    )
    doubt_s: float = Field(
        default=1.0,
        ge=0,
        le=60,
        description="Most extra evidence asked after a command or a strange signal, until rest is seen.",
    )
    doubt_rate: float = Field(
        default=2.0, ge=0, le=100, description="Extra evidence asked for each second of strange signal."
    )
    agreement: float = Field(default=0.95, gt=0, le=1, description="Share of the vote that must agree.")
    slower: dict[str, Annotated[float, Field(ge=1, le=100)]] = Field(
        default={},
        description="For gestures that resemble everyday activity: a factor on the evidence asked.",
    )
    longest_s: float | None = Field(
        default=None, gt=0, le=60, description="How long a command may last, where gestures are brief events."
    )


def agreement(labels: Sequence[str]) -> float:
    """Share of `labels` that equal the newest one (Lu et al. 2022, step D)."""
    return labels.count(labels[-1]) / len(labels)


class Vote:
    """Accepts a label once enough of the latest labels equal it."""

    def __init__(self, settings: ValiditySettings, hop_s: float) -> None:
        self._needed = settings.agreement
        self._size = max(round(settings.threshold_s / hop_s), 1)
        self._labels = deque([REST] * self._size, self._size)

    def update(self, label: str, confidence: float, outlier_score: float) -> float:
        """How near `label` is to being accepted; 1 means that it is."""
        self._labels.append(label if outlier_score <= 1 else REST)
        return 0.0 if self._labels[-1] == REST else min(agreement(self._labels) / self._needed, 1.0)


class Accumulator:
    """Sums the leading label's log odds over time, as in Page's CUSUM test, in seconds of certainty.

    One window counts for at most its hop, so no single window gives a command. The end of a gesture, trained
    or not, often resembles another gesture. So a command or a strange signal raises the threshold, and only
    rest lowers it again.
    """

    def __init__(self, settings: ValiditySettings, hop_s: float) -> None:
        self._threshold_s = self._usual_s = settings.threshold_s
        self._slower = settings.slower
        self._most_doubt_s = settings.doubt_s
        self._doubt_rate = settings.doubt_rate
        self._hop_s = hop_s
        self._leader = REST
        self._evidence_s = 0.0
        self._doubt_s = 0.0
        self._held = False

    def update(self, label: str, confidence: float, outlier_score: float) -> float:
        """How near `label` is to being accepted; 1 means that it is."""
        if outlier_score > _DOUBTFUL:
            self._doubt_s = min(self._doubt_s + self._doubt_rate * self._hop_s, self._most_doubt_s)
        elif label == REST:
            self._doubt_s = max(self._doubt_s - _SETTLE_RATE * self._hop_s, 0.0)
        supported = label != REST and confidence > 0.5 and outlier_score <= (_TOLERATED if self._held else 1)
        if self._held and not (supported and label == self._leader):
            self._evidence_s -= _RELEASE_RATE * self._hop_s
            self._held = self._evidence_s > 1e-9
            return 0.0
        if not supported:
            self._evidence_s = max(self._evidence_s - _RELEASE_RATE * self._hop_s, 0.0)
            return 0.0
        if label != self._leader:
            self._leader, self._evidence_s = label, 0.0
            self._threshold_s = self._usual_s * self._slower.get(label, 1.0)
        gain_s = self._hop_s * _log_odds(min(confidence, _CERTAIN)) / _log_odds(_CERTAIN)
        self._evidence_s = max(self._evidence_s, 0.0) + gain_s
        needed_s = self._threshold_s + self._doubt_s
        if not self._held and self._evidence_s < needed_s:
            return self._evidence_s / needed_s
        self._held, self._doubt_s = True, self._most_doubt_s
        self._evidence_s = min(self._evidence_s, self._threshold_s + _RELEASE_RATE * self._hop_s)
        return 1.0


class TimeLimit:
    """Ends a command early. A brief gesture stays in the window for longer than it lasted."""

    def __init__(self, check: Accumulator | Vote, windows: int) -> None:
        self._check, self._most, self._accepted = check, windows, 0

    def update(self, label: str, confidence: float, outlier_score: float) -> float:
        nearness = self._check.update(label, confidence, outlier_score)
        if nearness >= 1:
            self._accepted += 1
        elif label == REST:
            self._accepted = 0
        return 0.0 if self._accepted > self._most else nearness


def validity_check(settings: ValiditySettings, hop_s: float) -> Accumulator | Vote | TimeLimit:
    check = (Vote if settings.rule == "vote" else Accumulator)(settings, hop_s)
    return TimeLimit(check, max(round(settings.longest_s / hop_s), 1)) if settings.longest_s else check


def _log_odds(probability: float) -> float:
    return math.log(probability / (1 - probability))
