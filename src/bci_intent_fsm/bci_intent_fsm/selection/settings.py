"""The parameters of selection by flicker."""

from typing import Self

from pydantic import Field, model_validator

from bci_core.settings import Settings

CONFIRM, BEAD = "confirm", "bead"
"""Beside the switch, the gestures of this scheme: the labels at which those targets flicker."""


class FlickerSettings(Settings):
    scheme: str = Field(description="The scheme, such as in_turn or blocks, unless `scheme` names another.")
    labels: tuple[str, ...] = Field((), description="The model's targets; a task sets it.")
    hertz: tuple[float, ...] = Field((), description="The flicker of each; a task sets it.")
    flash_s: float = Field(2.0, ge=0.5, le=20, description="How long each bead flashes.")
    least_probability: float = Field(
        0.8, ge=0.5, le=1, description="The probability that a bead needs to be chosen."
    )
    least_lead: float = Field(
        0.5, gt=0, le=1, description="The lead in probability that it needs over every other bead."
    )
    confirm_s: float = Field(10.0, ge=1, le=60, description="How long a confirmation is waited for.")
    blocks: int = Field(4, ge=1, le=8, description="Most parts on show at once.")
    show_s: float = Field(10.0, ge=1, le=120, description="How long a block shows a part.")
    pause_s: float = Field(
        2.0, ge=0, le=20, description="How long a frequency stays dark between two targets."
    )

    @model_validator(mode="after")
    def _paired(self) -> Self:
        if len(self.labels) != len(self.hertz):
            raise ValueError("labels and hertz must be equally long")
        return self
