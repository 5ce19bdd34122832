"""The topic interface of ros2_control's joint trajectory controller, with its default rules."""

from collections.abc import Callable, Sequence

import numpy as np

from robot_bridges.joints import JointTrajectory, Vector


class TrajectoryController:
    """A trajectory whose first point is still to come starts from the measured joints, not from the command.

    Its time then runs at `speed_scaling`, but is set back to the clock by each new trajectory.
    """

    def __init__(
        self, names: Sequence[str], joints: Vector, measure: Callable[[], tuple[Vector, Vector]] | None = None
    ) -> None:
        """`measure` gives positions and velocities. Without it, the joints follow exactly."""
        self._names, self._measure = list(names), measure
        self.speed_scaling = 1.0
        self._clock = self._played = 0.0
        self._times = np.array([0.0])
        self._positions = joints[None].copy()
        self._velocities: Vector | None = None

    def receive(self, trajectory: JointTrajectory, now: float) -> str:
        """Replace the running trajectory, or say why not. A refusal leaves the old one running."""
        if refusal := self._refusal(trajectory, now):
            return refusal
        order = [trajectory.names.index(name) for name in self._names]
        times = (trajectory.stamp or now) + trajectory.times
        positions = trajectory.positions[:, order]
        velocities = trajectory.velocities[:, order] if trajectory.velocities.size else None
        if times[0] > now:
            position, velocity = self._measure() if self._measure else self.sample(now)
            times, positions = np.append(now, times), np.vstack([position, positions])
            velocities = None if velocities is None else np.vstack([velocity, velocities])
        self._times, self._positions, self._velocities = times, positions, velocities
        self._clock = self._played = now
        return ""

    def skip(self, seconds: float) -> None:
        """The clock has jumped. A running trajectory counts cycles, and does not notice."""
        self._clock += seconds

    def sample(self, now: float) -> tuple[Vector, Vector]:
        """Set positions and velocities: cubic between points that have velocities, otherwise linear."""
        positions, velocities = self.sample_each(np.array([now]))
        return positions[0], velocities[0]

    def sample_each(self, times: Vector) -> tuple[Vector, Vector]:
        """As `sample`, a row for each of these rising times."""
        played = self._played + (times - self._clock) * self.speed_scaling
        self._played, self._clock = float(played[-1]), float(times[-1])
        if played[0] >= self._times[-1] or len(self._times) == 1:
            return self._positions[-1:].repeat(len(times), 0), np.zeros((len(times), len(self._names)))
        running = ((self._times[0] <= played) & (played < self._times[-1]))[:, None]
        after = np.searchsorted(self._times[1:-1], played, side="right") + 1
        span = (self._times[after] - self._times[after - 1])[:, None]
        share = ((played - self._times[after - 1])[:, None] / span).clip(0, 1)
        start = self._positions[after - 1]
        rise, speed = self._positions[after] - start, running * self.speed_scaling / span
        if self._velocities is None:
            return start + share * rise, rise * speed
        first, last = self._velocities[after - 1] * span, self._velocities[after] * span
        square, cube = 3 * rise - 2 * first - last, first + last - 2 * rise
        position = start + share * (first + share * (square + share * cube))
        return position, (first + share * (2 * square + 3 * share * cube)) * speed

    def _refusal(self, trajectory: JointTrajectory, now: float) -> str:
        shape = (len(trajectory.times), len(self._names))
        if not len(trajectory.times):
            return "it is empty"
        if sorted(trajectory.names) != sorted(self._names):
            return "it does not name exactly the arm's joints"
        if trajectory.positions.shape != shape or trajectory.velocities.shape not in (shape, (shape[0], 0)):
            return "an array has the wrong length"
        if not (np.isfinite(trajectory.positions).all() and np.isfinite(trajectory.velocities).all()):
            return "it is not finite"
        if (np.diff(trajectory.times) <= 0).any():
            return "its times do not rise"
        if trajectory.velocities[-1].any():
            return "it does not end at rest"
        if trajectory.stamp and trajectory.stamp + trajectory.times[-1] < now:
            return "it has already ended"
        return ""
