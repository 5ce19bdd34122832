"""The clock of a robot's driver, as the stamps of its messages show it."""

from collections import deque

_OUT_OF_ORDER_S = 0.05


class DriverClock:
    def __init__(self, timeout_s: float) -> None:
        self._timeout_s = timeout_s
        self._offsets: deque[float] = deque(maxlen=20)
        self._jumped = False
        self.stamp = 0.0
        """The last one heard."""

    def hear(self, stamp: float, now: float) -> None:
        ahead = stamp and self._offsets and stamp - now - max(self._offsets) > self._timeout_s
        if ahead or stamp < self.stamp - _OUT_OF_ORDER_S:
            self._jumped = True
            self._offsets.clear()
        self.stamp = stamp
        self._offsets.append(stamp - now)

    def take_jump(self) -> bool:
        """Once, if it has jumped."""
        jumped, self._jumped = self._jumped, False
        return jumped

    def offset(self) -> float | None:
        """Its time minus steady time, or None if it does not stamp.

        By the least delayed messages, so that what is stamped with it never lies in the driver's future.
        The very least is left out, in case its stamp is wrong.
        """
        return sorted(self._offsets)[-2:][0] if self.stamp else None
