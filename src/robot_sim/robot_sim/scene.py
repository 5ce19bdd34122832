"""What can be seen of the simulated world. The operator and the referee know nothing else of it."""

from dataclasses import dataclass
from math import dist

WANTED = "wanted"
"""What the names begin with of the things that a person would choose by looking."""


@dataclass(frozen=True)
class Box:
    """In the robot's base frame. `orientation` is a quaternion (w, x, y, z). The `shape` fills the box."""

    position: tuple[float, float, float]
    orientation: tuple[float, float, float, float]
    size: tuple[float, float, float]
    rgba: tuple[float, float, float, float] = (0.5, 0.5, 0.5, 1.0)
    shape: str = "box"


Scene = dict[str, Box]


def largest_move(before: Scene, after: Scene) -> float:
    """The farthest that any one thing has moved, in metres."""
    return max(
        (dist(before[name].position, after[name].position) for name in before.keys() & after), default=0.0
    )
