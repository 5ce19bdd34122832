"""What a user can set, for the node and for training."""

from typing import Literal

from pydantic import Field

from bci_core.settings import Settings


class DecoderSettings(Settings):
    model: str = Field(min_length=1, description="The model file that `bci train` wrote.")
    onsets: Literal["any", "cue", "stimulus", "trigger"] = Field(
        default="any", description="The kind of event that marks an onset, for a stimulus-locked model."
    )


class TrainingSettings(Settings):
    false_per_min: float = Field(
        default=0.5, gt=0, le=60, description="The budget of false commands in a minute of rest."
    )
    validity: Literal["evidence", "vote"] | None = Field(
        default=None,
        description="evidence accumulates probabilities; vote, as in Lu et al. 2022, is usual for sfe.",
    )
    unlabelled_rest: bool = Field(default=False, description="Take the time between trials as rest.")


USUAL_TRAINING = TrainingSettings()
