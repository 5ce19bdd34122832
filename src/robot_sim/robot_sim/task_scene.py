"""The `scene` and the `goal` of a task file."""

import re
from typing import Annotated, Self

from pydantic import Field, field_validator, model_validator

from bci_core.settings import Settings
from robot_bridges.arm.shapes import Metres, Solid

_WIDEST_GRASP_MM = 90.0
_TAKEN = ("table", "palm", "left_finger", "right_finger")

Share = Annotated[float, Field(ge=0, le=1)]


class SceneObject(Solid):
    position_m: tuple[Metres, ...] = Field(
        description="Its centre in the base frame. With x and y alone, it stands on the table."
    )
    yaw_deg: float = Field(0.0, ge=-360, le=360, description="Its turn about the vertical.")
    graspable: bool = Field(False, description="Whether it can be moved. Otherwise it is fixed.")
    solid: bool = Field(True, description="If not, it only marks a place, and all passes through it.")
    mass_kg: float = Field(0.1, ge=0.005, le=5, description="The mass of a graspable object.")
    color: tuple[Share, Share, Share] = Field((0.76, 0.55, 0.3), description="Red, green and blue, to 1.")

    @property
    def centre_m(self) -> tuple[float, ...]:
        return (*self.position_m, self.extent_m[2] / 2)[:3]

    @model_validator(mode="after")
    def _possible(self) -> Self:
        if len(self.position_m) not in (2, 3):
            raise ValueError("position_m is [x, y] on the table, or [x, y, z]")
        if self.graspable and not self.solid:
            raise ValueError("what is graspable must be solid")
        if self.graspable and 1000 * min(self.extent_m[:2]) > _WIDEST_GRASP_MM:
            raise ValueError(f"it is too wide for the gripper, which takes up to {_WIDEST_GRASP_MM:g} mm")
        if self.graspable and self.centre_m[2] < self.extent_m[2] / 2 - 0.001:
            raise ValueError("it would start inside the table; give position_m as [x, y] to stand it there")
        return self


class TaskScene(Settings):
    tool_m: tuple[Metres, Metres, Metres] | None = Field(
        None, description="Where the open gripper starts; by default high in the middle of the workspace."
    )
    objects: dict[str, SceneObject] = Field({}, max_length=100, description="By name.")

    @field_validator("objects")
    @classmethod
    def _named(cls, objects: dict[str, SceneObject]) -> dict[str, SceneObject]:
        for name in objects:
            if name in _TAKEN or not re.fullmatch(r"\w[\w-]*", name):
                raise ValueError(
                    f'"{name}" cannot name an object; use one word, other than {", ".join(_TAKEN)}'
                )
        return objects


class Goal(Settings):
    move: str = Field("", description="The graspable object to carry; if empty, the gripper goes by itself.")
    to: str = Field(description="The object to put it on, or to bring it to.")
    release: bool = Field(
        True, description="Set it down and let go. Otherwise hold it at the other's centre."
    )
    within_mm: float = Field(20.0, ge=2, le=1000, description="How near is near enough.")

    def misfit(self, scene: TaskScene) -> str:
        """Why it cannot be reached in `scene`, or ""."""
        for name in (self.to, *filter(None, [self.move])):
            if name not in scene.objects:
                return f'the scene has no object "{name}"; it has {", ".join(scene.objects) or "none"}'
        if self.move == self.to:
            return f"{self.move} cannot be moved to itself"
        if self.move and not scene.objects[self.move].graspable:
            return f"{self.move} is fixed; give it graspable: true"
        if not (self.move and self.release) and scene.objects[self.to].solid:
            return f"nothing can get to the centre of {self.to}; give it solid: false"
        return ""
