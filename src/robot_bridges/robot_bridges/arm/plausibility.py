"""Which joint states can be the arm's own."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from robot_bridges.joints import Vector

SILENCE_S = 0.3
"""After so long a gap nothing is known of where the arm has got to."""

# Readings may come in bursts, so two are never taken to be closer in time than this.
_CYCLE_S = 0.02
# Radians, and a factor on the rated speed: for noise, and for a pendant that may drive faster than the URDF.
_SLACK, _HASTE = 0.02, 1.5
# Radians, and radians a second squared: how far and how sharply a joint can go out and back.
_SPIKE, _SHARPEST = 0.005, 20.0
# A joint_state_publisher sends ten times a second, so that the doubt lasts as long as it does.
_DOUBT_S = 1.5
_STEADY_S, _UNSURE_S = 0.5, 2.0


class Reading(NamedTuple):
    heard: float
    stamp: float
    joints: Vector


class Plausibility:
    """A reading is trusted if the arm can have got there from the last trusted one.

    Only at the start and after a silence can the arm turn up elsewhere, by staying there unopposed. It never
    turns up at exactly zero in every joint, which is what programs send that know nothing.
    """

    def __init__(
        self, names: Sequence[str], speeds: Vector, apart: Callable[[Vector, Vector], Vector]
    ) -> None:
        self._names, self._speeds, self._apart = names, _HASTE * speeds, apart
        self._trusted: list[Reading] = []
        self._other: Reading | None = None
        self._other_since = self._heard = self._unsure_until = self._doubted = float("-inf")
        self._doubt = ""

    def admits(self, reading: Reading) -> bool:
        now = reading.heard
        if now - self._heard > SILENCE_S:
            self._unsure_until, self._other = now + _UNSURE_S, None
        self._heard = now
        if not self._trusted or self._follows(self._trusted[-1], reading):
            self._look_for_spike(reading)
            self._trusted, self._other = [*self._trusted[-1:], reading], None
            return True
        self._raise_doubt(np.abs(reading.joints - self._trusted[-1].joints), now)
        if not (self._other and self._follows(self._other, reading)):
            self._other_since = now
        self._other = reading
        if now < self._unsure_until or not self._trusted[-1].joints.any():
            self._unsure_until = now + _UNSURE_S
            if now - self._other_since >= _STEADY_S and reading.joints.any():
                self._trusted, self._other = [reading], None
                return True
        return False

    def doubt(self, now: float) -> str:
        """What was wrong of late, or ""."""
        return self._doubt if now - self._doubted < _DOUBT_S else ""

    def _follows(self, earlier: Reading, reading: Reading) -> bool:
        possible = self._speeds * _between(earlier, reading) * reading.joints.any()
        return bool((self._apart(reading.joints, earlier.joints) <= _SLACK + possible).all())

    def _look_for_spike(self, reading: Reading) -> None:
        """Two sources that differ by less than a jump show as a joint that leaps out and back."""
        if len(self._trusted) == 2:
            before, middle = self._trusted
            low, high = np.minimum(before.joints, reading.joints), np.maximum(before.joints, reading.joints)
            beyond = np.maximum(low - middle.joints, middle.joints - high)
            if beyond.max() > _SPIKE + _SHARPEST * _between(before, middle) * _between(middle, reading) / 2:
                self._raise_doubt(beyond, reading.heard)

    def _raise_doubt(self, jump: Vector, now: float) -> None:
        if not self.doubt(now):
            self._doubt = f"jump by {jump.max():.2g} rad in {self._names[int(jump.argmax())]}"
        self._doubted = now


def _between(earlier: Reading, later: Reading) -> float:
    return min(max(later.heard - earlier.heard, later.stamp - earlier.stamp, _CYCLE_S), SILENCE_S)
