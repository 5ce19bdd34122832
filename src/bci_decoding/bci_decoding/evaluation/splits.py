"""Which trials are trained on, and which are tested, for each person."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from bci_core.errors import BciError
from bci_core.labels import with_common_labels
from bci_core.recording import Recording
from bci_decoding.participants import paired_by_person
from bci_decoding.training.calibration import FOLDS, Run, check_distinct, consecutive_folds, with_trials

_MOST_BLOCKS = 10


@dataclass(frozen=True, eq=False)
class Split:
    """The trials of `fold` are tested, and the others trained on. A fold is numbered within its person."""

    person: str
    runs: Sequence[Run]
    fold: int

    @property
    def training(self) -> list[Recording]:
        return [without_fold(run, self.fold) for run in self.runs if set(run.folds) != {self.fold}]

    @property
    def test(self) -> Recording:
        run = next(run for run in self.runs if self.fold in run.folds)
        return replace(run.recording, events=tuple(run.trials_in(self.fold)))


def splits_of(
    recordings: Sequence[Recording],
    test: Sequence[Recording] = (),
    people: str | None = None,
    unlabelled_rest: bool = False,
) -> list[Split]:
    """`people` is "files" or "folders" if each of those is another person, who is trained on separately."""
    check_distinct(every := with_common_labels([*recordings, *test]))
    recordings, test = every[: len(recordings)], every[len(recordings) :]
    groups = (
        paired_by_person(recordings, test, people, lambda recording: Path(recording.name))
        if people
        else {"": (list(recordings), list(test))}
    )
    splits: list[Split] = []
    for person, parts in groups.items():
        own, held_out = ([with_trials(recording, unlabelled_rest) for recording in part] for part in parts)
        kept = [_run(recording, -1) for recording in own]
        splits += [Split(person, [*kept, _run(r, 0)], 0) for r in held_out] or _left_out(person, own)
    return splits


def _run(recording: Recording, fold: int) -> Run:
    if not recording.events:
        raise BciError(f"{recording.name}: every trial is marked as bad; leave the file out")
    return Run(recording, (fold,) * len(recording.events))


def _left_out(person: str, recordings: Sequence[Recording]) -> Iterator[Split]:
    runs = (
        [_run(r, number) for number, r in enumerate(recordings)] if recordings[1:] else [_blocks(*recordings)]
    )
    return (Split(person, runs, fold) for fold in sorted({fold for run in runs for fold in run.folds}))


def _blocks(recording: Recording) -> Run:
    """A lone file's runs are the repetitions of its labels, or else five consecutive parts."""
    counts = Counter(trial.label for trial in recording.events)
    fewest = min(counts.values(), default=0)
    if fewest < 3:
        raise BciError(f"{recording.name}: leaving a run out needs 3 trials of each label, or more files")
    blocks = fewest if fewest <= _MOST_BLOCKS else FOLDS
    return Run(recording, tuple(consecutive_folds([trial.label for trial in recording.events], blocks)))


def without_fold(run: Run, fold: int) -> Recording:
    """The recording with the fold's trials cut out, samples and all."""
    recording, rate = run.recording, run.recording.info.rate
    kept = np.ones(recording.samples, bool)
    for trial, own in zip(recording.events, run.folds, strict=True):
        if own == fold:
            kept[recording.span(trial)] = False
    moved = np.concatenate([[0], np.cumsum(kept)])
    events = tuple(
        replace(trial, onset=int(moved[recording.span(trial).start]) / rate)
        for trial, own in zip(recording.events, run.folds, strict=True)
        if own != fold
    )
    cuts = [
        *np.flatnonzero(~kept[:-1] & kept[1:]) + 1,
        *(s for s in recording.seams if s < recording.samples),
    ]
    seams = tuple(sorted({int(moved[cut]) for cut in cuts}))
    return replace(recording, microvolts=recording.microvolts[:, kept], events=events, seams=seams)
