"""Text exports: a row a sample."""

import logging
from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby, pairwise, zip_longest
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from bci_acquisition.files import own_csv
from bci_acquisition.files.columns import Columns, holds_time_of_day, read_columns
from bci_acquisition.files.events import trigger_events
from bci_acquisition.files.headings import vendor_heading
from bci_acquisition.files.layouts import COUNTER, LABEL, TIME, WORDS, Layout, recognise
from bci_acquisition.files.options import ReadOptions
from bci_acquisition.files.selection import SIGNALS, TRIGGER, USED, Channel, Selection
from bci_acquisition.files.table import Table, plain_label
from bci_acquisition.files.timing import counter_gaps, measured_rate, resampled, stamp_gaps, weighed_rate
from bci_acquisition.repeats import drop_samples, repeated
from bci_core.errors import BciError
from bci_core.messages import Event
from bci_core.recording import Recording
from bci_core.text import printable

log = logging.getLogger("bci.files")

_LONGEST_PULSE_S = 0.1
_SECONDS_PER = {"s": 1.0, "sec": 1.0, "seconds": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9, "min": 60.0}
_PLAUSIBLE_HZ = (20, 1e5)


def read(path: Path, options: ReadOptions) -> Recording:
    table = Table(path, vendor_heading)
    if not table.head:
        raise BciError(f"{path} holds no rows of numbers")
    if own_csv.is_own(table):
        return own_csv.read(table, options)
    layout = recognise(table)
    kinds = [column.kind for column in layout.columns]
    labels = [] if options.markers else _label_column(layout, path)
    described = [
        replace(c, kind=USED) if c.kind == TIME or p in labels else c for p, c in enumerate(layout.columns)
    ]
    selection = Selection(described, options, path)
    clocks = [_clock_of(row, kinds) for row in selection.rows]
    counter = kinds.index(COUNTER) if COUNTER in kinds else None
    table.untitled = {} if table.names and table.has_decimal_points else None
    timers = [column for column in dict.fromkeys((*clocks, counter)) if column is not None]
    columns = read_columns(table, selection.rows, timers, labels + selection.triggers)
    if not columns.signals.shape[1]:
        raise BciError(f"{path} holds no whole row of samples")
    if (samples := columns.signals.shape[1]) < layout.samples:
        log.warning("%s is truncated: it holds %d of its %d samples", path, samples, layout.samples)

    times = {
        clock: _seconds(columns.clocks[clock], layout.columns[clock], holds_time_of_day(table, clock))
        for clock in set(clocks)
        if clock is not None
    }
    stamps = [None if clock is None else times[clock] for clock in clocks]
    fastest, stated = _to_one_rate(table, columns, selection.rows, stamps)
    clock = None if (own := stamps[fastest]) is None else own[: columns.signals.shape[1]]
    if clock is not None and (twice := repeated(clock, columns.signals)).any():
        log.warning("%s: dropped rows that repeat earlier stamps and values: %d", path, twice.sum())
        clock = clock[~twice]
        _drop(columns, twice)
    samples, stated = columns.signals.shape[1], stated or layout.rate

    skips = counter_gaps(columns.clocks[counter][:samples]) if counter is not None else None
    # A counter tells of short losses more surely than stamps do, but not of those as long as its cycle.
    jumps = [] if clock is None else stamp_gaps(clock, 0.0 if skips is None else 0.4, options.rate or stated)
    if gaps := {*(skips or ()), *jumps}:
        log.warning("%s: seams where samples are missing or the clock jumps: %d", path, len(gaps))
    seams = sorted(seam for seam in {*gaps, *columns.restarts} if 0 < seam < samples)
    rate = weighed_rate(stated, options.rate, clock, seams, path, layout.known_rates)
    if rate is None:
        raise BciError(f"{path} tells neither its rate nor the time of its samples; give --rate")
    if not (options.rate or _PLAUSIBLE_HZ[0] <= rate <= _PLAUSIBLE_HZ[1]):
        log.warning("%s: %g Hz is an unlikely rate for EEG or EMG; --rate sets another", path, rate)
    if missing := sum(int(np.count_nonzero(~np.isfinite(row))) for row in columns.signals):
        log.warning("%s: %d cells of the signals hold no number", path, missing)

    if table.width in columns.changes:
        log.warning("%s: column %d has no title, and is read as markers", path, table.width + 1)
    events: list[Event] = []
    for column, changes in columns.changes.items():
        if table.names[column : column + 3] == ["Event Id", "Event Date", "Event Duration"]:
            events += _stimulations(table, column, clock, rate)
        else:
            classes = [*kinds, TRIGGER][column] != TRIGGER or "0" in options.new_labels
            events += _events(changes, classes, seams, samples, rate)
    marks = [Event(min(sample, samples - 1) / rate, 0.0, label) for sample, label in columns.marks]
    return selection.recording(columns.signals, rate, [*dict.fromkeys(events), *marks], seams, layout.device)


def _label_column(layout: Layout, path: Path) -> list[int]:
    """The likeliest column of classes, if there is any."""
    has_triggers = any(column.kind == TRIGGER for column in layout.columns)
    for kind in (LABEL,) if has_triggers else (LABEL, WORDS):
        names = {place: column.name for place, column in enumerate(layout.columns) if column.kind == kind}
        if names:
            best = max(names, key=lambda place: "label" in names[place].casefold())
            if len(names) > 1 or kind == WORDS:
                name = printable(names[best])
                log.warning('%s: labels are taken from "%s"; --markers chooses another', path, name)
            return [best]
    return []


def _clock_of(signal: int, kinds: list[str]) -> int | None:
    """The first column of times, unless one stands before every signal, as in Delsys' exports."""
    clocks = [place for place, kind in enumerate(kinds) if kind == TIME]
    is_paired = all(kinds[place - 1] == TIME for place, kind in enumerate(kinds) if kind in SIGNALS)
    return signal - 1 if is_paired and signal - 1 in clocks else next(iter(clocks), None)


def _to_one_rate(
    table: Table, columns: Columns, rows: list[int], stamps: list[NDArray[np.float64] | None]
) -> tuple[int, float | None]:
    """Where each column has a rate of its own, a slower one ends higher up. Bring all to the fastest.

    Returns that signal's place, and the rate that the heading states for it.
    """
    stated, promised = (dict(enumerate(told)) for told in (table.heading.rates, table.heading.lengths))
    if not any(stated.values()) and all(own is stamps[0] for own in stamps):
        return 0, None
    lengths, rates = [], []
    for row, values, own in zip(rows, columns.signals, stamps, strict=True):
        filled = np.flatnonzero(np.isfinite(values[: promised.get(row)]))
        lengths.append(length := int(filled[-1]) + 1 if filled.size else 0)
        measured = measured_rate(own[:length], []) if own is not None and length > 1 else None
        rates.append(stated.get(row) or measured or 0.0)
    fastest = max(range(len(rows)), key=lambda place: (rates[place], lengths[place]))
    samples = lengths[fastest] or columns.signals.shape[1]
    slower = [
        p for p, rate in enumerate(rates) if 0 < rate < 0.999 * rates[fastest] and 0 < lengths[p] < samples
    ]
    for place in slower:
        positions = np.arange(samples, dtype=np.float64) * (rates[place] / rates[fastest])
        values = resampled(columns.signals[place, : lengths[place]], positions)
        columns.signals[place, :samples] = np.where(positions < lengths[place] + 1, values, np.nan)
    if slower:
        log.warning("%s has channels of several rates; all are read at %g Hz", table.path, rates[fastest])
    columns.signals = columns.signals[:, :samples]
    return fastest, stated.get(rows[fastest])


def _drop(columns: Columns, dropped: NDArray[np.bool_]) -> None:
    before = np.r_[0, np.cumsum(~dropped)]
    drop_samples(columns.signals, dropped)
    columns.signals = columns.signals[:, : before[-1]]
    columns.clocks = {column: clock[: len(dropped)][~dropped] for column, clock in columns.clocks.items()}
    columns.restarts = [int(before[min(sample, len(dropped))]) for sample in columns.restarts]
    columns.marks = [(int(before[min(sample, len(dropped))]), label) for sample, label in columns.marks]
    for column, changes in columns.changes.items():
        # Of the changes that now share a sample, the last is that of the row which is kept.
        moved = {int(before[sample]): label for sample, label in changes if sample < len(dropped)}
        columns.changes[column] = [next(run) for _, run in groupby(moved.items(), lambda change: change[1])]


def _stimulations(
    table: Table, column: int, clock: NDArray[np.float64] | None, rate: float
) -> Iterator[Event]:
    """OpenViBE lists the codes, times and durations of several events in one row, with colons between."""
    table.untitled = None
    for sample, (line, cells) in enumerate(table.rows()):
        told = zip_longest(*(cell.split(":") for cell in cells[column : column + 3]), fillvalue="")
        for code, date, duration in told:
            if code.strip():
                start, length = (table.number(cell, line, column + 1) for cell in (date, duration))
                late = start - clock[sample] if clock is not None and sample < len(clock) else 0.0
                onset = sample / rate + float(np.nan_to_num(late))
                yield Event(round(onset, 9), float(np.nan_to_num(length)), plain_label(code))


def _seconds(clock: NDArray[np.float64], column: Channel, time_of_day: bool) -> NDArray[np.float64] | None:
    """None if the column tells no time."""
    known = np.flatnonzero(np.isfinite(clock))
    if len(known) < 2:
        return None
    if len(known) < len(clock):
        clock = np.interp(np.arange(len(clock)), known, clock[known])
    steps = np.diff(clock)
    unit = "ms" if column.name.casefold().endswith("ms") else column.unit.casefold()
    if time_of_day or unit in _SECONDS_PER:
        return clock * _SECONDS_PER.get(unit, 1.0)
    if clock[-1] > 1e9 and (clock[-1] < 4e9 or clock[-1] > 1e12):
        # Unix time, in whichever unit puts it in this century.
        return clock / 1000.0 ** int(np.log10(clock[-1] / 1e9) // 3)
    step = float(np.mean(steps[np.abs(steps) <= np.percentile(np.abs(steps), 99.5)]))
    if step <= 0 or np.mean(steps == 1) > 0.95:
        # Steps of one may be milliseconds, or may count samples.
        return None
    # Nobody records EEG at under 10 Hz, so that longer steps are in a smaller unit.
    return clock * (1.0 if step <= 0.1 else 1e-3 if step <= 100 else 1e-6 if step <= 1e5 else 1e-9)


def _as_codes(changes: list[tuple[int, str]], samples: int) -> NDArray[np.float64] | None:
    """A marker column that is an amplifier's trigger channel, and so may idle high or be analogue."""
    try:
        codes = np.array([label.replace(",", ".") for _, label in changes], np.float64)
    except ValueError:
        return None
    lengths = np.maximum(np.diff([*(start for start, _ in changes), samples]), 0)
    is_analogue = len(changes) > samples / 2 and (codes != codes.round()).any()
    is_high = np.abs(codes[:1]).sum() >= 128 and lengths[codes == codes[0]].sum() > samples / 2
    return np.repeat(codes, lengths) if is_analogue or is_high else None


def _events(
    changes: list[tuple[int, str]], classes: bool, seams: list[int], samples: int, rate: float
) -> list[Event]:
    """An event for each run of one label. Among `classes` 0 is a label too, unless the others are pulses."""
    if not classes and (coded := _as_codes(changes, samples)) is not None:
        return trigger_events(coded, rate)
    runs = [
        (start, stop, label) for (start, label), (stop, _) in pairwise([*changes, (samples, "")]) if label
    ]
    marked = [run for run in runs if run[2] not in ("0", "-1")]
    pulse = max(_LONGEST_PULSE_S * rate, 1)
    lengths = [stop - start for start, stop, _ in marked]
    if not classes or (max(lengths, default=0) <= pulse and sum(lengths) < samples / 4):
        return [
            Event(start / rate, (stop - start) / rate if stop - start > pulse else 0.0, label)
            for start, stop, label in marked
        ]
    return [
        Event(first / rate, (end - first) / rate, label)
        for start, stop, label in runs
        for first, end in pairwise(
            [start, *seams[bisect_right(seams, start) : bisect_left(seams, stop)], stop]
        )
    ]
