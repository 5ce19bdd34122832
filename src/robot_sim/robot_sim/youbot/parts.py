"""Small machine parts of random sizes, each a union of upright boxes or one disc."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import mujoco
import numpy as np

from robot_bridges.joints import Vector

_RIM = np.exp(2j * np.pi * np.arange(40) / 40)
_CORNERS = np.array([(1, 1), (-1, 1), (-1, -1), (1, -1)])


class Block(NamedTuple):
    """In millimetres and radians. With no `width` it is a disc, and `length` its diameter."""

    length: float
    width: float = 0.0
    x: float = 0.0
    y: float = 0.0
    turn: float = 0.0

    def outline(self) -> Vector:
        """(points, 2), in metres."""
        rim = _CORNERS @ (self.length / 2, 0.5j * self.width) if self.width else _RIM * self.length / 2
        points = (rim * np.exp(1j * self.turn) + self.x + 1j * self.y) / 1000
        return np.column_stack([points.real, points.imag])


def _hexagon(flats: float, x: float = 0.0) -> list[Block]:
    return [Block(flats, flats / np.sqrt(3), x, 0.0, turn) for turn in np.radians([30, 90, 150])]


# From a length of 24 to 44 mm, and a width of 6 to 11 mm.
_SHAPES: dict[str, Callable[[float, float], list[Block]]] = {
    "key": lambda length, width: [Block(length, width)],
    "nut": lambda _, width: _hexagon(1.5 * width),
    "spacer": lambda _, width: [Block(1.5 * width)],
    "bolt": lambda length, width: [Block(length, width), Block(0.7 * width, 1.6 * width, length / 2)],
    "angle": lambda length, width: [
        Block(length, width),
        Block(width, 0.6 * length, (length - width) / 2, 0.3 * length),
    ],
    "tee": lambda length, width: [Block(length, width), Block(width, 0.8 * length, (length - width) / 2)],
}
_DENSITIES = (1200.0, 2700.0, 7850.0)  # plastic, aluminium, steel


@dataclass(frozen=True)
class Part:
    shape: str
    blocks: list[Block]
    height: float
    density: float

    @classmethod
    def random(cls, random: np.random.Generator) -> "Part":
        shape = str(random.choice(list(_SHAPES)))
        blocks = _SHAPES[shape](random.uniform(24, 44), random.uniform(6, 11))
        return cls(shape, blocks, random.uniform(0.005, 0.012), float(random.choice(_DENSITIES)))

    def add_to(self, body: Any) -> None:
        """The body's origin is on the part's underside."""
        for block in self.blocks:
            half = np.array([block.length, block.width, 1000 * self.height]) / 2000
            body.add_geom(
                type=mujoco.mjtGeom.mjGEOM_BOX if block.width else mujoco.mjtGeom.mjGEOM_CYLINDER,
                size=half if block.width else (half[0], half[2], 0),
                pos=(block.x / 1000, block.y / 1000, half[2]),
                quat=(np.cos(block.turn / 2), 0, 0, np.sin(block.turn / 2)),
                density=self.density,
            )
