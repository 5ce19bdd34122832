"""Speed in proportion to the gesture's strength."""

import math

from bci_core.messages import Strength
from bci_core.moment import Moment
from robot_bridges.teleop.settings import Proportional


class Throttle:
    """Without a fresh, finite strength it gives the least speed, which no strength undercuts."""

    def __init__(self, settings: Proportional, timeout_s: float) -> None:
        self._settings, self._timeout_s = settings, timeout_s
        self._strength: Strength | None = None
        self._heard = -math.inf

    def hear(self, strength: Strength, now: Moment) -> None:
        self._strength, self._heard = strength, now.steady

    def share(self, now: Moment, by_hand: bool) -> float:
        """Of a drive's speed. The wearer's muscles must not hurry someone who drives by hand."""
        settings, strength = self._settings, self._strength
        if not settings.enabled:
            return 1.0
        if by_hand or strength is None or not math.isfinite(strength.value):
            return settings.least
        # ROS time alone would freeze with a stalled replay.
        fresh = abs(now.ros - strength.stamp) <= self._timeout_s >= now.steady - self._heard
        return min(max(fresh * strength.value / settings.full_at, settings.least), 1.0)
