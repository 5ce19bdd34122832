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
from bci_acquisition.files.table import Heading, Row, Table, is_label, is_units_row, plain_label, split_unit
from bci_acquisition.markers import code_onsets, has_status_bits, without_status_bits
from bci_core.errors import BciError
from bci_core.labels import label_key, spelt_as, with_common_labels
from bci_core.messages import Event
from bci_core.recording import Recording
from bci_core.text import printable

log = logging.getLogger("bci.files")

SEAM = "EDGE boundary"
SKIP = "BAD_ACQ_SKIP"
"""MNE's label for filler where nothing was acquired."""

_BOUNDARIES = {label.casefold() for label in (SEAM, SKIP, "BAD boundary", "boundary", "New Segment/")}
_COLUMNS = {
    "onset": ("onset", "start", "starttime", "begin", "time", "sample"),
    "duration": ("duration", "length", "end", "endtime", "stop", "offset"),
    "label": (
        *("label", "trialtype", "description", "class", "event", "marker", "condition", "value", "type"),
        *("eventtype", "eventvalue", "stimtype", "stimulus", "gesture", "code"),
    ),
}
_SUMS_OF_LINES = ("STI 014", "STI014", "STI101")
"""MNE's channels that add up the single trigger lines."""
_TRIAL, _REJECTED = "768", "1023"
"""GDF's codes for the start of a trial, and for one that is not to be used."""


def with_seams(recording: Recording) -> list[Event]:
    """The events in order, with an annotation for each seam, for formats that have nothing else."""
    seams = (Event(seam / recording.info.rate, 0.0, SEAM) for seam in recording.seams)
    return sorted((*seams, *recording.events), key=lambda event: event.onset)


def trigger_events(codes: NDArray[Any], rate: float) -> list[Event]:
    """An event wherever a trigger channel changes to a code other than its idle one."""
    if not len(codes):
        return []
    codes = np.nan_to_num(codes, posinf=0, neginf=0)
    if has_status_bits(codes):
        codes = without_status_bits(codes)
    elif np.mean(codes[1:] != codes[:-1]) > 0.5 if len(codes) > 1 else False:
        codes = _squared_off(codes)
    starts = code_onsets(codes, idle := _idle_code(codes), before=idle)
    return [Event(int(start) / rate, 0.0, plain_label(f"{codes[start]:.10g}")) for start in starts]


def _idle_code(codes: NDArray[Any]) -> float:
    """Unconnected trigger lines float high, and some are pulled low, so that idle is not always zero."""
    if np.mean(codes == codes.min()) > 0.8:
        return float(codes.min())
    return float(codes[0]) if codes[0] == codes[-1] and np.mean(codes == codes[0]) > 0.8 else 0.0


def _squared_off(voltages: NDArray[Any]) -> NDArray[Any]:
    """A trigger on an analogue input is 1 where it is high. Its noise alone is no event."""
    if (voltages == voltages.round()).all() and np.ptp(voltages) < 256:
        return voltages
    low, high = voltages.min(), voltages.max()
    between = np.mean(np.abs(voltages - (low + high) / 2) < (high - low) / 4)
    return (voltages > (low + high) / 2).astype(int) * (between < 0.02)


def annotations_or_triggers(
    annotations: list[Event], triggers: dict[str, list[Event]], options: ReadOptions, path: Path
) -> tuple[Event, ...]:
    """A file that has both usually tells each trial twice, so its annotations win unless the user says."""
    boundaries = [event for event in annotations if _is_boundary(event)]
    remarks = [event for event in annotations if re.match(r"bad|recording (start|end)", event.label, re.I)]
    if options.markers or len({*boundaries, *remarks}) == len(set(annotations)):
        firing = [name for name, events in triggers.items() if events]
        used = [name for name in firing if name in _SUMS_OF_LINES][:1] or firing
        if len(firing) > 1:
            taken = " and ".join(map(printable, used))
            log.warning("%s has several trigger channels; events are from %s (see --markers)", path, taken)
        pulses = (event for name in used for event in triggers[name])
        return tuple(dict.fromkeys((*boundaries, *remarks, *pulses)))
    for name in (name for name, events in triggers.items() if events):
        log.info('%s: using the annotations; --markers "%s" takes that channel\'s codes instead', path, name)
    return tuple(annotations)


def for_the_file(path: Path, options: ReadOptions, beside: bool = True) -> ReadOptions:
    """Without `markers` if that names a column of the events table, and so no channel."""
    table = _table_for(path, options, beside) if options.markers else None
    if table and _key(options.markers) in map(_key, Table(table, _heading).names):
        return options.model_copy(update={"markers": ""})
    return options


def _table_for(path: Path, options: ReadOptions, beside: bool) -> Path | None:
    return Path(options.events).expanduser() if options.events else table_beside(path) if beside else None


def settle_events(recording: Recording, path: Path, options: ReadOptions, beside: bool = True) -> Recording:
    """Make seams of boundaries, and apply the rate, the events table, the new labels and markers' duration.

    With `beside`, a table beside `path` is found without being named.
    """
    recording = _at_rate(recording, options.rate, path)
    rate, events = recording.info.rate, list(recording.events)
    if table := _table_for(path, options, beside):
        events = [*filter(_is_boundary, events), *read_events(table, rate, options.markers)]
        log.info("%s: events are from %s", path, table)
    if _REJECTED not in options.new_labels:
        events = _with_rejections(events, recording, path)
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


def _at_rate(recording: Recording, rate: float | None, path: Path) -> Recording:
    """Events keep their samples."""
    if not rate or abs((factor := recording.info.rate / rate) - 1) <= 1e-6:
        return recording
    log.warning("%s states %g Hz, but is read at %g Hz, as --rate says", path, recording.info.rate, rate)
    events = (replace(e, onset=e.onset * factor, duration=e.duration * factor) for e in recording.events)
    return replace(recording, info=replace(recording.info, rate=rate), events=tuple(events))


def _with_rejections(events: list[Event], recording: Recording, path: Path) -> list[Event]:
    """A trial that GDF's code rejects gets MNE's mark for that, also after conversion to another format."""
    trials = {event.onset: event.duration for event in events if event.label == _TRIAL}
    is_gdf = path.suffix.lower() == ".gdf"
    marks = {event for event in events if event.label == _REJECTED and (is_gdf or event.onset in trials)}
    if not marks:
        return events
    log.info("%s: trials that code %s rejects, now BAD_rejected: %d", path, _REJECTED, len(marks))
    end = recording.samples / recording.info.rate

    def bad(mark: Event) -> Event:
        following = min((onset for onset in trials if onset > mark.onset), default=end if trials else 0)
        duration = mark.duration or trials.get(mark.onset) or max(following - mark.onset, 0)
        return Event(mark.onset, duration, "BAD_rejected")

    return [bad(event) if event in marks else event for event in events]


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


def read_events(path: Path, rate: float, column: str = "") -> list[Event]:
    """A table with a row an event, such as a BIDS events.tsv. The labels are in `column`, if it has that."""
    table = Table(path, _heading)
    names = [_key(name) for name in table.names]
    onsets, durations, labels = (_places(wanted, names) for wanted in _COLUMNS.values())
    named = _places([_key(column)], names) if column else []
    if not (onsets and (named or labels)):
        found = ", ".join(map(printable, table.names)) or "no header"
        raise BciError(
            f"{path} needs columns named onset, duration (optional) and label; it has {found}"
            + ". --markers names the column of labels" * bool(onsets)
        )
    rows = list(table.rows())
    labels = named or _label_columns(table, rows, labels, timing={*onsets, *durations})

    def seconds(row: Sequence[str], column: int, line: int) -> float:
        unit = "samples" if names[column] == "sample" else split_unit(table.names[column])[1].casefold()
        per_second = {"ms": 1e3, "us": 1e6, "samples": rate}.get(unit, 1.0)
        if np.isinf(value := table.number(row[column], line, column)):
            raise BciError(f'{path}, line {line}, column "{table.names[column]}": {row[column]!r} is no time')
        return value / per_second

    events, skipped = [], []
    for line, row in rows:
        onset = seconds(row, onsets[0], line)
        duration = seconds(row, durations[0], line) if durations else np.nan
        if durations and names[durations[0]] not in ("duration", "length"):
            duration -= onset
        label = next((row[column] for column in labels if is_label(row[column])), "")
        if duration < 0:
            raise BciError(f"{path}, line {line}: an event cannot have a negative duration")
        if label and not np.isnan(onset):
            events.append(Event(onset, float(np.nan_to_num(duration)), plain_label(label)))
        else:
            skipped.append(str(line))
    if skipped:
        lines = ", ".join(skipped[:8]) + f" and {len(skipped) - 8} more" * (len(skipped) > 8)
        log.warning("%s: skipped for want of an onset or a label: line %s", path, lines)
    if twice := len(events) - len(set(events)):
        log.warning("%s: rows left out for repeating an earlier one: %d", path, twice)
    return list(dict.fromkeys(events))


def _label_columns(table: Table, rows: list[Row], known: list[int], timing: set[int]) -> list[int]:
    """The likeliest first. A column that is the same in every row gives way to one that tells classes."""
    classes = [
        {cells[column].strip() for _, cells in rows if is_label(cells[column])}
        for column in range(table.width)
    ]
    first, title = known[0], printable(table.names[known[0]])
    varied = [column for column, found in enumerate(classes) if len(found) > 1 and column not in timing]
    if len(classes[first]) > 1:
        varied = [
            column for column in varied if column in known and len(classes[column]) > len(classes[first])
        ]
    elif _key(title) != "label" and (better := [column for column in known if column in varied]):
        other = printable(table.names[better[0]])
        log.warning(
            '%s: "%s" never changes, so labels are from "%s" (see --markers)', table.path, title, other
        )
        return better
    if varied:
        others = ", ".join(printable(table.names[column]) for column in varied)
        log.warning('%s: labels are from "%s"; --markers chooses another of %s', table.path, title, others)
    return known


def _heading(rows: list[Row]) -> Heading | None:
    """The header is known by its titles, whatever the rows below it hold."""
    for place, (_, cells) in enumerate(rows[:-1]):
        onsets, _, labels = (_places(wanted, [*map(_key, cells)]) for wanted in _COLUMNS.values())
        if onsets and labels and not is_units_row(rows[place + 1][1]):
            return Heading([cell.strip("#% ") for cell in cells], place, place + 1)
    return None


def _key(title: str) -> str:
    return re.sub(r"[\W_]", "", split_unit(title.strip())[0].casefold())


def _places(wanted: Iterable[str], names: list[str]) -> list[int]:
    return [names.index(name) for name in wanted if name in names]
