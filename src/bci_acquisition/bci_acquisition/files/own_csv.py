"""The CSV that the suite writes: time, microvolts, each event near its row, and one cell about the whole."""

import csv
import json
import logging
import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from bci_acquisition.files.columns import read_columns
from bci_acquisition.files.events import with_seams
from bci_acquisition.files.options import ReadOptions
from bci_acquisition.files.selection import Channel, Selection
from bci_acquisition.files.table import Table, is_number
from bci_core.errors import BciError
from bci_core.messages import Event
from bci_core.recording import Recording
from bci_core.text import printable, refuse_newer

log = logging.getLogger("bci.files")

_LAST_COLUMNS = ["event_onset", "event_duration", "event_label", "event_kind", "about"]
VERSION = 1
_NAME = "bci-robot-suite/"
_FORMAT = f"{_NAME}{VERSION}"
_BLOCK_VALUES = 1 << 16


def write(recording: Recording, path: Path) -> None:
    info = recording.info
    about = {"format": _FORMAT, "rate": info.rate, "unit": "uV", "synthetic": recording.synthetic}
    emg = [name for name, kind in zip(info.names, info.kinds, strict=True) if kind == "emg"]
    events = _by_row(recording)
    step = max(_BLOCK_VALUES // len(info.names), 1)
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(["time", *map(_guarded, info.names), *_LAST_COLUMNS])
        for first in range(0, recording.samples, step):
            for sample, values in enumerate(
                recording.microvolts[:, first : first + step].T.astype(str), first
            ):
                event = events.get(sample)
                told = (
                    [event.onset, event.duration, _guarded(event.label), _guarded(event.kind)]
                    if event
                    else [""] * 4
                )
                remark = "" if sample else json.dumps({**about, "emg": emg})
                writer.writerow([round(sample / info.rate, 9), *values.tolist(), *told, remark])


def _by_row(recording: Recording) -> dict[int, Event]:
    """Each event in the row of its onset, or in the nearest that is free."""
    events = with_seams(recording)
    if len(events) > recording.samples:
        raise BciError(f"{recording.name} has more events than samples, which CSV cannot hold; write FIF")
    rows, row = {}, -1
    for place, event in enumerate(events):
        row = min(
            max(round(event.onset * recording.info.rate), row + 1), recording.samples - len(events) + place
        )
        rows[row] = event
    return rows


def _guarded(text: str) -> str:
    """Text that no spreadsheet takes for a formula."""
    return f"'{text}" if text.startswith(tuple("=+-@'\t\r ")) else text


def is_own(table: Table) -> bool:
    places = _places(table)
    return {"time", *_LAST_COLUMNS} <= places.keys() and table.head[0][places["about"]].startswith("{")


def _places(table: Table) -> dict[str, int]:
    """Of the columns by name, since a spreadsheet's user may have moved them."""
    places = {re.sub(r"\W", "_", name.casefold()): place for place, name in enumerate(table.names)}
    return places | ({"time": 0} if table.names[:1] == ["time"] else {})


def read(table: Table, options: ReadOptions) -> Recording:
    places = _places(table)
    rate, emg, synthetic = _about(table.head[0][places["about"]], table.path)
    ours = {places[name] for name in ("time", *_LAST_COLUMNS)}
    others = {p: cell for p, cell in enumerate(table.head[0]) if p not in ours and table.names[p]}
    signals = [place for place, cell in others.items() if is_number(cell) or cell in ("nan", "inf", "-inf")]
    if left_out := [printable(table.names[place]) for place in others if place not in signals]:
        log.warning("%s: leaving out %s, whose first cell is not a number", table.path, ", ".join(left_out))
    names = [table.names[place].removeprefix("'") for place in signals]
    # A spreadsheet's user may have changed a name's case.
    emg += [name for name in names if name.casefold() in {own.casefold() for own in emg if own not in names}]
    channels = [Channel(name, "emg" if name in emg else "eeg", "uV") for name in names]
    selection = Selection(channels, options, table.path)
    selection.info(rate)  # refuses a rate that cannot be
    columns = read_columns(table, [signals[row] for row in selection.rows], [places["time"]], [])
    times = columns.clocks[places["time"]]
    if not (times.size and np.isfinite(times).all() and (np.diff(times) > 0).all()):
        raise BciError(f'{table.path}: the column "time" must rise from row to row')
    # The times show where someone has deleted rows.
    seams = tuple((np.flatnonzero(np.diff(times) > 1.5 / rate) + 1).tolist())
    events = tuple(_events(table, places, times, rate))
    return selection.recording(columns.signals, rate, events, seams, synthetic=synthetic)


def _about(cell: str, path: Path) -> tuple[float, list[str], bool]:
    try:
        about = json.loads(cell)
        refuse_newer(path, named := str(about["format"]).removeprefix(_NAME), VERSION)
        if about["format"] != _FORMAT:
            raise BciError(f'{path} is in the unknown format "{printable(named)}"; upgrade the suite')
        return float(about["rate"]), [*map(str, about["emg"])], bool(about["synthetic"])
    except (ValueError, KeyError, TypeError, RecursionError):
        raise BciError(
            f'{path}: the first cell under "about" is damaged; empty it to read the rest'
        ) from None


def _events(table: Table, places: dict[str, int], times: NDArray[np.float64], rate: float) -> Iterator[Event]:
    onset, duration, label, kind, _ = (places[name] for name in _LAST_COLUMNS)
    for line, cells in table.rows():
        if cells[label] and not (table.last_is_short and line == table.lines):
            start, length = (table.number(cells[place], line, place) for place in (onset, duration))
            if not np.isfinite(start) or length < 0 or length == np.inf:
                raise BciError(f"{table.path}, line {line}: an event needs an onset and no negative duration")
            row = min(int(np.searchsorted(times, start - 0.5 / rate)), len(times) - 1)
            start -= round(times[row] * rate - row) / rate
            text, its_kind = (cells[place].removeprefix("'") for place in (label, kind))
            yield Event(start, float(np.nan_to_num(length)), text, its_kind.strip() or "cue")
