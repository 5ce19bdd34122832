"""What the columns of a text export are, by the program that wrote it."""

import re
from dataclasses import dataclass, replace
from itertools import pairwise

from bci_acquisition.files.headings import stated_rate, stated_unit
from bci_acquisition.files.selection import OTHER, SIGNALS, TRIGGER, Channel, kind_of
from bci_acquisition.files.table import Table, hertz, is_missing, is_number, split_unit
from bci_core.channels import is_counter
from bci_core.errors import BciError

TIME = "time"
COUNTER = "counter"
LABEL = "label"
"""A column that gives each sample's class, where a trigger column marks moments."""
WORDS = "words"
"""Text under an unknown name, which is the label if nothing else is."""

TIME_OF_DAY = re.compile(r"(\d{1,2}):(\d\d):(\d\d(?:[.,]\d+)?)")

_TIME = re.compile(
    r"t|seconds?|(unix|lsl|elapsed|date)?time(stamps?)?(s|ms|sec)?|time\d+hz|\w*timeseries|\w+timestamp\w*unix\w*"
)
_LABEL = re.compile(
    r"(class|event|trial)?(labels?|class|type|name)|target|gesture|condition|task|annotations?"
)
_BOOKKEEPING = re.compile(
    r"(subject|participant|session|run|block|trial|rep(etition)?|row)(id|no|nr|num|number|index)?|id|n|date"
    r"|unnamed\d*|(other|notused|digitalchannel|analogchannel)\w*|event(onset|date|duration|kind)"
    r"|sampl(e|ing)rate"
)
_BRAINFLOW = {
    # By the number of columns: the first EXG column, their number, the counter's column and possible rates.
    7: (1, 4, 0, (250, 256)),
    8: (1, 4, 0, (250, 256)),
    15: (1, 4, 0, (200,)),
    19: (0, 8, 15, (250,)),
    24: (1, 8, 0, (250, 1000)),
    32: (1, 16, 0, (125, 250, 1000)),
    35: (1, 32, 0, (512,)),
    131: (1, 128, 0, (256,)),
}


@dataclass(frozen=True)
class Layout:
    columns: list[Channel]
    rate: float | None = None
    """As the file states it."""
    known_rates: tuple[float, ...] = ()
    """Those that the device offers."""
    device: str = ""
    samples: int = 0
    """As many as the file promises."""


def recognise(table: Table) -> Layout:
    layout = next(filter(None, (vendor(table) for vendor in (_openbci, _emotiv, _muse, _brainflow, _plain))))
    heading, unit = table.heading, stated_unit(table.notes, table.above)
    # OpenViBE's first title is "Time:256Hz".
    in_title = hertz(table.names[0].partition(":")[2]) if table.names else None
    is_emg = heading.is_emg or bool(
        re.search(r"noraxon|myo(research|muscle)|begin_time|cometa", table.notes, re.I)
    )
    columns = [
        replace(c, unit=c.unit or unit, kind="emg" if is_emg and "eeg" not in c.name.casefold() else c.kind)
        if c.kind in SIGNALS
        else c
        for c in layout.columns
    ]
    rate = heading.rate or in_title or stated_rate(table.notes, table.above)
    return replace(layout, columns=columns, rate=rate, device=layout.device or heading.device)


def _openbci(table: Table) -> Layout | None:
    """The GUI's files: version 4 has no header, and 5 calls its marker column Other."""
    exg = sum(name.casefold().startswith("exg channel") for name in table.names)
    if not (exg or ("%OpenBCI" in table.notes and not table.names)):
        return None
    if exg:
        columns = [
            Channel(c.name, c.kind, c.unit or "uV") if c.kind in SIGNALS else c for c in _plain(table).columns
        ]
    else:
        stated = re.search(r"Number of channels = (\d+)", table.notes)
        exg = int(stated[1]) if stated else next((n for n in (16, 8) if table.width >= n + 4), 4)
        columns = _numbered(table, 1, exg, 0)
    clock = next((c for c in reversed(range(exg + 1, table.width)) if _is_unix_time(table, c)), None)
    if clock is not None:
        columns[clock] = replace(columns[clock], kind=TIME)
        if clock + 1 < table.width and is_number(table.head[-1][clock + 1]):
            columns[clock + 1] = replace(columns[clock + 1], kind=TRIGGER)
    return Layout(columns, known_rates=(125, 200, 250, 1000, 1600), device="OpenBCI")


def _brainflow(table: Table) -> Layout | None:
    """No header; every board ends in a Unix time and a marker."""
    if table.names or table.width < 4 or not _is_unix_time(table, table.width - 2):
        return None
    first, count, counter, rates = _BRAINFLOW.get(table.width, (0, 0, 0, ()))
    columns = _numbered(table, first, count, counter)
    columns[-2:] = replace(columns[-2], kind=TIME), replace(columns[-1], kind=TRIGGER)
    return Layout(columns, known_rates=rates, device="BrainFlow")


def _emotiv(table: Table) -> Layout | None:
    """EmotivPRO, and the older TestBench, which names the columns in its first line."""
    if listed := re.search(r"labels:([^,;\t]+)", table.notes):
        names = [f"EEG.{name}" for name in listed[1].split()][: table.width]
    elif sum(name.upper().startswith("EEG.") for name in table.names) > 1:
        names = table.names
    else:
        return None
    columns = []
    for place, title in enumerate(names):
        name = re.sub(r"^EEG\.", "", title, flags=re.I)
        if name != title and re.fullmatch(r"[A-Z]{1,2}(\d+|z)", name, re.I):
            columns.append(Channel(name, "eeg", "uV"))
        else:
            columns.append(_unless_signal(_column(name, table, place)))
    promised = re.search(r"samples:(\d+)", table.notes)
    return Layout(
        columns, known_rates=(128, 256), device="Emotiv", samples=int(promised[1]) if promised else 0
    )


def _muse(table: Table) -> Layout | None:
    """muse-lsl and Mind Monitor. The auxiliary input is an electrode like the others."""
    names = [re.sub(r"^RAW_", "", name, flags=re.I) for name in table.names]
    electrodes = {"TP9", "AF7", "AF8", "TP10"}
    monitor = names != table.names
    if not electrodes <= {name.upper() for name in names}:
        return None
    columns = [_column(name, table, place) for place, name in enumerate(names)]
    auxiliary = [c for c in columns if c.kind in SIGNALS and "AUX" in c.name.upper()]
    if not monitor and sum(c.kind in SIGNALS for c in columns) > len(electrodes) + len(auxiliary):
        return None
    for place, column in enumerate(columns):
        if column.name.upper() in electrodes or column in auxiliary:
            columns[place] = Channel(column.name, "eeg", "uV" if monitor or auxiliary else "")
        else:
            columns[place] = (
                Channel(column.name, TRIGGER) if column.name == "Elements" else _unless_signal(column)
            )
    return Layout(columns, known_rates=(256,) if monitor or auxiliary else (), device="Muse")


def _plain(table: Table) -> Layout:
    return Layout(
        [_column(title, table, place) for place, title in enumerate(table.names or [""] * table.width)]
    )


def _column(title: str, table: Table, place: int) -> Channel:
    name, unit = split_unit(title)
    unit = unit or "".join(table.heading.units[place : place + 1])
    key = re.sub(r"[\W_]", "", name.casefold())
    cells = [row[place] for row in table.head if not is_missing(row[place])]
    numeric = sum(map(is_number, cells)) >= len(cells) / 2
    kind = kind_of(Channel(name, unit=unit))
    if (_TIME.fullmatch(key) or (key, unit) == ("x", "s")) and (numeric or TIME_OF_DAY.search(cells[0])):
        kind = TIME if cells else OTHER
    elif _LABEL.fullmatch(key) or (key == "y" and "z" not in map(str.casefold, table.names)):
        kind = LABEL
    elif key == "stimulus":
        kind = TRIGGER
    elif is_counter(name):
        kind = COUNTER if numeric else OTHER
    elif _BOOKKEEPING.fullmatch(key) or (table.names and not name) or place in table.heading.others:
        kind = OTHER
    elif not name:
        kind = _unnamed_kind(table, cells, numeric, place)
    elif kind in SIGNALS and not numeric and not _are_damaged_numbers(cells):
        kind = OTHER if TIME_OF_DAY.search(cells[0]) else WORDS
    elif kind in SIGNALS and not cells:
        kind = OTHER
    return Channel(name or f"ch{place + 1}", kind, unit, is_guess=True)


def _are_damaged_numbers(cells: list[str]) -> bool:
    """Such as "1.5 uV". They are no labels: the reader is to refuse them, with their line."""
    digits = all(re.search(r"\d[.,]\d", cell) and not TIME_OF_DAY.search(cell) for cell in cells)
    return digits and len(set(cells)) > max(len(cells) / 2, 5)


def _unnamed_kind(table: Table, cells: list[str], numeric: bool, place: int) -> str:
    if not cells:
        return OTHER
    if not numeric:
        return TIME if TIME_OF_DAY.search(cells[0]) else LABEL
    if place == 0 and len(cells) > 20:
        values = [_roughly(table, cell) for cell in cells]
        steps = [after - before for before, after in pairwise(values)]
        if steps.count(1) > 0.9 * len(steps):
            return COUNTER
        if min(steps) >= 0 and (values[0] > 1e9 or 0 < max(steps) < 3 * min(steps)):
            return TIME
    return "eeg"


def _unless_signal(column: Channel) -> Channel:
    return replace(column, kind=OTHER) if column.kind in SIGNALS else column


def _numbered(table: Table, first: int, count: int, counter: int) -> list[Channel]:
    """Named as in the OpenBCI GUI, so that one model serves all of a board's files."""
    return [
        Channel(f"EXG Channel {place - first}", "eeg", "uV")
        if first <= place < first + count
        else Channel(f"ch{place + 1}", COUNTER if place == counter else OTHER)
        for place in range(table.width)
    ]


def _is_unix_time(table: Table, column: int) -> bool:
    return any(1e9 < _roughly(table, row[column]) < 1e13 for row in table.head[-2:])


def _roughly(table: Table, cell: str) -> float:
    try:
        return table.number(cell, line=0, column=0)
    except BciError:
        return 0.0
