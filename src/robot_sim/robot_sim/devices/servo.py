"""What lies between a controller's command and the joints that the driver reports."""

from collections import deque

import numpy as np
from pydantic import Field

from bci_core.settings import Settings
from robot_bridges.joints import Vector

# Drives smooth the velocity that they report, as if over this time.
_SMOOTHING_S = 0.2


class ServoSettings(Settings):
    lag_s: float = Field(0.035, ge=0, le=0.5, description="How long after its command a joint moves.")
    noise_rad: float = Field(5e-5, ge=0, le=0.01, description="Standard deviation of each encoder reading.")
    speed_scaling: float = Field(
        1.0,
        ge=0,
        le=1,
        description="The pendant's slider: the share of its speed at which a trajectory is played.",
    )


class Servo:
    def __init__(self, settings: ServoSettings) -> None:
        self._settings = settings
        self._commands: deque[tuple[Vector, Vector]] = deque()
        self._random = np.random.default_rng(0)

    def follow(self, position: Vector, velocity: Vector, step_s: float) -> tuple[Vector, Vector]:
        """The command of `lag_s` ago. Call once in each `step_s`."""
        self._commands.append((position, velocity))
        if len(self._commands) > round(self._settings.lag_s / step_s) + 1:
            self._commands.popleft()
        return self._commands[0]

    def follow_each(self, positions: Vector, velocities: Vector, step_s: float) -> Vector:
        """As `follow` for each row. (2, rows, joints)."""
        rows = [self.follow(*row, step_s) for row in zip(positions, velocities, strict=True)]
        return np.array(rows).swapaxes(0, 1)

    def read(self, position: Vector, velocity: Vector) -> tuple[Vector, Vector]:
        noise = self._random.normal(0, self._settings.noise_rad, (2, len(position)))
        return position + noise[0], velocity + noise[1] / _SMOOTHING_S
