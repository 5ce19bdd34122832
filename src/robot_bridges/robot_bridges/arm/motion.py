"""The timing of a move, handed to the controller a little at a time.

A trajectory controller runs what it was given to the end, even when its sender has died. So each trajectory
holds only the next `LEAD_S` of the move and then brakes, and the arm keeps going only while it is renewed.

Times are those of the controller's trajectories. Where it plays them at the share `scale` of their speed,
lead and braking are made shorter by as much, so that the arm stops as soon as at full speed.
"""

import numpy as np
from ruckig import ControlInterface, InputParameter, Ruckig, Trajectory

from robot_bridges.arm.line import Line
from robot_bridges.joints import Vector

LEAD_S = 0.12
_POINT_SPACING_S = 0.02
_JERK = 10.0
_BRAKE_ACCELERATION = 2.5
_BRAKE_JERK = 80.0

Progress = tuple[float, float, float]
"""Distance along the line, speed and acceleration."""

Points = tuple[Vector, Vector, Vector]


class Motion:
    def __init__(self, line: Line, acceleration: float, now: float) -> None:
        self.line = line
        self._acceleration = acceleration
        self._began = now
        self._lead_s = 0.0
        self._go = self._brake = _profile((0.0, 0.0, 0.0), None, line.speed, _BRAKE_ACCELERATION, _BRAKE_JERK)
        self.end: Vector = line.joints[0]
        """Where the last trajectory comes to rest."""
        self.farthest: Vector = self.end
        """Where the one that led farthest did."""
        self._farthest_m = 0.0
        self.points: Points = np.zeros(1), line.joints[:1], 0 * line.joints[:1]
        """The last trajectory."""
        self.complete = False
        """True once the controller has the end of the move, so that there is nothing left to renew."""
        self._abandoned = False
        self._prepared_for: tuple[float, float] | None = None

    def prepare(self, pace: float, scale: float = 1.0) -> None:
        """Work out the first trajectory, for a `begin` at the same pace and scale."""
        self.renew(self._began, pace, scale)
        self._prepared_for = pace, scale

    def begin(self, now: float, pace: float, scale: float = 1.0) -> Points:
        """As the first `renew`, whenever the motion was made."""
        self._began = now
        return self.points if self._prepared_for == (pace, scale) else self.renew(now, pace, scale)

    def under_way(self, now: float) -> bool:
        """Also while the arm stands waiting for a renewal that is late."""
        return not self.complete or self.in_motion(now)

    def in_motion(self, now: float) -> bool:
        """Whether the last trajectory is still running."""
        return bool(now < self._began + self._lead_s + self._brake.duration)

    def braking(self, now: float) -> bool:
        """A renewal must then wait: so hard a braking cannot be eased off before the arm would reverse."""
        return self.in_motion(now) and now >= self._began + self._lead_s

    def renew(self, now: float, pace: float = 1.0, scale: float = 1.0) -> Points:
        """Times from `now`, positions and velocities, at the share `pace` of the line's speed.

        It goes on from where the last trajectory has taken the arm, so a late renewal causes no jump.
        """
        speed = pace * self.line.speed
        go = _profile(self._progress(now), self.line.length, speed, self._acceleration, _JERK)
        self.complete = go.duration <= LEAD_S * scale
        return self._follow(go, min(go.duration, LEAD_S * scale), now, scale)

    def pause(self, now: float, scale: float = 1.0) -> Points:
        """As `renew`, but braking at once. The next renewal takes the move up again."""
        self.complete = self._abandoned
        return self._follow(self._braking(self._progress(now), scale), 0.0, now, scale)

    def brake(self, now: float, scale: float = 1.0) -> tuple[float, Vector]:
        """In how many seconds, and at which joints, the arm is at rest if it brakes at once."""
        self._abandoned = True
        times, positions, _ = self.pause(now, scale)
        return float(times[-1]), positions[-1]

    def set_point(self, now: float) -> Vector:
        if not self.under_way(now):
            return self.end
        return self.line.joints_at(np.array([self._progress(now)[0]]))[0]

    def _follow(self, go: Trajectory, lead_s: float, now: float, scale: float) -> Points:
        self._go, self._began, self._lead_s = go, now, lead_s
        self._brake = self._braking(_sample(go, lead_s), scale)
        spacing_s = _POINT_SPACING_S * scale
        duration = max(lead_s + self._brake.duration, spacing_s)
        times = np.linspace(0.0, duration, int(duration / spacing_s) + 2)
        distances, speeds, _ = np.array([self._after(time) for time in times]).T
        speeds[-1] = 0.0  # the controller refuses a trajectory that does not end exactly at rest
        positions = self.line.joints_at(distances)
        self.end = positions[-1]
        if distances[-1] > self._farthest_m:
            self.farthest, self._farthest_m = self.end, distances[-1]
        self.points = times, positions, self.line.slopes_at(distances) * speeds[:, None]
        return self.points

    def _braking(self, start: Progress, scale: float) -> Trajectory:
        return _profile(start, None, self.line.speed, _BRAKE_ACCELERATION / scale, _BRAKE_JERK / scale**2)

    def _progress(self, now: float) -> Progress:
        return self._after(now - self._began)

    def _after(self, elapsed: float) -> Progress:
        if elapsed < self._lead_s:
            return _sample(self._go, elapsed)
        return _sample(self._brake, elapsed - self._lead_s)


def _profile(
    start: Progress, goal: float | None, speed: float, acceleration: float, jerk: float
) -> Trajectory:
    """The quickest jerk-limited way to rest: at `goal`, or anywhere when that is None."""
    request = InputParameter(1)
    request.current_position, request.current_velocity, request.current_acceleration = ([v] for v in start)
    request.max_velocity, request.max_acceleration, request.max_jerk = [speed], [acceleration], [jerk]
    if goal is None:
        request.control_interface = ControlInterface.Velocity
    else:
        request.target_position = [goal]
    profile = Trajectory(1)
    Ruckig(1).calculate(request, profile)
    return profile


def _sample(profile: Trajectory, time: float) -> Progress:
    (distance,), (speed,), (acceleration,) = profile.at_time(min(max(time, 0.0), profile.duration))
    return (distance, speed, acceleration) if time < profile.duration else (distance, 0.0, 0.0)
