"""The two-stage motion of Li 2020, Figure 22: slow strokes down and up, and then sudden darts."""

from typing import NamedTuple

import numpy as np

from bci_core.messages import FEAR, REST
from robot_bridges.arm.settings import Limits, RoutineSettings
from robot_bridges.joints import Vector

# What speeding up, braking and waiting for the next tick add to a stroke.
_RAMPS_S = 0.24
# Faster than a real arm may go here. At this speed, joint states that come late look like a lag.
_SUDDEN = {"speed": 0.5, "acceleration": 2.0, "joint_speed_share": 1.0, "lag_mm": 100.0}
_DART_M = 0.14
_JOGGED_M = 0.01


class Leg(NamedTuple):
    goal: Vector
    limits: Limits


class Routine:
    """It begins where the tool is when control first comes on, and after a stop it goes on from there."""

    def __init__(self, settings: RoutineSettings, limits: Limits) -> None:
        self._settings = settings
        speed = min(settings.stroke_mm / 1000 / (settings.stroke_s - _RAMPS_S), limits.speed)
        self._slow, self._quick = (limits.model_copy(update=own) for own in ({"speed": speed}, _SUDDEN))
        self._random = np.random.default_rng(settings.seed)
        self._top: Vector | None = None
        self._due = float("-inf")
        self.stage = ""
        """REST during the strokes, and FEAR from the first dart on, while control is on."""
        self._restart()

    def _restart(self) -> None:
        settings = self._settings
        self._motions = self._darts = 0
        self._sudden_at = self._random.integers(
            min(settings.sudden_from, settings.motions), settings.motions + 1
        )
        self._ends: float | None = None

    def pause(self) -> None:
        """Control is no longer on. Once the strokes are over, switching on again begins a new trial."""
        self.stage = ""
        if self._ends is not None:
            self._restart()

    def _off_line(self, tool: Vector, top: Vector) -> float:
        lowest = top - (0, 0, self._settings.stroke_mm / 1000)
        return float(np.linalg.norm(tool - np.clip(tool, lowest, top)))

    def next_leg(self, tool: Vector, now: float, simulated: bool) -> Leg | None:
        """For an arm that stands. Only one that is known to be `simulated` gets the sudden stage."""
        settings = self._settings
        if self._top is None or (not simulated and self._off_line(tool, self._top) > _JOGGED_M):
            self._top, self._motions = tool, 0  # so that it does not cross the workspace to its old line
        if now < self._due:
            return None
        sudden = settings.sudden and simulated
        if self._ends is None and self._motions >= (self._sudden_at - 1 if sudden else settings.motions):
            self._ends = now + sudden * settings.sudden_s
        down = np.array([0, 0, -settings.stroke_mm / 1000])
        self.stage = REST if self._ends is None else FEAR if sudden and now < self._ends else ""
        if self._ends is None:
            self._motions, self._due = self._motions + 1, now + settings.stroke_s + settings.pause_s
            return Leg(self._top + self._motions % 2 * down, self._slow)
        if not (sudden and now < self._ends):
            return None
        self._darts += 1
        aside = np.array([(-1) ** self._darts, self._random.uniform(-0.6, 0.6), 0]) * _DART_M
        return Leg(self._top + aside + self._random.uniform() * down, self._quick)
