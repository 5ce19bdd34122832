"""A mobile base on a flat floor that follows a twist or a joystick."""

import math

from robot_bridges.teleop.settings import Drive
from robot_sim.scene import Box, Scene
from robot_sim.settings import BaseSimulatorSettings

# A gamepad's left stick as teleop_twist_joy reads it by default: axis 1 drives, axis 0 turns.
_STICK_SPEED, _STICK_TURN = 0.5, 1.0


class MobileBase:
    """Like ros2_control's differential drive, it obeys a command until that is `timeout_s` old."""

    def __init__(self, settings: BaseSimulatorSettings, now: float) -> None:
        self._settings = settings
        self._time = self._obeys_until = now
        self._velocity = (0.0, 0.0, 0.0)
        self.x = self.y = self.heading = 0.0

    def receive(self, drive: Drive, now: float, age_s: float = 0.0) -> None:
        """`age_s` is its clock less the stamp, and may be negative. A zero stamp has no age."""
        self.advance(now)
        if age_s >= self._settings.timeout_s:
            return
        turn, speed = (*drive.axes, 0.0, 0.0)[:2]
        self._velocity = (
            drive.linear_x + _STICK_SPEED * speed,
            drive.linear_y,
            drive.angular_z + _STICK_TURN * turn,
        )
        self._obeys_until = now - age_s + self._settings.timeout_s

    def advance(self, now: float) -> None:
        seconds = max(min(now, self._obeys_until) - self._time, 0.0)
        ahead, sideways, turn = (seconds * part for part in self._velocity)
        halfway = self.heading + turn / 2
        self.x += ahead * math.cos(halfway) - sideways * math.sin(halfway)
        self.y += ahead * math.sin(halfway) + sideways * math.cos(halfway)
        self.heading += turn
        self._time = now

    def scene(self) -> Scene:
        turned = (math.cos(self.heading / 2), 0.0, 0.0, math.sin(self.heading / 2))
        nose = (self.x + 0.25 * math.cos(self.heading), self.y + 0.25 * math.sin(self.heading), 0.1)
        return {
            "base": Box((self.x, self.y, 0.1), turned, (0.5, 0.35, 0.2)),
            "nose": Box(nose, turned, (0.06, 0.1, 0.06), (0.95, 0.45, 0.1, 1.0)),
            "goal": Box(
                (*self._settings.goal_m, 0.0), (1.0, 0.0, 0.0, 0.0), (0.4, 0.4, 0.002), (0.1, 0.5, 0.9, 0.8)
            ),
        }
