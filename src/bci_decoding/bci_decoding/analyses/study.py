"""Recordings as the analyses take them: usable channels, unbroken stretches, trials by label, and rest."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from bci_core.channels import canonical
from bci_core.errors import BciError
from bci_core.labels import spelt_as, with_common_labels
from bci_core.messages import REST, Event, SignalInfo
from bci_core.recording import Recording
from bci_decoding.analyses import log
from bci_decoding.analyses.settings import TrialSettings
from bci_decoding.decoders.ssvep.bank import find_hum
from bci_decoding.preprocessing.trials import SHORTEST_TRIAL_S, marks_bad, require_rate
from bci_decoding.preprocessing.windows import Floats

UNLABELLED = "all"
_MARKER_S = 4.0
_LONGEST_S = 60.0


class Trial(NamedTuple):
    """Samples `start` to `stop` of an unbroken `piece`. No other trial lies between `free` and `start`."""

    piece: NDArray[np.float32]
    start: int
    stop: int
    free: int = 0

    @property
    def samples(self) -> int:
        return self.stop - self.start


@dataclass(frozen=True, eq=False)
class Study:
    """Without labels, `cued` is False and the trials are the recording's stretches."""

    info: SignalInfo
    trials: dict[str, list[Trial]]
    rest: list[Trial]
    cued: bool
    source: str
    signals: str
    hum_hz: tuple[float, ...]

    def rows(self, kind: str) -> list[int]:
        return [row for row, own in enumerate(self.info.kinds) if own == kind]

    def brain_rows(self) -> list[int]:
        if not self.rows("eeg"):
            log.warning("there is no EEG, so this is of the EMG channels")
        return self.rows("eeg") or self.rows("emg")

    def named_rows(self, names: Sequence[str]) -> list[int]:
        own = [canonical(name) for name in self.info.names]
        if missing := [name for name in names if canonical(name) not in own]:
            raise BciError(f"{self.source} has no channel {missing[0]}; it has {', '.join(self.info.names)}")
        return list(dict.fromkeys(own.index(canonical(name)) for name in names))

    def stretches(self, seconds: float, most: int | None = None) -> dict[str, list[Trial]]:
        """At most `most` trials of each label. An unlabelled recording is cut into trials of `seconds`."""
        trials = self.trials
        if not self.cued:
            size = min(round(seconds * self.info.rate), max(t.samples for t in trials[UNLABELLED]))
            starts = ((t, at) for t in trials[UNLABELLED] for at in range(t.start, t.stop - size + 1, size))
            trials = {UNLABELLED: [Trial(t.piece, at, at + size) for t, at in starts]}
        return {label: spread(own, most) for label, own in trials.items()}


def spread(trials: list[Trial], most: int | None) -> list[Trial]:
    count = min(most or len(trials), len(trials))
    return [trials[(2 * number + 1) * len(trials) // (2 * count)] for number in range(count)]


def cut(trial: Trial, rows: Sequence[int], before: int = 0, after: int = 0) -> tuple[Floats, int]:
    """The trial with what there is of these margins, and the samples that come before its start."""
    first = max(trial.start - before, 0)
    return trial.piece[rows, first : trial.stop + after].astype(np.float64), trial.start - first


def study_of(
    recordings: Sequence[Recording], settings: TrialSettings, resting: Sequence[Recording] = ()
) -> Study:
    """The whole of each `resting` recording is rest, in place of the trials labelled so."""
    first, every = recordings[0], [*with_common_labels(recordings), *resting]
    source = ", ".join(Path(recording.name).name for recording in recordings)
    info, selected = _common_channels(every)
    found: dict[str, list[Trial]] = {}
    for recording in selected[: len(recordings)]:
        for label, trial in _trials(recording, settings.length_s):
            found.setdefault(label, []).append(trial)
    rest = [t for r in selected[len(recordings) :] for t in _whole(r)] if resting else found.get(REST, [])
    wanted = [spelt_as(label, found) for label in settings.labels]
    if missing := [label for label in wanted if label not in found]:
        raise BciError(f'{source} has no trial "{missing[0]}"; its labels are: {", ".join(found) or "none"}')
    labels = wanted or sorted(set(found) - {REST})
    trials = {label: _equal(label, found[label], settings.length_s, first.info.rate) for label in labels}
    if not labels:
        trials = {UNLABELLED: [trial for r in selected[: len(recordings)] for trial in _whole(r)]}
        if not trials[UNLABELLED]:
            raise BciError(f"{source} has no unbroken stretch of {SHORTEST_TRIAL_S} s")
        log.warning(f'there are no trials{" but rest" * bool(found)}, so the signal as a whole is "all"')
    kinds = {"synthetic" if recording.synthetic else "recorded" for recording in every}
    return Study(info, trials, rest, bool(labels), source, " and ".join(sorted(kinds)), find_hum(selected))


def _common_channels(recordings: list[Recording]) -> tuple[SignalInfo, list[Recording]]:
    first = recordings[0].info
    usable = []
    for recording in recordings:
        require_rate(recording, first.rate)
        rows = enumerate(zip(recording.info.names, recording.microvolts, strict=True))
        usable.append({canonical(name): row for row, (name, values) in rows if _varies(values)})
    keys = [key for key in usable[0] if all(key in own for own in usable)]
    if not keys:
        shared = " in all the recordings" * (len(recordings) > 1)
        raise BciError(f"{recordings[0].name}: no channel has a signal that varies{shared}")
    if lost := [name for name in first.names if canonical(name) not in keys]:
        log.warning(f"left out, as flat or missing: {', '.join(lost)}")
    names, kinds = (tuple(own[usable[0][key]] for key in keys) for own in (first.names, first.kinds))
    info = SignalInfo(names, kinds, first.rate)
    return info, [
        replace(recording, info=info, microvolts=recording.microvolts[[own[key] for key in keys]])
        for recording, own in zip(recordings, usable, strict=True)
    ]


def _varies(values: NDArray[np.float32]) -> bool:
    finite = values[np.isfinite(values)]
    return 2 * len(finite) > len(values) and finite.min() < finite.max()


def _pieces(recording: Recording) -> Iterator[slice]:
    """Seams, samples that are not numbers and BAD marks all break the signal."""
    good = np.asarray(np.isfinite(recording.microvolts).all(axis=0))
    for event in filter(marks_bad, recording.events):
        good[recording.span(event)] = False
    for piece in recording.pieces():
        edges = piece.start + np.flatnonzero(np.diff(good[piece], prepend=False, append=False))
        for start, stop in edges.reshape(-1, 2).tolist():
            if stop - start >= max(SHORTEST_TRIAL_S * recording.info.rate, 16):
                yield slice(start, stop)


def _whole(recording: Recording) -> list[Trial]:
    return [Trial(recording.microvolts[:, p], 0, p.stop - p.start) for p in _pieces(recording)]


def _trials(recording: Recording, length_s: float | None) -> Iterator[tuple[str, Trial]]:
    pieces = list(_pieces(recording))
    ends, busy, lost = [piece.stop for piece in pieces], 0, 0
    for event in _lasting(recording, length_s):
        span = recording.span(event)
        # A cue on a seam may be rounded to the sample before it.
        number = int(np.searchsorted(ends, span.start + 1, side="right"))
        piece = pieces[number] if number < len(pieces) else slice(0, 0)
        start, stop = max(span.start, piece.start), min(span.stop, piece.stop)
        if start - span.start > 1 or stop - start < max(SHORTEST_TRIAL_S * recording.info.rate - 1, 16):
            lost += 1
        else:
            own = (at - piece.start for at in (start, stop, max(busy, piece.start)))
            yield event.label, Trial(recording.microvolts[:, piece], *own)
        busy = busy if event.label == REST else max(busy, span.stop)
    if lost:
        log.warning(f"{recording.name}: left out {lost} trials that are broken or under {SHORTEST_TRIAL_S} s")


def _lasting(recording: Recording, length_s: float | None) -> list[Event]:
    """The events by onset. Where none lasts, each does until the next."""
    events = sorted((e for e in recording.events if not marks_bad(e)), key=lambda event: event.onset)
    if not events or any(event.duration >= SHORTEST_TRIAL_S - 1e-6 for event in events):
        return events
    longest = length_s or _MARKER_S
    log.warning(
        f"{recording.name}: each marker is taken to last until the next, or {longest:g} s; "
        "see --marker-duration"
    )
    onsets = np.array([*(event.onset for event in events), np.inf])
    following = onsets[np.searchsorted(onsets, onsets[:-1], side="right")].tolist()
    return [replace(e, duration=min(at - e.onset, longest)) for e, at in zip(events, following, strict=True)]


def _equal(label: str, trials: list[Trial], length_s: float | None, rate: float) -> list[Trial]:
    """Trials of one length: the median, or a little less where that keeps more of them."""
    lengths = sorted(trial.samples for trial in trials)
    wanted = round(length_s * rate) if length_s else min(lengths[len(lengths) // 2], round(_LONGEST_S * rate))
    if not (enough := [length for length in lengths if length >= 0.9 * wanted]):
        raise BciError(f'no trial "{label}" lasts {length_s:g} s; the longest has {lengths[-1] / rate:.3g} s')
    if len(enough) < len(trials):
        log.warning(f'left out {len(trials) - len(enough)} trials "{label}" of under {wanted / rate:.3g} s')
    size = min(wanted, enough[0])
    return [trial._replace(stop=trial.start + size) for trial in trials if trial.samples >= size]
