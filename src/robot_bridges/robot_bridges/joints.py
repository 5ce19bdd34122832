"""What passes between a bridge and an arm's driver, as plain classes."""

from dataclasses import dataclass
from operator import sub

import numpy as np
from numpy.typing import NDArray

Vector = NDArray[np.float64]


@dataclass(frozen=True, eq=False)
class JointState:
    """`stamp` is on the driver's clock."""

    stamp: float
    positions: dict[str, float]
    velocities: dict[str, float]


@dataclass(frozen=True, eq=False)
class ControllerState:
    """A trajectory controller's own report: the joints as it measures them, and its speed scaling."""

    stamp: float
    positions: dict[str, float]
    speed_scaling: float = 1.0


@dataclass(frozen=True, eq=False)
class JointTrajectory:
    """Points at `times` after `stamp` on the driver's clock, where a stamp of 0 means on arrival.

    `positions` and `velocities` are (points, joints).
    """

    stamp: float
    names: tuple[str, ...]
    times: Vector
    positions: Vector
    velocities: Vector


def apart(joints: Vector, others: Vector, endless: NDArray[np.bool_] | bool = False) -> Vector:
    """By joint. Some drivers report an `endless` one within ±π, so its whole turns do not count."""
    difference = joints - others
    return np.abs(np.where(endless, (difference + np.pi) % (2 * np.pi) - np.pi, difference))


def farthest(joints: Vector, others: Vector) -> float:
    """The largest difference of finite joints. In plain Python, which is quicker for so few."""
    return float(max(map(abs, map(sub, joints.tolist(), others.tolist()))))


def nearest_on(way: Vector, point: Vector) -> Vector:
    """On the straight pieces between the points of `way`, of which there are two or more."""
    starts, pieces = way[:-1], np.diff(way, axis=0)
    shares = ((point - starts) * pieces).sum(axis=1) / np.maximum((pieces**2).sum(axis=1), 1e-18)
    feet = starts + np.clip(shares, 0, 1)[:, None] * pieces
    return np.asarray(feet[np.linalg.norm(feet - point, axis=1).argmin()])


def one_point(positions: dict[str, float], seconds: float) -> JointTrajectory:
    """With no stamp and no velocities, a controller goes there evenly from the joints that it measures."""
    point = np.array([list(positions.values())])
    return JointTrajectory(0.0, tuple(positions), np.array([seconds]), point, point[:, :0])
