"""A file's events: from trigger channels, from a table beside it, and as the options change them."""

import logging
import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bci_acquisition.files.options import ReadOptions
from bci_acquisition.files.table import Table, is_missing, plain_label, split_unit
from bci_core.errors import BciError
from bci_core.labels import label_key, spelt_as, with_common_labels
from bci_core.messages import Event
from bci_core.recording import Recording

log = logging.getLogger("bci.files")

SEAM = "EDGE boundary"
SKIP = "BAD_ACQ_SKIP"
"""MNE's label for filler where nothing was acquired."""

_BOUNDARIES = {label.casefold() for label in (SEAM, SKIP, "BAD boundary", "boundary", "New Segment/")}
_COLUMNS = {
    "onset": ("onset", "start", "starttime", "begin", "time", "sample"),
    "duration": ("duration", "length", "end", "endtime", "stop", "offset"),
    "label": ("label", "trialtype", "description", "class", "event", "marker", "condition", "value", "type"),
}


def with_seams(recording: Recording) -> list[Event]:
    """The events in order, with an annotation for each seam, for formats that have nothing else."""
    seams = (Event(seam / recording.info.rate, 0.0, SEAM) for seam in recording.seams)
    return sorted((*seams, *recording.events), key=lambda event: event.onset)


def trigger_events(codes: NDArray[Any], rate: float) -> list[Event]:
    """An event wherever a trigger channel changes to a code other than its idle one."""
    if not len(codes):
        return []
    codes = np.nan_to_num(codes)
    # Unconnected trigger lines float high, so that idle is not always zero.
    lowest = codes.min()
    idle = max(lowest, 0) if np.mean(codes == lowest) > 0.8 else 0
    starts = np.flatnonzero(np.r_[True, codes[1:] != codes[:-1]] & (codes > idle))
    return [Event(int(start) / rate, 0.0, plain_label(f"{codes[start]:.10g}")) for start in starts]


def annotations_or_triggers(
    annotations: list[Event], triggers: dict[str, list[Event]], options: ReadOptions, path: Path
) -> tuple[Event, ...]:
    """A file that has both usually tells each trial twice, so its annotations win unless the user says."""
    boundaries = [event for event in annotations if _is_boundary(event)]
    remarks = [event for event in annotations if re.match(r"bad|recording (start|end)", event.label, re.I)]
    if options.markers or len({*boundaries, *remarks}) == len(set(annotations)):
        pulses = (event for events in triggers.values() for event in events)
        return tuple(dict.fromkeys((*boundaries, *remarks, *pulses)))
    for name in (name for name, events in triggers.items() if events):
        log.info('%s: using the annotations; --markers "%s" takes that channel\'s codes instead', path, name)
    return tuple(annotations)


def settle_events(recording: Recording, path: Path, options: ReadOptions, beside: bool = True) -> Recording:
    """Make seams of boundaries, and apply the events table, the new labels and the markers' duration.

    With `beside`, a table beside `path` is found without being named.
    """
    rate, events = recording.info.rate, list(recording.events)
    if table := (
        Path(options.events).expanduser() if options.events else table_beside(path) if beside else None
    ):
        events = [*filter(_is_boundary, events), *read_events(table, rate)]
        log.info("%s: events are from %s", path, table)
    seams = set(recording.seams)
    for event in filter(_is_boundary, events):
        seams.add(round(event.onset * rate))
        if event.label == SKIP:
            seams.add(round((event.onset + event.duration) * rate))
    events = _renamed([event for event in events if not _is_boundary(event)], options.new_labels, path)
    events = list(with_common_labels([replace(recording, events=tuple(events))], known=())[0].events)
    if options.marker_duration:
        events = [replace(event, duration=event.duration or options.marker_duration) for event in events]
    return replace(
        recording,
        events=tuple(sorted(_inside(events, recording), key=lambda event: event.onset)),
        seams=tuple(sorted(seam for seam in seams if 0 < seam < recording.samples)),
    )


def _is_boundary(event: Event) -> bool:
    return event.label.strip().casefold() in _BOUNDARIES


def _renamed(events: list[Event], new_labels: dict[str, str], path: Path) -> list[Event]:
    present = {event.label for event in events}
    keys = set(map(label_key, present))
    if unused := [old for old in new_labels if label_key(old) not in keys]:
        has = ", ".join(sorted(present)[:20]) or "none"
        log.warning("%s has no label %s to rename; it has %s", path, ", ".join(unused), has)
    # The very spelling comes first, so that "a=small,A=capital" keeps two labels apart.
    new = {
        old: new_labels.get(old.strip(), new_labels.get(spelt_as(old, new_labels), old)) for old in present
    }
    renamed = (replace(event, label=new[event.label]) for event in events)
    return [event for event in renamed if event.label]


def _inside(events: list[Event], recording: Recording) -> list[Event]:
    slack = 1 / recording.info.rate
    end = recording.samples * slack
    kept = [
        event for event in events if event.onset + event.duration >= -slack and event.onset < end + slack / 2
    ]
    if outside := len(events) - len(kept):
        log.warning("%s: events left out for lying outside its %.1f s: %d", recording.name, end, outside)
    return kept


def table_beside(path: Path) -> Path | None:
    """NAME_events.tsv or .csv; BIDS and MNE end a recording's name in _eeg or _raw, but not its table's."""
    name = Path(path.stem).stem if path.suffix.lower() == ".gz" else path.stem
    stems = dict.fromkeys((path.stem, name, re.sub(r"[_-](eeg|emg|raw)$", "", name)))
    tables = (path.parent / f"{stem}_events{suffix}" for stem in stems for suffix in (".tsv", ".csv"))
    return next((table for table in tables if table.is_file()), None)


def read_events(path: Path, rate: float) -> list[Event]:
    """A table with a row an event, such as a BIDS events.tsv."""
    table = Table(path)
    titles = [split_unit(name) for name in table.names]
    names = [re.sub(r"[\W_]", "", name.casefold()) for name, _ in titles]
    onsets, durations, labels = (_places(wanted, names) for wanted in _COLUMNS.values())
    if not (onsets and labels):
        found = ", ".join(table.names) or "no header"
        raise BciError(f"{path} needs columns named onset, duration (optional) and label; it has {found}")

    def seconds(row: Sequence[str], column: int, line: int) -> float:
        unit = "samples" if names[column] == "sample" else titles[column][1].casefold()
        per_second = {"ms": 1e3, "us": 1e6, "samples": rate}.get(unit, 1.0)
        return table.number(row[column], line, column) / per_second

    events = []
    for line, row in table.rows():
        onset = seconds(row, onsets[0], line)
        duration = seconds(row, durations[0], line) if durations else np.nan
        if durations and names[durations[0]] not in ("duration", "length"):
            duration -= onset
        label = next((row[column] for column in labels if not is_missing(row[column])), "")
        if not (np.isfinite(onset) and label) or duration < 0 or duration == np.inf:
            raise BciError(f"{path}, line {line}: an event needs an onset, a label and no negative duration")
        events.append(Event(onset, float(np.nan_to_num(duration)), plain_label(label)))
    return events


def _places(wanted: Iterable[str], names: list[str]) -> list[int]:
    return [names.index(name) for name in wanted if name in names]
