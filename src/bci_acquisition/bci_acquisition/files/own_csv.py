"""The CSV that the suite writes: time, microvolts, each event near its row, and one cell about the whole."""

import csv
import json
from pathlib import Path

import numpy as np

from bci_acquisition.files.columns import read_columns
from bci_acquisition.files.events import with_seams
from bci_acquisition.files.options import ReadOptions
from bci_acquisition.files.selection import Channel, Selection
from bci_acquisition.files.table import Table
from bci_acquisition.recording import Recording
from bci_core.errors import BciError
from bci_core.messages import Event

_LAST_COLUMNS = ["event_onset", "event_duration", "event_label", "event_kind", "about"]
_FORMAT = "bci-robot-suite/1"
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
    return table.names[-len(_LAST_COLUMNS) :] == _LAST_COLUMNS and table.head[0][-1].startswith("{")


def read(table: Table, options: ReadOptions) -> Recording:
    names = [name.removeprefix("'") for name in table.names[1 : -len(_LAST_COLUMNS)]]
    try:
        about = json.loads(table.head[0][-1])
        version, rate, emg, synthetic = (
            about["format"],
            float(about["rate"]),
            [*about["emg"]],
            about["synthetic"],
        )
    except (ValueError, KeyError, TypeError):
        raise BciError(
            f'{table.path}: the first cell under "about" is damaged; empty it to read the rest'
        ) from None
    if version != _FORMAT:
        raise BciError(f"{table.path} is in the format {version}; update the suite to read it")
    selection = Selection(
        [Channel(name, "emg" if name in emg else "eeg", "uV") for name in names], options, table.path
    )
    columns = read_columns(table, [row + 1 for row in selection.rows], [0], [])
    times = columns.clocks[0]
    if not (times.size and np.isfinite(times).all() and (np.diff(times) > 0).all()):
        raise BciError(f'{table.path}: the column "time" must rise from row to row')
    # The times show where someone has deleted rows.
    seams = np.flatnonzero(np.diff(times) > 1.5 / rate) + 1
    events = []
    for line, (*_, onset, duration, label, kind, _) in table.rows():
        if label and not (table.last_is_short and line == table.lines):
            start, length = (
                table.number(cell, line, len(names) + c) for c, cell in enumerate((onset, duration), 1)
            )
            if not np.isfinite(start):
                raise BciError(f"{table.path}, line {line}: the event has no onset")
            row = min(int(np.searchsorted(times, start - 0.5 / rate)), len(times) - 1)
            start -= round(times[row] * rate - row) / rate
            events.append(
                Event(
                    start,
                    float(np.nan_to_num(length)),
                    label.removeprefix("'"),
                    kind.removeprefix("'") or "cue",
                )
            )
    microvolts = selection.to_microvolts(columns.signals)
    return Recording(
        selection.info(rate), microvolts, tuple(events), tuple(seams.tolist()), synthetic=bool(synthetic)
    )
