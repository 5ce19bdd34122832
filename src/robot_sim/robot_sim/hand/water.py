"""Water in a tilted cylinder: what stays, how fast the rest leaves, and where it lands. All in SI."""

from math import cos, pi, radians, sin, sqrt
from typing import NamedTuple

import numpy as np
from scipy.constants import g
from scipy.optimize import brentq

# Surface tension holds water this far above the lip: its capillary length.
_MENISCUS = 0.0027
_DISCHARGE_COEFFICIENT = 0.6
# The strips' depths have no limit at a right angle, where the cup is as good as empty anyway.
_STEEPEST = radians(89)
# Gauss-Chebyshev strips across a unit circle: where each lies, and its share of the area.
_ANGLES = np.arange(1, 129) * pi / 129
_ACROSS, _SHARES = np.cos(_ANGLES), 2 / 129 * np.sin(_ANGLES) ** 2


class Stream(NamedTuple):
    volume: float
    speed: float
    """Horizontal, at the lip."""

    def throw(self, fall: float) -> float:
        """How far beyond the lip it is after falling this far."""
        return self.speed * sqrt(2 * max(fall, 0) / g)


class Cylinder(NamedTuple):
    """An open vessel. A `tilt` is the size of its angle from upright."""

    radius: float
    height: float

    @property
    def area(self) -> float:
        return pi * self.radius**2

    @property
    def volume(self) -> float:
        return self.area * self.height

    def below(self, tilt: float, head: float) -> float:
        """The volume inside that lies under a level `head` above the lowest point of the rim."""
        tilt = min(tilt, _STEEPEST)
        depths = self.height + (head - self.radius * (1 - _ACROSS) * sin(tilt)) / cos(tilt)
        return self.area * float(_SHARES @ np.clip(depths, 0, self.height))

    def keeps(self, tilt: float) -> float:
        """The most that stays in for good."""
        return self.below(tilt, _MENISCUS) if tilt < pi / 2 else 0.0

    def pour(self, water: float, tilt: float, seconds: float) -> Stream:
        """The rim is a circular weir, whose flow at a small head H is C (π/4) √(2 g D) H²."""
        excess = water - self.keeps(tilt)
        if excess <= 1e-12:
            return Stream(0.0, 0.0)
        diameter = 2 * self.radius
        inside = min(water, 0.999 * self.volume)
        head = max(brentq(lambda level: self.below(tilt, level) - inside, -self.height, diameter), _MENISCUS)
        flow = _DISCHARGE_COEFFICIENT * pi / 4 * sqrt(2 * g * diameter) * head**2
        return Stream(min(flow * seconds, excess), sqrt(2 / 3 * g * head))
