"""Recordings made ready for training: checked, with their trials dealt into folds."""

import itertools
import logging
from collections import Counter
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from bci_core.channels import canonical, match
from bci_core.errors import BciError
from bci_core.labels import with_common_labels
from bci_core.messages import REST, Event
from bci_core.recording import Recording
from bci_core.text import printable
from bci_decoding.preprocessing.trials import marks_bad, require_rate, trials_of, windows_of, with_channels
from bci_decoding.preprocessing.windows import Floats, Preprocessor

log = logging.getLogger("bci.training")

FOLDS = 5
_MOST_LABELS = 64
_BLOCK_S = 6.0
_SPARE_S = 0.09
_LEAD_IN_S = 0.3
_ONSET_S = 0.6


@dataclass(frozen=True)
class Run:
    """A recording whose events are its trials, in order, and the fold of each.

    A run that was pieced together says which trial of the other runs each of its own `repeats`.
    """

    recording: Recording
    folds: tuple[int, ...]
    repeats: tuple[int, ...] = ()

    def trials_in(self, fold: int) -> list[Event]:
        return [trial for trial, own in zip(self.recording.events, self.folds, strict=True) if own == fold]


@dataclass(frozen=True)
class Calibration:
    """Runs with the same channels in the same order. Rest is the first label."""

    runs: tuple[Run, ...]
    labels: tuple[str, ...]
    channels: tuple[str, ...]
    rate: float

    @property
    def recordings(self) -> list[Recording]:
        """Each trial once, without the runs that were pieced together."""
        return [run.recording for run in self.runs if not run.repeats]

    @property
    def has_rest(self) -> bool:
        return any(trial.label == REST for recording in self.recordings for trial in recording.events)

    def over(self, test: Sequence[Recording]) -> "Calibration":
        """The same labels and channels on other recordings, whose events are trials of those labels."""
        aligned = (with_channels(recording, self.channels, self.rate) for recording in test)
        return replace(self, runs=tuple(Run(r, (0,) * len(r.events)) for r in aligned))

    @property
    def fewest_trials(self) -> int:
        """Of any gesture."""
        trials = Counter(trial.label for recording in self.recordings for trial in recording.events)
        return min(trials[label] for label in self.labels[1:])

    @property
    def folds_are_recordings(self) -> bool:
        runs = [run for run in self.runs if not run.repeats]
        return len(runs) > 1 and all(len(set(run.folds)) == 1 for run in runs)

    def in_blocks(self) -> "Calibration":
        """With a part of each recording in every fold, so that a fit knows each day, as the model will."""
        runs = []
        for number, recording in enumerate(self.recordings):
            folds = consecutive_folds([trial.label for trial in recording.events])
            runs.append(Run(recording, tuple((fold + number) % FOLDS for fold in folds)))
        return replace(self, runs=(*runs, *_joined_onsets(runs)))

    def fitting(self, windows_s: Sequence[float]) -> list[float]:
        """Those of the ascending `windows_s` that fit in most trials. The shortest has to."""
        trials_s = [min(e.duration, _unbroken_s(r, e)) for r in self.recordings for e in r.events]
        usual_s = float(np.median(trials_s))
        if windows_s[0] > usual_s - _SPARE_S:
            raise BciError(
                f"trials last {usual_s:.2g} s without a gap, too short for a window of {windows_s[0]:g} s; "
                "record longer trials or set --option window_s=SECONDS"
            )
        return [window_s for window_s in windows_s if window_s <= usual_s - _SPARE_S]

    def sample(self, preprocessor: Preprocessor) -> Iterator[Floats]:
        """Batches of windows from all over the recordings, for what can be learnt without labels."""
        step = max(preprocessor.window // preprocessor.hop // 2, 2)
        found = False
        for recording in self.recordings:
            for windows in windows_of(recording, preprocessor, step):
                if windows.ends:
                    found = True
                    yield windows.filtered
        if not found:
            raise BciError("no stretch without missing samples is as long as a window; check the amplifier")


def calibration_of(
    recordings: Sequence[Recording], unlabelled_rest: bool = False, needs_rest: bool = True
) -> Calibration:
    if not recordings:
        raise BciError("training needs at least one recording")
    unfit = {canonical(name) for r in recordings[1:] if r.set_aside for name in r.set_aside.info.names}
    names, rate = recordings[0].info.names, recordings[0].info.rate
    names = tuple(name for name in names if canonical(name) not in unfit) or names
    recordings = with_common_labels(recordings)
    for recording in recordings:
        require_rate(recording, rate)
    check_distinct(recordings, names)
    channels = _live_channels(recordings, names)
    labelled = [with_trials(with_channels(r, channels, rate), unlabelled_rest) for r in recordings]
    return assemble(labelled, _labels(labelled, needs_rest))


def assemble(labelled: Sequence[Recording], labels: tuple[str, ...]) -> Calibration:
    """`labelled` have the same channels, and have been through `with_trials`."""
    runs = [Run(r, folds) for r, folds in zip(labelled, _folds(labelled, labels), strict=True) if folds]
    return Calibration((*runs, *_joined_onsets(runs)), labels, labelled[0].info.names, labelled[0].info.rate)


def with_trials(recording: Recording, unlabelled_rest: bool = False) -> Recording:
    """The recording with the trials to learn from as its events."""
    bad = [e for e in recording.events if marks_bad(e) and e.duration > 0]
    blocks = (
        block
        for trial in trials_of(recording, unlabelled_rest)
        for block in _blocks(trial)
        if not any(e.onset < block.onset + block.duration and block.onset < e.onset + e.duration for e in bad)
    )
    if not (trials := tuple(blocks)) and bad:
        marks = ", ".join(sorted({printable(e.label) for e in bad}))
        log.warning(f"{recording.name}: every trial lies under a mark of bad signal ({marks})")
    return replace(recording, events=trials)


def known_trials(test: Sequence[Recording], labels: Sequence[str], unlabelled_rest: bool) -> list[Recording]:
    """Those of `test` that have trials of these labels, with only such trials as their events."""
    labelled = (with_trials(recording, unlabelled_rest) for recording in with_common_labels(test, labels))
    known = (replace(r, events=tuple(trial for trial in r.events if trial.label in labels)) for r in labelled)
    return [recording for recording in known if recording.events]


def consecutive_folds(labels: Sequence[Hashable], folds: int = FOLDS) -> list[int]:
    """The fold of each trial, where those of each label are dealt out in consecutive blocks."""
    dealt = {
        label: iter([folds * k // count for k in range(count)]) for label, count in Counter(labels).items()
    }
    return [next(dealt[label]) for label in labels]


def check_distinct(recordings: Sequence[Recording], channels: Sequence[str] = ()) -> None:
    """On these `channels`, in whatever order each has them, or else on all as they stand."""
    signals = [_rows(recording, channels) if channels else recording.microvolts for recording in recordings]
    for number, (first, own) in enumerate(zip(recordings, signals, strict=True)):
        for second, other in zip(recordings[:number], signals, strict=False):
            if len(own) == len(other) and all(map(partial(np.array_equal, equal_nan=True), own, other)):
                raise BciError(
                    f"{second.name} and {first.name} hold the same signal, which would flatter the scores; "
                    "give it once"
                )


def _rows(recording: Recording, channels: Sequence[str]) -> list[np.ndarray]:
    """Views, where `with_channels` would copy."""
    return [recording.microvolts[row] for row in match(channels, recording.info.names, recording.name)]


def _unbroken_s(recording: Recording, trial: Event) -> float:
    span = recording.span(trial)
    edges = [span.start, *sorted(s for s in recording.seams if span.start < s < span.stop), span.stop]
    return float(np.diff(edges).max()) / recording.info.rate


def _live_channels(recordings: Sequence[Recording], names: Sequence[str]) -> tuple[str, ...]:
    def alive(row: np.ndarray) -> bool:
        numbers = row[np.isfinite(row)]
        return len(numbers) > len(row) / 2 and bool(np.ptp(numbers) > 0)

    signals = [_rows(recording, names) for recording in recordings]
    live = tuple(name for name, *rows in zip(names, *signals, strict=True) if all(map(alive, rows)))
    if not live:
        raise BciError(f"{recordings[0].name}: every channel is flat or missing; check the amplifier")
    if dead := [name for name in names if name not in live]:
        log.warning("leaving out flat or missing channels: %s", ", ".join(dead))
    return live


def _blocks(trial: Event) -> list[Event]:
    """A long rest in parts, so that one minute of it can serve every fold."""
    count = max(int(trial.duration // _BLOCK_S), 1) if trial.label == REST else 1
    length = trial.duration / count
    return [replace(trial, onset=trial.onset + part * length, duration=length) for part in range(count)]


def _labels(recordings: Sequence[Recording], needs_rest: bool) -> tuple[str, ...]:
    counts = Counter(trial.label for recording in recordings for trial in recording.events)
    where = ", ".join(recording.name for recording in recordings)
    if REST not in counts and (needs_rest or len(counts) < 2):
        raise BciError(
            f'{where}: no trial is labelled "rest" (found {", ".join(sorted(counts))}), so false commands '
            "cannot be told from meant ones; use --rename LABEL=rest or --unlabelled-rest"
        )
    if len(counts) < 2:
        raise BciError(f"{where}: only rest is labelled; record at least one gesture or target too")
    if len(counts) > _MOST_LABELS:
        raise BciError(
            f"{where}: {len(counts)} labels are more than {_MOST_LABELS}; merge some with --rename"
        )
    if single := sorted(label for label, count in counts.items() if count < 2):
        raise BciError(
            f"{where}: only one trial of {', '.join(single)}; record at least 2 of each, better 10, "
            "or drop a label with --rename LABEL="
        )
    return (REST, *sorted(set(counts) - {REST}))


def _folds(recordings: Sequence[Recording], labels: Sequence[str]) -> list[tuple[int, ...]]:
    """Whole recordings where each has every label, else consecutive trials: neighbours are too alike."""
    cued = [trial.label for recording in recordings for trial in recording.events]
    wanted = set(labels) - ({REST} - set(cued))
    if len(recordings) > 1 and all({e.label for e in r.events} == wanted for r in recordings):
        return [(number % FOLDS,) * len(r.events) for number, r in enumerate(recordings)]
    folds = iter(consecutive_folds(cued))
    return [tuple(next(folds) for _ in r.events) for r in recordings]


def _joined_onsets(runs: Sequence[Run]) -> list[Run]:
    """Gestures that begin at a seam, each led into by rest of its own fold.

    In use, windows straddle the start of a gesture. A recording that was cut into trials has none that do.
    """
    first = runs[0].recording
    rate = first.info.rate
    lead, length = round(_LEAD_IN_S * rate), round(_ONSET_S * rate)
    rests: dict[int, list[np.ndarray]] = {}
    onsets = []
    numbers = itertools.count()
    for run in runs:
        seams = set(run.recording.seams)
        for trial, fold, number in zip(run.recording.events, run.folds, numbers, strict=False):
            span = run.recording.span(trial)
            samples = run.recording.microvolts[:, span]
            if trial.label == REST and samples.shape[1] >= lead:
                rests.setdefault(fold, []).append(samples[:, -lead:])
            elif trial.label != REST and span.start in seams and samples.shape[1] >= length:
                onsets.append((trial.label, fold, number, samples[:, :length]))
    onsets = [onset for onset in onsets if onset[1] in rests]
    if not onsets:
        return []
    pieces, trials = [], []
    for number, (label, fold, _, samples) in enumerate(onsets):
        rest = rests[fold][number % len(rests[fold])]
        with np.errstate(invalid="ignore"):
            pieces += [rest, samples + (rest[:, -1:] - samples[:, :1])]
        trials.append(Event((number * (lead + length) + lead) / rate, length / rate, label))
    seams_at = tuple(range(0, len(onsets) * (lead + length), lead + length))
    joined = Recording(first.info, np.concatenate(pieces, axis=1), tuple(trials), seams_at)
    return [Run(joined, tuple(onset[1] for onset in onsets), tuple(onset[2] for onset in onsets))]
