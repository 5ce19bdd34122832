"""Solids as a task file gives them."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from bci_core.settings import GUARD, Settings

_SIZES = {"box": ("x", "y", "z"), "cylinder": ("diameter", "height"), "sphere": ("diameter",)}

Metres = Annotated[float, Field(ge=-5, le=5)]
Millimetres = Annotated[float, Field(ge=-1000, le=1000)]


def listed(given: Any) -> Any:
    return given if isinstance(given, list | tuple) else [given]


class Solid(Settings):
    shape: Literal["box", "cylinder", "sphere"] = Field("box", description="box, upright cylinder or sphere.")
    size_mm: Annotated[tuple[float, ...], BeforeValidator(listed)] = Field(
        description="A box's x, y and z, or a cylinder's diameter and height. One number stands for all."
    )

    @property
    def extent_m(self) -> tuple[float, float, float]:
        """Along x, y and z."""
        sizes = (
            self.size_mm if len(self.size_mm) == 3 else (self.size_mm[0], self.size_mm[0], self.size_mm[-1])
        )
        return sizes[0] / 1000, sizes[1] / 1000, sizes[2] / 1000

    @model_validator(mode="after")
    def _sized(self) -> Self:
        if len(self.size_mm) not in (1, len(sizes := _SIZES[self.shape])):
            raise ValueError(f"size_mm of a {self.shape} is one number, or [{', '.join(sizes)}]")
        if not all(1 <= size <= 5000 for size in self.size_mm):
            raise ValueError("size_mm must be from 1 to 5000; give millimetres, not metres")
        return self


class Zone(Solid):
    """A keep-out shape."""

    position_m: tuple[Metres, Metres, Metres] = Field(description="Its centre, in the base frame.")
    yaw_deg: float = Field(0.0, ge=-360, le=360, description="Its turn about the vertical.")
    margin_mm: float = Field(20.0, ge=2, le=1000, description="How far from it the arm stays.")
    support: bool = Field(False, description="Whether what is carried may be set down on it, as on a table.")
    enabled: bool = Field(True, description="False takes away a shape that the task has.")


KeepOut = Annotated[
    dict[str, Zone],
    GUARD,
    Field(max_length=100, description="Shapes that no link, gripper or load may enter, by name."),
]


class Load(Solid):
    """What the gripper carries, in the tool's frame: z leads away from the flange."""

    offset_mm: tuple[Millimetres, Millimetres, Millimetres] = Field(
        (0.0, 0.0, 0.0), description="From the grasp to its centre; z leads away from the flange."
    )
