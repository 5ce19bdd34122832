"""What passes between the state machine and the display that flickers, as plain classes."""

from dataclasses import dataclass

DISPLAY = "display"
"""The display's interlock. It has a fault until the person has agreed to the flicker."""

ONSET, VOID = "stimulus", "void"
"""The kinds of the display's events."""

WORKPIECE_PICTURE = "workpiece"
PREVIEW_PICTURE = "{}/preview"


@dataclass(frozen=True)
class Flicker:
    id: str
    name: str
    text: str
    place: str
    frequency: float
    duration: float = 0.0
    picture: str = ""


@dataclass(frozen=True)
class Stimulus:
    prompt: str = ""
    backdrop: str = ""
    targets: tuple[Flicker, ...] = ()
