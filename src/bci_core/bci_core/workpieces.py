"""What passes from vision to a bridge, as plain classes, and what both must know of a weld."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from bci_core.settings import Settings

Point = tuple[float, float]


@dataclass(frozen=True, eq=False)
class Workpiece:
    """`path` is (points, 2)."""

    name: str
    path: NDArray[np.float64] = field(default_factory=lambda: np.empty((0, 2)))
    position: Point = (0.0, 0.0)
    velocity: Point = (0.0, 0.0)
    tracked: bool = False
    grasp_offset: Point = (0.0, 0.0)
    grasp_angle: float = 0.0
    grasp_opening: float = 0.0


@dataclass(frozen=True)
class Workpieces:
    stamp: float
    pieces: tuple[Workpiece, ...] = ()


class WeldProcedure(Settings):
    """The butt joint of Li 2020, section 2.6."""

    speed_mm_s: float = Field(5.93, ge=1, le=30, description="The torch's speed along the bead.")
    travel_angle_deg: float = Field(
        10.0, ge=-45, le=45, description="The torch's lean in the direction of travel; negative pushes."
    )
    work_angle_deg: float = Field(
        90.0, ge=45, le=135, description="From the surface on the left of travel to the torch."
    )
    stand_off_mm: float = Field(9.525, ge=2, le=50, description="The nozzle's height over the surface.")
