"""The parameters of the pick-and-place skill, which are part of the arm bridge's."""

from typing import Self

from pydantic import Field, model_validator

from bci_core.choices import NEXT, NO, SWITCH_OFF, UNDO
from bci_core.messages import RELEASE
from bci_core.pick_and_place import ANSWERS, MORE
from bci_core.settings import Settings
from robot_bridges.arm.shapes import Metres, Millimetres

_RESERVED = (*ANSWERS, MORE, NEXT, NO, RELEASE, SWITCH_OFF, UNDO, "switch")
_LONGEST_NAME = 60


def misnamed(name: str) -> str:
    """Why an object or a place cannot have this name, or ""."""
    if name in _RESERVED:
        return f'"{name}" is a command already'
    if not (name.strip() and name.isprintable() and len(name) <= _LONGEST_NAME):
        return f"{name!r:.80} is no name; give a few words"
    return ""


class NamedPlace(Settings):
    position_m: tuple[Metres, Metres, Metres] = Field(
        description="Where the middle of the object's underside is to be; with hold, that of its top."
    )
    hold: bool = Field(False, description="Keep the object in the gripper there, as at the mouth.")
    approach_mm: tuple[Millimetres, Millimetres, Millimetres] = Field(
        (0.0, 0.0, 0.0), description="From the position to where the last stretch begins; by default, above."
    )


class PickAndPlaceSettings(Settings):
    enabled: bool = Field(False, description="Offer objects and places to choose from, before steps.")
    detector: str = Field(
        "object_finder",
        pattern="^(object_finder|other)$",
        description="other if your node publishes objects.",
    )
    places: dict[str, NamedPlace] = Field({}, description="By name, besides those that the camera sees.")
    stroke_mm: float = Field(95.0, ge=5, le=500, description="The gap between the open fingers.")
    grasp_depth_mm: float = Field(
        35.0, ge=2, le=200, description="How far below its top an object is grasped; at most half its height."
    )
    hover_mm: float = Field(
        100.0, ge=30, le=500, description="How far above the tallest object the gripper and its load cross."
    )
    preview_s: float = Field(
        1.0, ge=0, le=30, description="How long a plan is shown before it can be confirmed."
    )
    moved_mm: float = Field(
        10.0, ge=1, le=100, description="What shifts by more has moved, and ends the plan."
    )
    timeout_s: float = Field(3.0, gt=0, le=60, description="Halt if the detector is silent this long.")

    @model_validator(mode="after")
    def _named(self) -> Self:
        for name in self.places:
            # ROS would read what follows a full stop as a group of parameters.
            if problem := misnamed(name) or ("." in name and f'"{name}" must not have a full stop'):
                raise ValueError(f"places: {problem}")
        return self
