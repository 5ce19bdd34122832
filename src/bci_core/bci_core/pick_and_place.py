"""The messages of the pick-and-place skill as plain classes, and the commands of its dialogue."""

from dataclasses import dataclass

from bci_core.choices import HALT

Point = tuple[float, float, float]

GO_AHEAD, CHOOSE_AGAIN = "go ahead", "choose again"
WAIT, RESUME, PUT_BACK = "wait", "resume", "put it back"
TAKE_OVER, HAND_BACK = "take over", "hand back"
ANSWERS = (GO_AHEAD, CHOOSE_AGAIN, HALT, WAIT, RESUME, PUT_BACK, TAKE_OVER, HAND_BACK)
"""What can be on offer besides objects, places and steps."""

MORE = "more"
"""The flickering target that shows the next options, when there are more of them than frequencies."""


@dataclass(frozen=True)
class DetectedObject:
    name: str
    position: Point
    size: Point
    is_place: bool = False
    grasp_offset: tuple[float, float] = (0.0, 0.0)
    grasp_angle: float = 0.0
    grasp_opening: float = 0.0


@dataclass(frozen=True)
class DetectedObjects:
    stamp: float
    objects: tuple[DetectedObject, ...] = ()


@dataclass(frozen=True)
class Dialogue:
    prompt: str = ""
    options: tuple[str, ...] = ()
    object: str = ""
    place: str = ""
    path: tuple[Point, ...] = ()
    known: tuple[DetectedObject, ...] = ()
