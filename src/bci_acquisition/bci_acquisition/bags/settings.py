"""The parameters of the recorder and the player."""

from pydantic import Field

from bci_core.settings import Settings


class RecorderSettings(Settings):
    folder: str = Field(min_length=1, description="The new bag. It must not exist, or be empty.")
    notes: dict[str, str] = Field({}, description="Text for the bag's custom data.")
    attachments: tuple[str, ...] = Field((), description="Files or folders to copy into the bag's folder.")


class PlayerSettings(Settings):
    bag: str = Field(min_length=1, description="The bag's folder, or its one file.")
    speed: float = Field(
        1.0, ge=0.01, le=1000, description="Times real time; slower where the decoder cannot keep up."
    )
    loop: bool = Field(False, description="Begin again at the end, so that time jumps back.")
    rearm: bool = Field(
        False, description="Repeat the recorded re-arms, as well as the stops. Never set with a real robot."
    )
    interlocks: tuple[str, ...] = Field((), description="The interlocks that must be clear before the start.")
    wait_for: tuple[str, ...] = Field(
        (), description="Nodes to wait for before the start, besides the decoder and the state machine."
    )
