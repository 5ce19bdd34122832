"""What a user can set, for the node and for training."""

from typing import Literal

from pydantic import Field

from bci_core.heartbeat import STOP_AFTER_S
from bci_core.settings import Settings


class DecoderSettings(Settings):
    model: str = Field(min_length=1, description="The model file that `bci train` wrote.")
    onsets: Literal["any", "cue", "stimulus", "trigger"] = Field(
        default="any", description="The kind of event that marks an onset, for a stimulus-locked model."
    )
    strength: bool = Field(
        default=False, description="Publish each gesture's strength. A task whose bridge needs it sets this."
    )


class FearMonitorSettings(Settings):
    model: str = Field(min_length=1, description="The model of the decoder fear.")
    action: Literal["stop", "slow"] = Field(
        default="stop", description="What fear does: stop, or slow. Either lasts until a re-arm."
    )
    slow_to: float = Field(
        default=0.25, ge=0.01, le=0.9, description="The share of the robot's speed left after a slowdown."
    )
    gestures: tuple[str, ...] = Field(
        default=(), description="The labels of facial commands; a task sets it."
    )
    excuse_gestures: bool = Field(
        default=True,
        description="Drop an alarm that a facial command explains. Turn it off for EMG of the limbs.",
    )
    grace_s: float = Field(
        default=0.6, ge=0, le=2, description="How long an alarm waits for such a gesture to be recognised."
    )
    calm_s: float = Field(
        default=3.0, ge=2.5, le=600, description="Time from the last alarm until a re-arm works."
    )
    blind_s: float = Field(default=2.5, ge=1.1, le=10, description="Stop after this long without a result.")
    timeout_s: float = Field(default=0.3, gt=0, le=5, description="Pause if the newest signal is this old.")
    stop_after_s: float = Field(default=STOP_AFTER_S, gt=0, le=5, description="Stop if it is this old.")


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
