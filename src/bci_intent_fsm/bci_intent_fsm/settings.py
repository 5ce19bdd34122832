"""The parameters of the state machine."""

from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from bci_core.heartbeat import PAUSE_S, STOP_AFTER_S
from bci_core.messages import REST
from bci_core.settings import Settings
from bci_core.steps import MOST_HALVINGS
from bci_core.waking import WakePattern
from bci_intent_fsm.schemes import SCHEMES
from bci_intent_fsm.selection.settings import FlickerSettings

SWITCH = "switch"
"""The command that switches control on and off. It never reaches a bridge."""


class Axis(Settings):
    commands: tuple[str, str] = Field(description="Two commands that move opposite ways.")
    step: float = Field(
        0.0, ge=0, description="The longer one's length, if the bridge also takes NAME/1, NAME/2, and so on."
    )
    unit: str = Field("", description="That of `step`.")


class StateMachineSettings(Settings):
    gestures: dict[str, str] = Field(description="For each command, the label that gives it.")
    scheme: str = Field(
        "", description="If empty: that of `flicker`, select_then_hold with `stages`, or direct."
    )
    options: dict[str, Any] = Field(
        {}, description="The scheme's options; `bci parameters SCHEME` lists them."
    )
    commands: tuple[str, ...] = Field(
        (),
        description="What the scheme may give, most important first; by default those with a gesture.",
    )
    buttons: tuple[str, ...] = Field((), description="Further commands for control by hand; a task sets it.")
    offers: bool = Field(False, description="Whether the bridge's offer replaces `commands`; a task sets it.")
    order: tuple[str, ...] = Field((), description="With a highlight: the commands, likeliest first.")
    axes: dict[str, Axis] = Field({}, description="Pairs of opposite commands; by default the bridge's.")
    halvings: int = Field(
        4,
        ge=0,
        le=MOST_HALVINGS,
        description="With a highlight: how often reversals halve a step. 0 keeps the steps.",
    )
    confirmed: tuple[str, ...] = Field(
        (), description="With a highlight: what must be confirmed, besides opening a gripper or hand."
    )
    wake: WakePattern = WakePattern()
    idle_s: float = Field(
        60.0, ge=0, le=86400, description="Switch off after this long without a gesture; 0 is never."
    )
    longest_hold_s: float = Field(
        10.0, ge=0, le=600, description="After this a held gesture counts as let go; 0 is never."
    )
    nudge_s: float = Field(
        0.0, ge=0, le=3, description="With a highlight: a held command lasts this long, and is not held."
    )
    delay_s: float = Field(
        0.5, ge=0, le=10, description="From a gesture's onset to its command; the model's."
    )
    onset_s: float = Field(
        0.1, ge=0, le=10, description="From a gesture's onset to the first window that shows it; the model's."
    )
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
        description="How old an intent may be. After a pause this long, the motion is dropped.",
    )
    stop_after_s: float = Field(
        STOP_AFTER_S,
        gt=0,
        le=5,
        description="Stop if the decoder or an interlock is silent or stale this long, and for `timeout_s`.",
    )
    pause_s: float = Field(
        PAUSE_S, gt=0, le=5, description="Pause if the decoder or an interlock is silent this long."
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
    def scheme_name(self) -> str:
        usual = self.flicker.scheme if self.flicker else "select_then_hold" if self.stages else "direct"
        return self.scheme or usual

    @property
    def lists(self) -> bool:
        return bool(getattr(SCHEMES.load(self.scheme_name), "lists", False))

    @property
    def staged_commands(self) -> tuple[str, ...]:
        return tuple(command for stage in self.stages.values() for command in stage.values())

    @property
    def scheme_commands(self) -> tuple[str, ...]:
        """What the gestures can give."""
        second = [gesture for stage in self.stages.values() for gesture in stage]
        direct = [name for name in self.gestures if name not in (SWITCH, *self.stages, *second)]
        direct = [] if self.lists else direct
        return tuple(dict.fromkeys(self.commands or (*direct, *self.staged_commands)))

    @property
    def manual_commands(self) -> tuple[str, ...]:
        """What a button may give. A choice by looking has no button."""
        return () if self.flicker else tuple(dict.fromkeys((*self.scheme_commands, *self.buttons)))

    @property
    def shares_switch(self) -> bool:
        """Whether the switch gesture has another role while control is on."""
        return list(self.gestures.values()).count(self.gestures.get(SWITCH, "")) > 1

    @model_validator(mode="after")
    def _fits_the_scheme(self) -> Self:
        name, scheme = self.scheme_name, SCHEMES.load(self.scheme_name)
        if scheme.flickers != bool(self.flicker):
            kinds = "flicker, and this task has gestures", "gestures, and this task has flicker"
            raise ValueError(f'the scheme "{name}" is for {kinds[bool(self.flicker)]}')
        if scheme.staged and not self.stages:
            raise ValueError(f'the scheme "{name}" needs stages, such as those of the task arm_drink')
        SCHEMES.options(name, self.options, f'state_machine.options of the scheme "{name}"')
        return self

    @model_validator(mode="after")
    def _one_command_a_gesture(self) -> Self:
        if SWITCH not in self.gestures:
            raise ValueError(f"gestures.{SWITCH} is required")
        labels = [label for role, label in self.gestures.items() if role != SWITCH or not self.lists]
        if REST in self.gestures.values():
            raise ValueError(f'"{REST}" is the idle label and cannot give a command')
        for label in labels:
            if labels.count(label) > 1:
                commands = [command for command, its in self.gestures.items() if its == label]
                raise ValueError(f'the gesture "{label}" is given to both {" and ".join(commands)}')
        return self
