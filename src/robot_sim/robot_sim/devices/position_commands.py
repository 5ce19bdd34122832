"""The position commands of the youBot's driver, and the motor controllers behind them."""

from collections import deque
from collections.abc import Sequence

import numpy as np

from robot_bridges.joints import Vector

# Assumed: the motor controllers' gains are not published. These damp them critically.
_LAG_S, _SPEED_LAG_S = 0.06, 0.015
_QUEUE = 1000


class PositionCommands:
    """Any subset of joints can be commanded, and each keeps its last command for ever."""

    def __init__(
        self, names: Sequence[str], start: Vector, limits: Vector, speed: float, queued: bool = False
    ) -> None:
        """`limits` is (2, joints), and exclusive. If `queued`, commands wait for their `cycle`."""
        self._names, self._limits, self._speed, self._queued = names, limits, speed, queued
        self.queue: deque[dict[int, float]] = deque(maxlen=_QUEUE)
        self._goal, self._position = start.copy(), start.copy()
        self._velocity = np.zeros(len(start))
        self._time: float | None = None

    def receive(self, positions: dict[str, float], now: float) -> str:
        """A joint whose command is out of range is named and left as it is, while the others move."""
        dropped, goals = [], {}
        for index, name in enumerate(self._names):
            if name in positions and self._limits[0, index] < positions[name] < self._limits[1, index]:
                goals[index] = positions[name]
            elif name in positions:
                dropped.append(name)
        self.queue.append(goals)
        if not self._queued:
            self.cycle()
        return f"{', '.join(dropped)} out of range" if dropped else ""

    def cycle(self) -> None:
        """The driver takes one command in each of its cycles, however many are waiting."""
        for index, goal in (self.queue.popleft() if self.queue else {}).items():
            self._goal[index] = goal

    def sample(self, now: float) -> tuple[Vector, Vector]:
        """Set positions and velocities."""
        elapsed = 0.0 if self._time is None else min(max(now - self._time, 0.0), _SPEED_LAG_S)
        wanted = np.maximum(np.minimum((self._goal - self._position) / _LAG_S, self._speed), -self._speed)
        self._velocity = self._velocity + (wanted - self._velocity) * elapsed / _SPEED_LAG_S
        self._position, self._time = self._position + self._velocity * elapsed, now
        return self._position, self._velocity
