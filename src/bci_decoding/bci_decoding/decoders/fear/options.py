"""The options of `fear`."""

from typing import Literal

from pydantic import Field

from bci_core.settings import Settings

Estimator = Literal["svr", "ridge", "lasso", "svc", "logistic"]
ChannelSet = Literal["front2", "front4", "polar4", "lateral4", "all6"]

CHANNEL_SETS: dict[ChannelSet, tuple[str, ...]] = {
    "front2": ("Fp1", "Fp2"),
    "front4": ("Fp1", "Fp2", "F3", "F4"),
    "polar4": ("Fp1", "Fp2", "T3", "T4"),
    "lateral4": ("F3", "F4", "T3", "T4"),
    "all6": ("Fp1", "Fp2", "F3", "F4", "T3", "T4"),
}


class FearOptions(Settings):
    estimator: Estimator = Field(default="svr", description="One of three regressors or two classifiers.")
    channels: ChannelSet = Field(default="front4", description="The set of channels.")
    margin: float = Field(default=0.2, ge=0, le=2, description="The constant c of the running threshold.")
    accuracy: Literal["ca", "mca"] = Field(
        default="ca", description="The score by which a classifier's penalty is chosen."
    )
    every_s: float = Field(default=1.0, ge=0.1, le=1, description="Seconds from one result to the next.")
    threshold: Literal["steady", "paper"] = Field(
        default="steady", description="steady starts from the calibration's calm, and forgets its alarms."
    )
    compare: bool = Field(
        default=True, description="Let evaluate score every estimator on every channel set."
    )
