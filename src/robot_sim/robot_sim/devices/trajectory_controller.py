"""The topic interface of ros2_control's joint trajectory controller, with its default rules."""

from collections.abc import Sequence

import numpy as np

from robot_bridges.joints import JointTrajectory, Vector


class TrajectoryController:
    def __init__(self, names: Sequence[str], joints: Vector) -> None:
        self._names = list(names)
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
            position, velocity = self.sample(now)
            times, positions = np.append(now, times), np.vstack([position, positions])
            velocities = None if velocities is None else np.vstack([velocity, velocities])
        self._times, self._positions, self._velocities = times, positions, velocities
        return ""

    def sample(self, now: float) -> tuple[Vector, Vector]:
        """Set positions and velocities: cubic between points that have velocities, otherwise linear."""
        after = int(np.searchsorted(self._times, now, side="right"))
        if after in (0, len(self._times)):
            return self._positions[-1 if after else 0], np.zeros(len(self._names))
        span = self._times[after] - self._times[after - 1]
        share = (now - self._times[after - 1]) / span
        start, rise = self._positions[after - 1], self._positions[after] - self._positions[after - 1]
        if self._velocities is None:
            return start + share * rise, rise / span
        first, last = self._velocities[after - 1 : after + 1] * span
        square, cube = 3 * rise - 2 * first - last, first + last - 2 * rise
        position = start + share * (first + share * (square + share * cube))
        return position, (first + share * (2 * square + 3 * share * cube)) / span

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
