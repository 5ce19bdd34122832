"""Whether a live source delivers the rate that it states."""

from collections import deque
from statistics import median

from bci_acquisition.files.timing import WRONG_RATE

RATE_SPAN = 10.0
"""Seconds over which the rate is measured."""
_STRETCH_S = 0.2
_DOUBTFUL = 0.05
_STRETCHES = 4
"""This many in a row that are all far off need no longer look."""
_FAR = 0.15
_LONGEST_BURST_S = 2.0


class RateMeter:
    """Counts samples against their stamps, a short stretch at a time, so that one outage is no rate."""

    def __init__(self, rate: float) -> None:
        self.measured: float | None = None
        """Samples a second, if that is not the stated rate."""
        self.is_wrong = False
        """Whether it is so far off that no model of the stated rate fits."""
        self._rate = rate
        self._stretches: deque[tuple[float, int]] = deque()  # seconds, samples
        self._since: float | None = None
        self._newest = self._step = 0.0
        self._counted = 0
        self._is_first = True
        self._behind_s = 0.0

    def count(self, samples: int, stamp: float) -> None:
        """`stamp` is that of the last of these samples."""
        step, self._newest = stamp - self._newest, stamp
        if self._since is None or not -_STRETCH_S < step < _LONGEST_BURST_S:
            # After a stall comes its backlog, which is not a higher rate.
            self._behind_s += max(step, 0) if self._since is not None else 0
            self._since, self._counted, self._is_first = stamp, 0, True
            return
        # A burst may take several reads. A stretch ends where a burst does, just before a longer step.
        seconds = stamp - step - self._since
        if seconds >= _STRETCH_S and (step >= self._step / 2 or seconds > 1):
            # The first may have begun within a burst.
            if not self._is_first:
                self._add(seconds, self._counted)
            self._is_first = False
            self._since, self._counted, self._step = stamp - step, 0, 0.0
        self._counted += samples
        self._step = max(step, self._step)

    def _add(self, seconds: float, samples: int) -> None:
        late_s = seconds - samples / self._rate
        is_backlog = (
            late_s < 0 and self._behind_s + late_s > 0 and self._behind_s > _STRETCH_S and not self.is_wrong
        )
        self._behind_s = max(self._behind_s + late_s, 0)
        self._stretches.append((seconds, round(seconds * self._rate) if is_backlog else samples))
        while sum(length for length, _ in self._stretches) - self._stretches[0][0] > RATE_SPAN:
            self._stretches.popleft()
        ratios = [count / length / self._rate for length, count in self._stretches]
        recent = ratios[-_STRETCHES:]
        total_s, total = map(sum, zip(*self._stretches, strict=True))
        if len(recent) < _STRETCHES:
            return
        if max(recent) < 1 - _FAR or min(recent) > 1 + _FAR:
            ratio = median(recent)
        elif total_s >= RATE_SPAN / 3:
            # A single loss moves the mean, and uneven bursts the median; a wrong rate moves both.
            ratio = median([1.0, median(ratios), total / total_s / self._rate])
        else:
            ratio = self.measured / self._rate if self.is_wrong and self.measured else 1.0
        self.is_wrong = abs(ratio - 1) > (_DOUBTFUL if self.is_wrong else WRONG_RATE)
        self.measured = ratio * self._rate if abs(ratio - 1) > _DOUBTFUL else None
