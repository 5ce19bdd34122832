"""Reading a table's columns a block at a time: signals as float32, clocks as float64, labels as changes."""

import logging
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from bci_acquisition.files.layouts import TIME_OF_DAY
from bci_acquisition.files.table import Row, Table, is_label, is_number, plain_label
from bci_core.limits import check_length

log = logging.getLogger("bci.files")

_BLOCK_CELLS = 1 << 15
_DAY_S = 86400


@dataclass
class Columns:
    signals: NDArray[np.float32]
    clocks: dict[int, NDArray[np.float64]]
    changes: dict[int, list[tuple[int, str]]]
    """By column: each sample at which the text changes, and to what."""
    restarts: list[int] = field(default_factory=list)
    """The samples before which the header came again."""
    marks: list[tuple[int, str]] = field(default_factory=list)
    """Markers that have a row of their own, each with the sample that follows."""


def read_columns(
    table: Table, signals: Sequence[int], clocks: Sequence[int], texts: Sequence[int]
) -> Columns:
    check_length(table.path, len(signals), table.lines)
    result = Columns(
        np.empty((len(signals), table.lines), np.float32),
        {column: np.empty(table.lines) for column in clocks},
        {column: [] for column in texts},
    )
    rows = _samples(table, _whole_rows(table), signals, texts, result.marks)
    done = 0
    while block := list(islice(rows, max(_BLOCK_CELLS // table.width, 1))):
        lines = [line for line, _ in block]
        cells = list(zip(*(row for _, row in block), strict=True))
        span = slice(done, done + len(block))
        with np.errstate(over="ignore"):
            for target, column in zip(result.signals, signals, strict=True):
                target[span] = table.numbers(cells[column], lines, column)
        for column, clock in result.clocks.items():
            clock[span] = _clock(table, cells[column], lines, column)
        for column, changes in result.changes.items():
            _note_changes(changes, cells[column], done)
        if table.untitled:
            untitled = [table.untitled.pop(line, "") for line in lines]
            _note_changes(result.changes.setdefault(table.width, []), untitled, done)
        elif table.width in result.changes:
            _note_changes(result.changes[table.width], [""], done)
        result.restarts += (done + np.searchsorted(lines, table.restarts)).tolist()
        table.restarts.clear()
        done = span.stop
    result.signals = result.signals[:, :done]
    for column, clock in result.clocks.items():
        result.clocks[column] = clock[:done]
        if holds_time_of_day(table, column) and np.isfinite(clock[:done]).all():
            result.clocks[column] = np.unwrap(clock[:done], period=_DAY_S)
    return result


def holds_time_of_day(table: Table, column: int) -> bool:
    return any(TIME_OF_DAY.search(row[column]) for row in table.head[:5])


def _whole_rows(table: Table) -> Iterator[Row]:
    """All rows but a last one that was cut short."""
    recent: list[Row] = []
    for row in table.rows():
        # Some versions of the OpenBCI GUI put a row of zeros in place of the header.
        if not recent and "%OpenBCI" in table.notes and {cell.strip() for cell in row[1]} == {"0.0"}:
            continue
        if recent:
            yield recent[-1]
        recent = [*recent[-8:], row]
    if not recent:
        return
    *earlier, (line, last) = recent
    is_open = table.ends_mid_line and line == table.lines
    if (is_open or table.is_regular) if table.last_is_short else (is_open and _is_cut(last[-1], earlier)):
        log.warning("%s is truncated within line %d; reading the rows before it", table.path, line)
    else:
        yield recent[-1]


def _is_cut(cell: str, earlier: list[Row]) -> bool:
    """Whether the file's last cell stops short of what those above it always have."""
    above = [cells[-1] for _, cells in earlier]
    if not above or not all(above):
        return False
    if not all(map(is_number, above)):
        return cell != above[-1] and above[-1].startswith(cell)
    decimals = [len(text.replace(",", ".").partition(".")[2]) for text in (*above, cell)]
    return not is_number(cell) or (len(set(decimals[:-1])) == 1 and decimals[-1] < decimals[0])


def _samples(
    table: Table,
    rows: Iterator[Row],
    signals: Sequence[int],
    texts: Sequence[int],
    marks: list[tuple[int, str]],
) -> Iterator[Row]:
    """Mind Monitor gives a marker a row of its own, which is no sample."""
    own_rows = [column for column in texts if table.names and table.names[column] == "Elements"]
    has_own_rows, sample = "Elements" in table.names, 0
    for line, cells in rows:
        if has_own_rows and not cells[signals[0]].strip():
            marks += [(sample, plain_label(cells[column])) for column in own_rows if is_label(cells[column])]
        else:
            sample += 1
            yield line, cells


def _clock(table: Table, cells: Sequence[str], lines: Sequence[int], column: int) -> NDArray[np.float64]:
    if not holds_time_of_day(table, column):
        return table.numbers(cells, lines, column)
    found = map(TIME_OF_DAY.search, cells)
    return np.array(
        [int(t[1]) * 3600 + int(t[2]) * 60 + float(t[3].replace(",", ".")) if t else np.nan for t in found]
    )


def _note_changes(changes: list[tuple[int, str]], cells: Sequence[str], first: int) -> None:
    before = None
    for sample, cell in enumerate(cells, first):
        if cell != before:
            label = plain_label(cell) if is_label(cell) else ""
            if not changes or changes[-1][1] != label:
                changes.append((sample, label))
            before = cell
