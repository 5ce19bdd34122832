"""The parameters of the node that finds objects and places."""

from typing import Annotated

from pydantic import Field

from bci_core.errors import BciError
from bci_core.settings import Settings
from bci_vision.settings import Gripper
from bci_vision.workpieces.settings import View

Length = Annotated[float, Field(ge=5, le=500)]


class Kind(Settings):
    size_mm: tuple[Length, Length, Length] = Field(description="Its length, width and height as it stands.")


class Fingers(Gripper):
    """The AG-95's."""

    finger_width_mm: float = Field(20.0, gt=0, le=200, description="The width of a finger.")
    finger_thickness_mm: float = Field(8.0, gt=0, le=200, description="Its thickness.")
    stroke_mm: float = Field(95.0, gt=0, le=500, description="How much the gap can grow; a task sets it.")
    clearance_mm: float = Field(6.0, ge=0, le=50, description="The gap on each side as they come down.")


class ObjectFinderSettings(Settings):
    camera: View = View()
    camera_m: tuple[float, float, float] | None = Field(
        None,
        description="Where the lens is in the arm's frame, to 2 cm. It corrects for the objects' height.",
    )
    table_m: float = Field(0.0, ge=-2, le=2, description="The height of the table in the arm's frame.")
    kinds: dict[str, Kind] = Field(
        {}, description="What to look for. An object is named by its colour and its kind: red block."
    )
    mat_mm: float = Field(
        90.0, ge=0, le=500, description="The diameter of the grey, black or white mats that are places; or 0."
    )
    least_saturation: float = Field(
        0.4, gt=0, lt=1, description="What is less saturated has no colour, and is no object."
    )
    gripper: Fingers = Fingers()

    def check(self) -> None:
        """What has no default, since it depends on the lab."""
        if not self.kinds:
            raise BciError("object_finder.kinds is empty; give one, as in {block: {size_mm: [40, 40, 40]}}")
        if self.camera_m is None:
            raise BciError(
                "object_finder.camera_m is needed: where the lens is, as [x, y, z] in the arm's frame"
            )
        tallest = max(kind.size_mm[2] for kind in self.kinds.values()) / 1000
        if not 2 * tallest < self.camera_m[2] - self.table_m < 10:
            raise BciError("object_finder.camera_m must be well above the table and its objects, in metres")
