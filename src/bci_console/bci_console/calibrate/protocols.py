"""Calibration protocols: what is cued, in which order, and for how long."""

from collections.abc import Collection
from pathlib import Path
from random import Random
from typing import Literal, NamedTuple, Self

from pydantic import Field, model_validator

from bci_core.messages import REST
from bci_core.settings import Settings
from bci_core.text import read_yaml, refuse_newer

VERSION = 1

Show = Literal["prepare", "cue", "rest", "relax"]


class Cue(Settings):
    word: str = Field(min_length=1, max_length=200)
    picture: str = ""
    hz: float = Field(0.0, ge=0, le=60)


class Phase(Settings):
    """`cue` is labelled as the gesture, and `rest` as rest. With `up_to`, its length is drawn."""

    show: Show
    seconds: float = Field(ge=0.3, le=600)
    up_to: float = Field(0.0, ge=0, le=600)


class Activity(Cue):
    """Something that the person does anyway, which is labelled as rest."""

    seconds: float = Field(ge=1, le=600)


class Prompt(NamedTuple):
    """One phase as the person sees it. Without a `label`, nothing is learnt from it."""

    show: Show
    seconds: float
    label: str
    cue: Cue


class Trial(NamedTuple):
    label: str
    steps: tuple[Prompt, ...]


_RESTING = {
    "rest": Cue(word="Rest", picture="rest"),
    "relax": Cue(word="Relax; you may move", picture="rest"),
}


class Protocol(Settings):
    version: int = Field(ge=1)
    summary: str = Field(min_length=1)
    decoder: str = Field(pattern=r"^\w[\w-]*$")
    cues: dict[str, Cue] = Field(min_length=1, max_length=63)
    trial: tuple[Phase, ...] = Field(min_length=1, max_length=20)
    rounds: int = Field(ge=2, le=200)
    order: Literal["shuffled", "blocked"] = "shuffled"
    pause_every: int = Field(0, ge=0)
    everyday: tuple[Activity, ...] = Field((), max_length=100)

    @model_validator(mode="after")
    def _can_be_trained_on(self) -> Self:
        shows = [phase.show for phase in self.trial]
        if shows.count("cue") != 1:
            raise ValueError("trial needs exactly one phase with `show: cue`")
        if not ("rest" in shows or self.everyday or REST in self.cues):
            raise ValueError("nothing is labelled rest; add a phase with `show: rest`, or everyday activity")
        return self

    def trials(self, labels: Collection[str], random: Random) -> list[Trial]:
        """Of the cues among `labels`, with the everyday activities spread evenly between them."""
        chosen = [label for label in self.cues if label in labels]
        if self.order == "blocked":
            order = [label for label in chosen for _ in range(self.rounds)]
        else:
            order = [label for _ in range(self.rounds) for label in random.sample(chosen, len(chosen))]
        trials = [Trial(label, tuple(self._step(label, p, random) for p in self.trial)) for label in order]
        for number, activity in reversed(list(enumerate(self.everyday))):
            steps = (Prompt("prepare", 2.0, "", activity), Prompt("cue", activity.seconds, REST, activity))
            trials.insert(len(order) * number // len(self.everyday), Trial(REST, steps))
        return trials

    def _step(self, label: str, phase: Phase, random: Random) -> Prompt:
        seconds = random.uniform(phase.seconds, max(phase.seconds, phase.up_to))
        taught = {"cue": label, "rest": REST}.get(phase.show, "")
        return Prompt(phase.show, seconds, taught, _RESTING.get(phase.show, self.cues[label]))


def read_protocol(path: Path) -> Protocol:
    content = read_yaml(path)
    refuse_newer(path, content.get("version"), VERSION)
    return Protocol.parse(content, str(path))
