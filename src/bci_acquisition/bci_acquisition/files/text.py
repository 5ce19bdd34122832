"""Text exports: a row a sample."""

import logging
from bisect import bisect_left, bisect_right
from itertools import pairwise
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from bci_acquisition.files import own_csv
from bci_acquisition.files.columns import holds_time_of_day, read_columns
from bci_acquisition.files.layouts import COUNTER, LABEL, TIME, WORDS, Layout, recognise
from bci_acquisition.files.options import ReadOptions
from bci_acquisition.files.selection import TRIGGER, Channel, Selection
from bci_acquisition.files.table import Table
from bci_acquisition.files.timing import counter_gaps, measured_rate, stamp_gaps
from bci_core.errors import BciError
from bci_core.messages import Event
from bci_core.recording import Recording

log = logging.getLogger("bci.files")

_LONGEST_PULSE_S = 0.1
_SECONDS_PER = {"s": 1.0, "sec": 1.0, "seconds": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9}


def read(path: Path, options: ReadOptions) -> Recording:
    table = Table(path)
    if not table.head:
        raise BciError(f"{path} holds no rows of numbers")
    if own_csv.is_own(table):
        return own_csv.read(table, options)
    layout = recognise(table)
    kinds = [column.kind for column in layout.columns]
    selection = Selection(layout.columns, options, path)
    texts = (
        selection.triggers if options.markers else _label_column(layout, selection, path) + selection.triggers
    )
    clock, counter = (kinds.index(kind) if kind in kinds else None for kind in (TIME, COUNTER))
    columns = read_columns(table, selection.rows, [c for c in (clock, counter) if c is not None], texts)
    samples = columns.signals.shape[1]
    if not samples:
        raise BciError(f"{path} holds no whole row of samples")

    if samples < layout.samples:
        log.warning("%s is truncated: it holds %d of its %d samples", path, samples, layout.samples)

    skips = counter_gaps(columns.clocks[counter]) if counter is not None else None
    stamps = None
    if clock is not None:
        stamps = _seconds(columns.clocks[clock], layout.columns[clock], holds_time_of_day(table, clock))
    # A counter tells of short losses more surely than stamps do, but not of those as long as its cycle.
    jumps = stamp_gaps(stamps, 0.0 if skips is None else 0.4) if stamps is not None else []
    if gaps := {*(skips or ()), *jumps}:
        log.warning("%s: seams where samples are missing or the clock jumps: %d", path, len(gaps))
    seams = sorted(seam for seam in {*gaps, *columns.restarts} if 0 < seam < samples)
    rate = _rate(layout, stamps, seams, options, path)
    if missing := sum(int(np.count_nonzero(~np.isfinite(row))) for row in columns.signals):
        log.warning("%s: %d cells of the signals hold no number", path, missing)
    info = selection.info(rate, layout.device)
    if not (layout.device or texts or options.channels):
        _point_out_labels(columns.signals, info.names, path)
    events = [
        event
        for column, changes in columns.changes.items()
        for event in _events(
            changes, kinds[column] != TRIGGER or "0" in options.new_labels, seams, samples, rate
        )
    ]
    return Recording(
        info, selection.to_microvolts(columns.signals), tuple(dict.fromkeys(events)), tuple(seams)
    )


def _label_column(layout: Layout, selection: Selection, path: Path) -> list[int]:
    """The likeliest column of classes, if there is any."""
    for kind in (LABEL,) if selection.triggers else (LABEL, WORDS):
        names = {place: column.name for place, column in enumerate(layout.columns) if column.kind == kind}
        if names:
            best = max(names, key=lambda place: "label" in names[place].casefold())
            if len(names) > 1 or kind == WORDS:
                log.warning('%s: labels are taken from "%s"; --markers chooses another', path, names[best])
            return [best]
    return []


def _point_out_labels(signals: NDArray[np.float32], names: tuple[str, ...], path: Path) -> None:
    for row, name in zip(signals, names, strict=True):
        if 0 < np.count_nonzero(row[1:] != row[:-1]) < len(row) / 50 and (row == row.round()).all():
            log.warning(
                '%s: "%s" is read as a signal but looks like labels; if so, give --markers', path, name
            )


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


def _rate(
    layout: Layout, stamps: NDArray[np.float64] | None, seams: list[int], options: ReadOptions, path: Path
) -> float:
    measured = measured_rate(stamps, seams, layout.known_rates) if stamps is not None else None
    rate = layout.rate or options.rate or measured
    if rate is None:
        raise BciError(f"{path} tells neither its rate nor the time of its samples; give --rate")
    if measured and abs(measured / rate - 1) > 0.1:
        log.warning("%s is read at %g Hz, but its time stamps say %g Hz", path, rate, measured)
    return rate


def _events(
    changes: list[tuple[int, str]], classes: bool, seams: list[int], samples: int, rate: float
) -> list[Event]:
    """An event for each run of one label. Among `classes` 0 is a label too, unless the others are pulses."""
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
