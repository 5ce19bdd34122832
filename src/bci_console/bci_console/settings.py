"""The parameters of the speech node."""

from pydantic import Field

from bci_core.settings import Settings


class SpeechSettings(Settings):
    enabled: bool = Field(False, description="Whether the task starts this node.")
    phrases: dict[str, str] = Field(
        {}, description="What to say for a command, a selection, on, off, stopped, cancelled or refused."
    )
    voice: str = Field("en", pattern=r"^[\w+/][\w+/-]*$", description="An espeak-ng voice.")
    words_per_minute: int = Field(200, ge=80, le=450, description="How fast to speak.")
