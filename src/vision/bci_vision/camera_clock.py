"""When a picture was taken. usb_cam 0.8.1 stamps all of a run's pictures up to a second early."""

from collections import deque
from collections.abc import Callable

# Seconds by which the quickest picture may be slower than stated, or come before its stamp, unremarked.
_DOUBTED_S = 0.05
# Beyond this, pictures that are really old cannot be told from a clock that is wrong.
_MENDED_S = 1.2


class CameraClock:
    """A stamp's error shows in the picture that arrived the quickest, which cannot take less than no time."""

    def __init__(self, latency_s: float, warn: Callable[[str], None]) -> None:
        self._latency_s, self._warn = latency_s, warn
        self._ages: deque[float] = deque(maxlen=100)
        self._warned: set[bool] = set()

    def taken_at(self, stamp: float, arrived: float) -> float | None:
        """None for a picture whose time cannot be known."""
        self._ages.append(arrived - stamp)
        age_s = min(self._ages)
        if -_DOUBTED_S <= age_s <= self._latency_s + _DOUBTED_S:
            return stamp
        mended = abs(age_s) <= _MENDED_S + self._latency_s
        if mended not in self._warned:
            self._warned.add(mended)
            remedy = (
                "they are dated by their arrival" if mended else "they are not used; set the camera's clock"
            )
            self._warn(
                f"its pictures are stamped {abs(age_s):.2f} s {'early' if age_s > 0 else 'late'}, so {remedy}"
            )
        return stamp + age_s - self._latency_s if mended else None
