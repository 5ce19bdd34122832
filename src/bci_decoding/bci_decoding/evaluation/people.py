"""A study's scores: each person trained and scored apart, then all of them together, and the worst."""

import os
from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import numpy as np
from joblib import Parallel, delayed, parallel_config

from bci_core.errors import BciError
from bci_core.recording import Recording
from bci_core.text import printable
from bci_decoding.evaluation.held_out import Evaluation, quiet_training
from bci_decoding.evaluation.scoring import summarise
from bci_decoding.evaluation.text import aligned, figure
from bci_decoding.participants import paired_by_person

# Each score's heading, and which end of it is the worst.
_SCORES: dict[str, tuple[str, Callable[..., str]]] = {
    "trial": ("trial", min),
    "right": ("right", min),
    "wrong": ("wrong", max),
    "false_per_min": ("false/min", max),
    "delay_s": ("delay (s)", max),
}
_COUNTS = ("trials", "false_commands", "rest_minutes", "false_per_min_bound")


@dataclass(frozen=True, eq=False)
class Person:
    """What to train and to test on, not yet read."""

    name: str
    training: Any
    test: Any


@dataclass(frozen=True, eq=False, repr=False)
class StudyScores:
    """One decoder's `Evaluation` for each of the `people`."""

    people: dict[str, Evaluation]

    def as_json(self) -> dict[str, Any]:
        """`overall` is the mean of the people, `pooled` counts all trials alike, and `worst` is by score."""
        each = {name: found.as_json() for name, found in self.people.items()}
        overall, worst, whose = (dict.fromkeys(_SCORES) for _ in range(3))
        for score, (_, worst_of) in _SCORES.items():
            if known := {name: own[score] for name, own in each.items() if own[score] is not None}:
                overall[score] = float(np.mean(list(known.values())))
                whose[score] = name = worst_of(known, key=known.get)
                worst[score] = known[name]
        first = next(iter(each.values()))
        return {
            "decoder": first["decoder"],
            "signals": " and ".join(sorted({own["signals"] for own in each.values()})),
            "split": first["split"],
            "people": each,
            "overall": overall,
            "pooled": asdict(
                summarise([o for found in self.people.values() for o in found.known_outcomes()])
            ),
            "worst": worst,
            "worst_person": whose,
        }

    def rows(self) -> list[dict[str, Any]]:
        """A table for CSV or pandas. `kind` tells the people from the three rows that follow them."""
        found = self.as_json()
        named = [("person", name, own) for name, own in found["people"].items()]
        named += [("summary", name, found[name]) for name in ("overall", "pooled", "worst")]
        return [
            {"decoder": found["decoder"], "person": name, "kind": kind}
            | {column: own.get(column) for column in (*_SCORES, *_COUNTS, "skip_s")}
            | {"signals": own.get("signals", found["signals"])}
            for kind, name, own in named
        ]

    def __repr__(self) -> str:
        found = self.as_json()
        table = [["person", *(heading for heading, _ in _SCORES.values()), "trials", "rest (min)"]]
        for row in self.rows():
            counts = figure(row["trials"], 0), figure(row["rest_minutes"], 1)
            table.append([printable(row["person"]), *(figure(row[score], 3) for score in _SCORES), *counts])
        whose = ", ".join(
            f"{_SCORES[score][0]} {printable(name)}" for score, name in found["worst_person"].items() if name
        )
        return (
            f"{printable(found['decoder'], 200)} on {found['signals']} signals ({found['split']})\n"
            f"{aligned(table)}\n"
            f"overall is the mean of the people ({len(self.people)}); pooled counts all their trials alike.\n"
            f"The worst person: {whose}"
        )


def people_of(training: Sequence[Any], test: Sequence[Any], people: str) -> list[Person]:
    """Paths by person, as `paired_by_person` groups them."""
    if not all(isinstance(path, str | os.PathLike) for path in (*training, *test)):
        raise BciError('people= groups paths; give other data as a mapping, such as {"p1": [raw]}')
    found = paired_by_person(training, test, people, lambda path: Path(path).expanduser())
    return [Person(name, *parts) for name, parts in found.items()]


def evaluate_people(
    people: Sequence[Person],
    read: Callable[[Any], list[Recording]],
    score: Callable[..., Evaluation],
    jobs: int | None = None,
) -> StudyScores:
    """`read` runs here, a few people ahead, and `score(training, test=test)` wherever joblib sends it.

    So the workers of a cluster need neither our memory nor our files.
    """
    if not people:
        raise BciError("a study needs at least one person's recordings")
    # Arrays are not shared through files, which a killed run would leave behind.
    found = Parallel(jobs, max_nbytes=None, batch_size=1)(
        delayed(_score)(score, person.name, read(person.training), read(person.test)) for person in people
    )
    return StudyScores({person.name: own for person, own in zip(people, found, strict=True)})


def _score(
    score: Callable[..., Evaluation], name: str, training: list[Recording], test: list[Recording]
) -> Evaluation:
    """To leave out a person who cannot be scored would flatter the rest, so that is an error."""
    try:
        # Or a pipeline that uses joblib itself would send every window through the cluster.
        with quiet_training(), parallel_config("sequential"):
            return score(training, test=test)
    except BciError as error:
        raise BciError(f"{name}: {error}") from None
