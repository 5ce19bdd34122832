"""Tells when a repeated message is overdue, well before its silence counts as a fault."""

from collections import deque

PAUSE_S = 0.12
"""With the time to notice and to brake, motion then ends within 250 ms."""

STOP_AFTER_S = 2.0
"""A busy computer holds a node up for less. The robot stands meanwhile, so no stopping time depends on it."""

_MARGIN_S = 0.03
_HABIT, _MEMORY_S = 4, 2.0


class HeartbeatMonitor:
    """Overdue after `pause_s`, unless its sender habitually leaves such gaps, as one with long blocks does.

    A gap that it has reached four times of late is its own pace, and is given a margin.
    """

    def __init__(self, pause_s: float) -> None:
        self._pause_s = pause_s
        self._long_gaps: deque[tuple[float, float]] = deque(maxlen=4 * _HABIT)
        self.heard: float | None = None

    def beat(self, now: float) -> None:
        if self.heard is not None and (gap_s := now - self.heard) + _MARGIN_S > self._pause_s:
            self._long_gaps.append((now, gap_s))
        self.heard = now

    def age(self, now: float) -> float:
        return float("inf") if self.heard is None else now - self.heard

    def overdue(self, now: float) -> bool:
        if (age_s := self.age(now)) <= self._pause_s:
            return False
        recent = (gap_s for at, gap_s in self._long_gaps if now - at < max(_MEMORY_S, 2 * _HABIT * gap_s))
        return sum(age_s <= gap_s + _MARGIN_S for gap_s in recent) < _HABIT
