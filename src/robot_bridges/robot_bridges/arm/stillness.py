"""Whether the arm stands, by its positions: the velocities that drivers report are often biased."""

from collections import deque

import numpy as np

from robot_bridges.arm.plausibility import SILENCE_S
from robot_bridges.joints import Vector

STILL = 0.02
"""Radians a second that still count as standing."""

_WINDOW_S, _SPACING_S, _FEWEST = 0.1, 0.009, 3
# Radians. The place of rest is kept through noise of this size, so that what was planned from it stays good.
_SAME = 3e-4


class Stillness:
    """Neither is true until there are readings enough, so that no single one is ever acted on."""

    def __init__(self, joints: int) -> None:
        self._window: deque[tuple[float, Vector]] = deque()
        self._noisy_lead = 0
        """How many more times it stood with noise on every reading than with noise on only some."""
        self.moving = self.standing = False
        self.rest: Vector = np.zeros(joints)
        """Where it stands, or last stood."""
        self.repeating = False
        """Encoders that have noise now show none, so the reading may be stuck."""

    @property
    def velocity(self) -> Vector:
        """Over the last two steps from reading to reading, of an arm that is `moving`."""
        (before, start), (now, end) = self._window[-_FEWEST], self._window[-1]
        return (end - start) / (now - before)

    def hear(self, joints: Vector, now: float) -> None:
        window = self._window
        if window and now - window[-1][0] > SILENCE_S:
            window.clear()
        if window and now - window[-1][0] < _SPACING_S:
            self.standing &= bool(np.abs(joints - self.rest).max() <= 2 * STILL * _WINDOW_S)
            return
        window.append((now, joints))
        while len(window) > _FEWEST and now - window[1][0] >= _WINDOW_S:
            window.popleft()
        self.moving = self.standing = False
        if len(window) >= _FEWEST and now - window[0][0] >= 0.75 * _WINDOW_S:
            self._judge(np.array([joints for _, joints in window]))

    def _judge(self, path: Vector) -> None:
        half, middle = len(path) // 2, path.mean(axis=0)
        drift = np.abs(path[-half:].sum(axis=0) - path[:half].sum(axis=0)).max() / half
        self.moving = bool(drift > STILL * _WINDOW_S / 2 or np.abs(path - middle).max() > STILL * _WINDOW_S)
        self.standing = not self.moving
        if self.standing:
            changed = (path[1:] != path[:-1]).any(axis=1)
            self._noisy_lead += 1 if changed.all() else -int(changed.any())
            self.repeating = self._noisy_lead > 0 and not changed.any()
            if np.abs(middle - self.rest).max() > _SAME:
                self.rest = np.median(path, axis=0)
