"""A trajectory controller's speed scaling, such as a pendant's slider sets."""

import math


class SpeedScaling:
    """The controller plays a trajectory at `factor` times its speed.

    Controllers that know no scaling report 0, so that counts only once another value has been heard.
    """

    def __init__(self) -> None:
        self.factor = 1.0
        self._reports = False
        self._since = self._time = 0.0

    def hear(self, factor: float, now: float) -> None:
        self._reports |= factor > 0
        if self._reports and math.isfinite(factor) and factor != self.factor:
            self._time, self._since, self.factor = self.time(now), now, max(factor, 0.0)

    def time(self, now: float) -> float:
        """A clock that runs as the controller's trajectories do."""
        return self._time + (now - self._since) * self.factor

    def problem(self, least: float) -> str:
        if least <= self.factor <= 1.01:
            return ""
        usable = "100 %" if least > 0.98 else f"{100 * least:.0f} to 100 %"
        return f"the controller's speed scaling is {100 * self.factor:.0f} %, and this task needs {usable}"
