"""The parameters of the state machine."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from bci_core.heartbeat import PAUSE_S
from bci_core.messages import REST
from bci_core.settings import Settings
from bci_intent_fsm.selection.settings import FlickerSettings

SWITCH = "switch"
"""The command that switches control on and off. It never reaches a bridge."""


class StateMachineSettings(Settings):
    gestures: dict[str, str] = Field(description="For each command, the label that gives it.")
    criteria: dict[str, Annotated[float, Field(ge=0, le=1)]] = Field(
        {}, description="For each command, the share of the vote that must agree with its label."
    )
    stages: dict[str, dict[str, str]] = Field(
        {}, description="For each selecting gesture, the command that each second gesture then gives."
    )
    selection_s: float = Field(
        5.0, gt=0, le=60, description="How long a selection waits for the second gesture."
    )
    flicker: FlickerSettings | None = Field(None, description="If set, the person chooses by looking.")
    held: tuple[str, ...] = Field(
        (), description="The commands that last while their gesture is held; a task sets it."
    )
    vote_s: float = Field(0.2, gt=0, le=5, description="How far back the vote looks.")
    release_s: float = Field(0.3, gt=0, le=5, description="Relaxation needed between two gestures.")
    repeat_after_s: float = Field(
        1.6, gt=0, le=60, description="How long a gesture is held before it repeats."
    )
    repeat_every_s: float = Field(0.6, gt=0, le=60, description="Time between the repeats of a held gesture.")
    command_lifetime_s: float = Field(
        0.6, gt=0, le=5, description="How long after its signal a command may still begin."
    )
    timeout_s: float = Field(
        0.3,
        gt=0,
        le=5,
        description="Silence of the decoder or an interlock, or age of an intent, that stops.",
    )
    pause_s: float = Field(
        PAUSE_S, gt=0, le=5, description="Silence of the decoder or an interlock that pauses the robot."
    )
    settle_s: float = Field(
        1.0, ge=0, le=60, description="Unbroken signal needed at start-up to become ready."
    )
    interlocks: tuple[str, ...] = Field((), description="The interlocks that must be heard and clear.")
    robot_slows: bool = Field(
        False, description="Whether the bridge obeys a slowdown, which otherwise stops; a task sets it."
    )
    other_host_run: str = Field(
        "", description="What the person's host must have been started for; host:=robot sets it."
    )
    clock_tolerance_s: float = Field(
        0.05, gt=0, le=5, description="How far the two hosts' clocks may differ."
    )

    @property
    def manual_commands(self) -> tuple[str, ...]:
        """What a button may give: all that the gestures can. A choice by looking has no button."""
        staged = {gesture: command for stage in self.stages.values() for gesture, command in stage.items()}
        direct = [name for name in self.gestures if name not in (SWITCH, *self.stages, *staged)]
        commands = [*direct, *(command for stage in self.stages.values() for command in stage.values())]
        return () if self.flicker else tuple(dict.fromkeys(commands))

    @model_validator(mode="after")
    def _one_command_a_gesture(self) -> Self:
        if SWITCH not in self.gestures:
            raise ValueError(f"gestures.{SWITCH} is required")
        labels = list(self.gestures.values())
        if REST in labels:
            raise ValueError(f'"{REST}" is the idle label and cannot give a command')
        for label in labels:
            if labels.count(label) > 1:
                commands = [command for command, its in self.gestures.items() if its == label]
                raise ValueError(f'the gesture "{label}" is given to both {" and ".join(commands)}')
        return self
