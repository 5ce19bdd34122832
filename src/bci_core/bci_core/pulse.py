"""Tells when a repeated message is overdue, well before its silence counts as a fault."""

from collections import deque
from statistics import median

PAUSE_S = 0.12
"""With the time to notice and to brake, motion then ends within 250 ms."""

# Messages closer together than this came in one burst.
_BURST_S = 0.005
_MARGIN = 1.5


class Pulse:
    """Overdue after `pause_s`, or, from a sender that is slower than that allows, after 1.5 usual gaps."""

    def __init__(self, pause_s: float) -> None:
        self._pause_s = pause_s
        self._gaps: deque[float] = deque(maxlen=9)
        self.heard: float | None = None

    def beat(self, now: float) -> None:
        if self.heard is not None and now - self.heard > _BURST_S:
            self._gaps.append(now - self.heard)
        self.heard = now

    def age(self, now: float) -> float:
        return float("inf") if self.heard is None else now - self.heard

    def overdue(self, now: float) -> bool:
        age = self.age(now)
        return age > self._pause_s and not (self._gaps and age <= _MARGIN * median(self._gaps))
