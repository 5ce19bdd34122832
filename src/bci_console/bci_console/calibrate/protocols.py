"""Calibration protocols: what is cued, in which order, and for how long."""

from collections.abc import Collection
from pathlib import Path
from random import Random
from typing import Literal, NamedTuple, Self

from pydantic import Field, model_validator

from bci_core.labels import ORDINARY, RELAX
from bci_core.messages import REST
from bci_core.settings import Settings
from bci_core.text import read_yaml, refuse_newer

VERSION = 2

Show = Literal["prepare", "cue", "rest", "relax"]


class Cue(Settings):
    word: str = Field(min_length=1, max_length=200)
    picture: str = ""
    hz: float = Field(0.0, ge=0, le=60)
    ordinary: str = Field("", max_length=200)
    """The word for the same expression at its everyday size, which must give no command."""
    startle: bool = False
    """It comes unannounced, with a burst of noise."""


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
    practice_rounds: int = Field(0, ge=0, le=200)
    """They come first, and are not labelled."""
    ordinary_rounds: int = Field(0, ge=0, le=200)
    """They come last, of the cues that have an `ordinary` word."""
    relax_is_rest: bool = False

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
        order = self._order(chosen, self.rounds, random)
        trials = [Trial(label, self._steps(label, self.cues[label], random)) for label in order]
        for number, activity in reversed(list(enumerate(self.everyday))):
            steps = (Prompt("prepare", 2.0, "", activity), Prompt("cue", activity.seconds, REST, activity))
            trials.insert(len(order) * number // len(self.everyday), Trial(REST, steps))
        for label in self._order(
            [one for one in chosen if self.cues[one].ordinary], self.ordinary_rounds, random
        ):
            cue = self.cues[label].model_copy(update={"word": self.cues[label].ordinary})
            trials.append(Trial(ORDINARY, self._steps(ORDINARY, cue, random)))
        practice = (
            Trial("", tuple(map(_practised, self._steps(label, self.cues[label], random))))
            for label in self._order(chosen, self.practice_rounds, random)
        )
        return [*practice, *trials]

    def _order(self, labels: list[str], rounds: int, random: Random) -> list[str]:
        if self.order == "blocked":
            return [label for label in labels for _ in range(rounds)]
        return [label for _ in range(rounds) for label in random.sample(labels, len(labels))]

    def _steps(self, label: str, cue: Cue, random: Random) -> tuple[Prompt, ...]:
        taught = {"cue": label, "rest": REST, "relax": RELAX * self.relax_is_rest}
        return tuple(
            Prompt(
                phase.show,
                random.uniform(phase.seconds, max(phase.seconds, phase.up_to)),
                taught.get(phase.show, ""),
                _RESTING.get(phase.show, cue),
            )
            for phase in self.trial
        )


def _practised(step: Prompt) -> Prompt:
    word = f"Practice: {step.cue.word}" if step.show == "prepare" else step.cue.word
    return step._replace(label="", cue=step.cue.model_copy(update={"word": word}))


def read_protocol(path: Path) -> Protocol:
    content = read_yaml(path)
    refuse_newer(path, content.get("version"), VERSION)
    return Protocol.parse(content, str(path))
