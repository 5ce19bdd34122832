"""The labelled trials of recordings, checked and dealt into folds."""

import logging
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from bci_acquisition.channels import match
from bci_acquisition.recording import Recording
from bci_core.errors import BciError
from bci_core.messages import REST, Event, SignalInfo
from bci_decoding.windows import Frontend, Windower, Windows

log = logging.getLogger("bci.training")

FOLDS = 5
SHORTEST_TRIAL_S = 0.3
_BLOCK_S = 6.0
_LEAD_IN_S = 0.3
_ONSET_S = 0.6


@dataclass(frozen=True)
class Run:
    """A recording whose events are its trials, in order, and the fold of each.

    A `joined` run was pieced together from the others, so it adds no time at rest.
    """

    recording: Recording
    folds: tuple[int, ...]
    joined: bool = False


@dataclass(frozen=True)
class Calibration:
    """Runs with the same channels in the same order. Rest is the first label."""

    runs: tuple[Run, ...]
    labels: tuple[str, ...]
    channels: tuple[str, ...]
    rate: float


def trials_of(recording: Recording) -> list[Event]:
    """The events that last, lie within the recording and do not mark it as bad, by onset."""
    end = recording.samples / recording.info.rate
    clipped = (
        replace(e, onset=max(e.onset, 0), duration=min(e.onset + e.duration, end) - max(e.onset, 0))
        for e in recording.events
        if not _marks_bad(e)
    )
    return sorted((e for e in clipped if e.duration >= SHORTEST_TRIAL_S - 1e-6), key=lambda e: e.onset)


def windows_of(recording: Recording, frontend: Frontend) -> Iterator[Windows]:
    """The windows that the live decoder would see, a few hundred at a time."""
    windower = Windower(frontend, list(range(len(recording.info.names))))
    for signal in recording.chunks(200 * frontend.hop):
        yield from windower.push(signal)


def same_rate(first: float, second: float) -> bool:
    """Whether two rates differ by no more than an amplifier's clock, or a rate taken from time stamps."""
    return abs(first - second) <= 0.005 * first


def with_channels(recording: Recording, channels: Sequence[str], rate: float) -> Recording:
    """The recording with just these channels, in this order."""
    if not same_rate(rate, recording.info.rate):
        raise BciError(
            f"{recording.name} is sampled at {recording.info.rate:g} Hz, not {rate:g} Hz; "
            "use recordings of one rate"
        )
    rows = match(channels, recording.info.names, recording.name)
    info = SignalInfo(tuple(channels), tuple(recording.info.kinds[row] for row in rows), recording.info.rate)
    return replace(recording, info=info, microvolts=recording.microvolts[rows])


def calibration_of(recordings: Sequence[Recording], unlabelled_rest: bool = False) -> Calibration:
    if not recordings:
        raise BciError("training needs at least one recording")
    names, rate = recordings[0].info.names, recordings[0].info.rate
    aligned = [with_channels(recording, names, rate) for recording in recordings]
    channels = _live_channels(aligned)
    labelled = [
        replace(with_channels(r, channels, rate), events=tuple(_usable_trials(r, unlabelled_rest)))
        for r in aligned
    ]
    labels = _labels(labelled)
    runs = [Run(r, folds) for r, folds in zip(labelled, _folds(labelled, labels), strict=True) if folds]
    return Calibration((*runs, *_joined_onsets(runs)), labels, channels, rate)


def _marks_bad(event: Event) -> bool:
    return event.label.casefold().partition("_")[0].partition(" ")[0] in ("bad", "edge")


def _live_channels(recordings: Sequence[Recording]) -> tuple[str, ...]:
    def alive(row: np.ndarray) -> bool:
        numbers = row[np.isfinite(row)]
        return len(numbers) > len(row) / 2 and bool(np.ptp(numbers) > 0)

    names = recordings[0].info.names
    live = tuple(n for row, n in enumerate(names) if all(alive(r.microvolts[row]) for r in recordings))
    if not live:
        raise BciError(f"{recordings[0].name}: every channel is flat or missing; check the amplifier")
    if dead := [name for name in names if name not in live]:
        log.warning("leaving out flat or missing channels: %s", ", ".join(dead))
    return live


def _usable_trials(recording: Recording, unlabelled_rest: bool) -> list[Event]:
    trials = trials_of(recording)
    lost = {e.label for e in recording.events if not _marks_bad(e)} - {trial.label for trial in trials}
    if not trials and not unlabelled_rest:
        raise BciError(
            f"{recording.name} has no labelled trial of {SHORTEST_TRIAL_S} s or more; "
            + ("give markers a length with --marker-duration" if lost else "add labels with --events")
        )
    if lost:
        log.warning(
            "%s: ignoring %s, shorter than %s s (see --marker-duration)",
            *(recording.name, ", ".join(sorted(lost)), SHORTEST_TRIAL_S),
        )
    for first, second in pairwise(trials):
        if first.label != second.label and first.onset + first.duration - second.onset > first.duration / 2:
            raise BciError(
                f'{recording.name}: "{first.label}" and "{second.label}" overlap at {second.onset:.1f} s; '
                "drop one with --rename LABEL= or shorten --marker-duration"
            )
    if unlabelled_rest:
        ends = [0.0, *(trial.onset + trial.duration for trial in trials)]
        starts = [*(trial.onset for trial in trials), recording.samples / recording.info.rate]
        gaps = [Event(a, b - a, REST) for a, b in zip(ends, starts, strict=True) if b - a >= SHORTEST_TRIAL_S]
        trials = sorted(trials + gaps, key=lambda trial: trial.onset)
    bad = [e for e in recording.events if _marks_bad(e) and e.duration > 0]
    return [
        block
        for trial in trials
        for block in _blocks(trial)
        if not any(e.onset < block.onset + block.duration and block.onset < e.onset + e.duration for e in bad)
    ]


def _blocks(trial: Event) -> list[Event]:
    """A long trial in parts, so that one minute of rest can serve every fold."""
    count = int(trial.duration // _BLOCK_S) or 1
    length = trial.duration / count
    return [Event(trial.onset + part * length, length, trial.label) for part in range(count)]


def _labels(recordings: Sequence[Recording]) -> tuple[str, ...]:
    counts = Counter(trial.label for recording in recordings for trial in recording.events)
    where = ", ".join(recording.name for recording in recordings)
    if REST not in counts:
        raise BciError(
            f'{where}: no trial is labelled "rest" (found {", ".join(sorted(counts))}), so false commands '
            "cannot be told from meant ones; use --rename LABEL=rest or --unlabelled-rest"
        )
    if len(counts) < 2:
        raise BciError(f"{where}: only rest is labelled; record at least one gesture or target too")
    if single := sorted(label for label, count in counts.items() if count < 2):
        raise BciError(
            f"{where}: only one trial of {', '.join(single)}; record at least 2 of each, better 10, "
            "or drop a label with --rename LABEL="
        )
    if few := sorted(label for label, count in counts.items() if count < FOLDS):
        log.warning("fewer than %d trials of %s: the scores are rough; record more", FOLDS, ", ".join(few))
    return (REST, *sorted(set(counts) - {REST}))


def _folds(recordings: Sequence[Recording], labels: Sequence[str]) -> list[tuple[int, ...]]:
    """Whole recordings where each has every label, else consecutive trials: neighbours are too alike."""
    if len(recordings) > 1 and all({e.label for e in r.events} == set(labels) for r in recordings):
        return [(number % FOLDS,) * len(r.events) for number, r in enumerate(recordings)]
    counts = Counter(trial.label for recording in recordings for trial in recording.events)
    folds = {label: iter([FOLDS * k // count for k in range(count)]) for label, count in counts.items()}
    return [tuple(next(folds[trial.label]) for trial in r.events) for r in recordings]


def _joined_onsets(runs: Sequence[Run]) -> list[Run]:
    """Gestures that begin at a seam, each led into by rest of its own fold.

    In use, windows straddle the start of a gesture. A recording that was cut into trials has none that do.
    """
    first = runs[0].recording
    rate = first.info.rate
    lead, length = round(_LEAD_IN_S * rate), round(_ONSET_S * rate)
    rests: dict[int, list[np.ndarray]] = {}
    onsets = []
    for run in runs:
        seams = set(run.recording.seams)
        for trial, fold in zip(run.recording.events, run.folds, strict=True):
            span = run.recording.span(trial)
            samples = run.recording.microvolts[:, span]
            if trial.label == REST and samples.shape[1] >= lead:
                rests.setdefault(fold, []).append(samples[:, -lead:])
            elif trial.label != REST and span.start in seams and samples.shape[1] >= length:
                onsets.append((trial.label, fold, samples[:, :length]))
    onsets = [onset for onset in onsets if onset[1] in rests]
    if not onsets:
        return []
    pieces, trials = [], []
    for number, (label, fold, samples) in enumerate(onsets):
        rest = rests[fold][number % len(rests[fold])]
        with np.errstate(invalid="ignore"):
            pieces += [rest, samples + (rest[:, -1:] - samples[:, :1])]
        trials.append(Event((number * (lead + length) + lead) / rate, length / rate, label))
    seams_at = tuple(range(0, len(onsets) * (lead + length), lead + length))
    joined = Recording(first.info, np.concatenate(pieces, axis=1), tuple(trials), seams_at)
    return [Run(joined, tuple(fold for _, fold, _ in onsets), joined=True)]
