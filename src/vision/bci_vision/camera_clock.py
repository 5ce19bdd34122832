"""When a picture was taken. usb_cam 0.8.1 stamps all of a run's pictures up to a second early."""

from collections import deque
from collections.abc import Callable

# Seconds by which the quickest picture may be slower than stated, or come before its stamp, unremarked.
_DOUBTED_S = 0.05
# Beyond this, pictures that are really old cannot be told from a clock that is wrong.
_MENDED_S = 1.2


class CameraClock:
    """A stamp's error shows in the pictures that arrive the quickest, which cannot take less than no time."""

    def __init__(self, latency_s: float, warn: Callable[[str], None]) -> None:
        self._latency_s, self._warn = latency_s, warn
        self._ages: deque[float] = deque(maxlen=30)
        self._said: set[str] = set()

    def taken_at(self, stamp: float, arrived: float) -> float | None:
        """None for a picture whose time cannot be known."""
        if abs(arrived - stamp) > _MENDED_S + self._latency_s:
            self._say(arrived - stamp, "such pictures are not used; check the camera's clock")
            return None
        self._ages.append(arrived - stamp)
        # Once there are enough, the very quickest is left out, in case a clock jumped while it was under way.
        age_s = sorted(self._ages)[len(self._ages) > 3]
        if -_DOUBTED_S <= age_s <= self._latency_s + _DOUBTED_S:
            return stamp
        self._say(age_s, "pictures are dated by their arrival")
        return stamp + age_s - self._latency_s

    def _say(self, age_s: float, remedy: str) -> None:
        if remedy not in self._said:
            self._said.add(remedy)
            self._warn(
                f"a stamp is {abs(age_s):.2f} s {'before' if age_s > 0 else 'after'} its arrival, so {remedy}"
            )
