"""What an onlooker makes of the hand's scene."""

from dataclasses import dataclass
from math import atan2, degrees, dist
from typing import Self

from robot_sim.hand.water import Cylinder
from robot_sim.scene import Box, Scene

_TOUCH_MM = 0.01


@dataclass(frozen=True)
class View:
    """Angles are to the wearer's right."""

    cup: Cylinder
    opening_mm: float
    wrist_deg: float
    tilt_deg: float
    at_cup: bool
    fallen: bool
    in_cup_ml: float
    in_beaker_ml: float
    spilled_ml: float

    @classmethod
    def of(cls, scene: Scene) -> Self:
        thumb, fingers, cup = scene["thumb"], scene["fingers"], scene["cup"]
        between = [(one + other) / 2 for one, other in zip(thumb.position, fingers.position, strict=True)]
        return cls(
            cup=_cylinder(cup),
            opening_mm=1000 * (dist(thumb.position, fingers.position) - thumb.size[1]),
            wrist_deg=turn_deg(scene["palm"]),
            tilt_deg=turn_deg(cup),
            at_cup=1000 * dist(between, cup.position) < _TOUCH_MM,
            fallen=cup.position[2] < scene["stand"].size[2],
            in_cup_ml=_water_ml(scene["cup_water"]),
            in_beaker_ml=_water_ml(scene["beaker_water"]),
            spilled_ml=_water_ml(scene["puddle"]) if "puddle" in scene else 0.0,
        )

    @property
    def gripping(self) -> bool:
        return self.at_cup and self.opening_mm < 2000 * self.cup.radius + _TOUCH_MM

    @property
    def mishap(self) -> str:
        """What fails any task with the cup, or "". A few drops are forgiven."""
        if self.fallen:
            return "the cup was dropped"
        return f"{self.spilled_ml:.0f} ml were spilled" if self.spilled_ml > 5 else ""


def _cylinder(box: Box) -> Cylinder:
    return Cylinder(box.size[0] / 2, box.size[2])


def _water_ml(box: Box) -> float:
    return 1e6 * _cylinder(box).volume


def turn_deg(box: Box) -> float:
    return degrees(2 * atan2(box.orientation[1], box.orientation[0]))
