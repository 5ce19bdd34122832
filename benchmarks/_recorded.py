"""The public recordings, and how each person's are split. docs/accuracy.md names their sources."""

import os
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from bci_acquisition.files import read_recording
from bci_core.errors import BciError
from bci_core.messages import Event
from bci_core.recording import Recording

_TEST_DAYS = range(25, 31)
_WARM_UP_TRIALS = 2


@dataclass(frozen=True)
class Session:
    """A day to score on. A `warm_up` may update the model first."""

    test: Recording
    warm_up: Recording | None = None


@dataclass(frozen=True)
class Person:
    """False commands are counted on `daily` where there is one, and else on the sessions' rest."""

    training: list[Recording]
    sessions: list[Session]
    daily: Recording | None = None


def data_folder() -> Path:
    folder = Path(os.environ.get("BCI_DATA", ""))
    if not os.environ.get("BCI_DATA") or not folder.is_dir():
        raise BciError("set BCI_DATA to the folder of public recordings that docs/accuracy.md describes")
    return folder


def people_in(folder: Path) -> list[Path]:
    if not (people := sorted({path.parent for path in folder.rglob("*_raw.fif")})):
        raise BciError(f"{folder} holds no recording; docs/accuracy.md says what BCI_DATA must hold")
    return people


def last_session(folder: Path) -> Person:
    files = sorted(folder.glob("session*_raw.fif")) or [folder / "train_raw.fif", folder / "test_raw.fif"]
    return Person([read_recording(file) for file in files[:-1]], [Session(read_recording(files[-1]))])


def with_daily_life(training: str, test: str) -> Callable[[Path], Person]:
    def read(folder: Path) -> Person:
        cued, everyday, later, daily = (
            read_recording(folder / f"{name}_raw.fif") for name in (training, "everyday", test, "daily")
        )
        return Person([cued, everyday], [Session(later)], daily)

    return read


def a_month_later(folder: Path) -> Person:
    def read(pattern: str) -> list[Recording]:
        return [read_recording(file) for file in sorted(folder.glob(f"{pattern}_raw.fif"))]

    days = [Session(*read(f"day{day}_*_test"), *read(f"day{day}_*_warmup")) for day in _TEST_DAYS]
    return Person(read("*_train"), days)


def reseated(folder: Path) -> Person:
    """The test trials as three simulated later days. Two trials of each label are a day's warm-up."""
    person = last_session(folder)
    test = person.sessions[0].test
    labels = {event.label for event in test.events}
    first = {e for label in labels for e in [e for e in test.events if e.label == label][:_WARM_UP_TRIALS]}
    days = (_another_day(test, seed) for seed in range(3))
    others = [event for event in test.events if event not in first]
    return replace(
        person,
        sessions=[
            Session(_cut(day, others), _cut(day, sorted(first, key=test.events.index))) for day in days
        ],
    )


def _another_day(recording: Recording, seed: int) -> Recording:
    """Each electrode has another gain and takes up a little of the others. One is weak, and one noisy."""
    random, microvolts = np.random.default_rng(seed), recording.microvolts.astype(float)
    for piece in recording.pieces():
        microvolts[:, piece] -= microvolts[:, piece.start, None].copy()
    channels = len(microvolts)
    mixing = random.lognormal(0, 0.3, (channels, 1)) * (
        np.eye(channels) + random.normal(0, 0.05, (channels,) * 2)
    )
    microvolts, (weak, noisy) = mixing @ microvolts, random.choice(channels, 2, replace=False)
    microvolts[weak] *= 0.15
    microvolts[noisy] += random.normal(0, 60, recording.samples)
    return replace(recording, microvolts=microvolts.astype(np.float32))


def _cut(recording: Recording, trials: list[Event]) -> Recording:
    """Only these trials, end to end with seams."""
    pieces = [recording.microvolts[:, recording.span(trial)] for trial in trials]
    starts = np.cumsum([0, *(piece.shape[1] for piece in pieces[:-1])]).tolist()
    events = (
        replace(trial, onset=start / recording.info.rate) for trial, start in zip(trials, starts, strict=True)
    )
    return replace(recording, microvolts=np.hstack(pieces), events=tuple(events), seams=tuple(starts[1:]))
