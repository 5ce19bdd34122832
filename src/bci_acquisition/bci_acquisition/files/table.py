"""Delimited text as programs and spreadsheets save it: finding the delimiter, the header and the numbers."""

import csv
import math
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import dropwhile, islice, takewhile, zip_longest
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from bci_core.errors import BciError
from bci_core.text import cleaned, open_text, printable

Row = tuple[int, list[str]]
"""A line's number and its cells."""

_HEAD_ROWS = 300
_LINES_A_ROW = 5
_DELIMITERS = ("\t", ";", "|", ",", " ")
_MISSING = {"", "nan", "na", "n/a", "#n/a", "null", "none", "-", "--", "–", "—", "?", "\\n"}
_NUMBER = re.compile(r"[-+−]?(\d[\d.,'’ \xa0\u202f]*|[.,]\d+)([eE][-+]?\d+)?")
_ACCOUNTING = re.compile(r"\(\s*([\d.,].*?)\s*\)|([\d.,].*?)-")
"""A spreadsheet's ways to write a negative number: (10.71) and 10.71-."""
_GROUPED = {
    mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}([{other}'’ \xa0\u202f]\d{{3}})+(\{mark}\d*)?")
    for mark, other in (".,", ",.")
}
_UNIT = r"[munµμ]?V|(?:micro|milli|nano)?volts?|[mun]?s|sec|seconds|samples"
_OTHER_UNIT = (
    r"g|%|Hz|\S*/\(?s\S*|°\w?|deg\w*|rad|dps|N|N\.?m{1,2}|kg|lbs?"
    r"|mm|cm|mmHg|kPa|[uµμ]T|[uµμ]S|k?ohms?|bpm|counts|a\.u\."
)
_TITLE = re.compile(
    rf"(.*?)\s*(?:[(\[]\s*({_UNIT}|{_OTHER_UNIT})\s*[)\]]|[_/ ]({_UNIT})|, ?({_UNIT}|{_OTHER_UNIT})):?", re.I
)
_ABOUT_COLUMN = re.compile(r"[\d.,]+(e[-+]?\d+)? ?(k?Hz|m?s|samples)|(un)?cal|raw", re.I)
_SPACED_DECIMAL_COMMAS = re.compile(r"\d+(, -?\d+,\d+){4}")
"""The OpenBCI GUI 4 in a country that writes decimal commas."""


def is_missing(cell: str) -> bool:
    return cell.strip().casefold() in _MISSING


def is_label(cell: str) -> bool:
    """Many call their idle class "none" or "null"."""
    return not is_missing(cell) or cell.strip().casefold() in ("none", "null")


def is_number(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(_signed(cell)))


def _signed(cell: str) -> str:
    negative = _ACCOUNTING.fullmatch(cell := cell.strip().replace("−", "-"))
    return f"-{negative[1] or negative[2]}" if negative else cell


def is_units_row(cells: Sequence[str]) -> bool:
    """Whether every cell is a unit; or, where some are voltages, most are and none is a number."""
    bare = [cell.strip().strip("()[]") for cell in cells]
    units = [bool(re.fullmatch(rf"{_UNIT}|{_OTHER_UNIT}|no_?units?|-|", cell, re.I)) for cell in bare]
    has_volts = any(re.fullmatch(r"[munµμ]?V", cell) for cell in bare)
    return all(units) or (has_volts and 2 * sum(units) >= len(units) and not any(map(is_number, bare)))


def plain_label(cell: str) -> str:
    """A label without padding; the code 1.000 is 1."""
    whole = re.fullmatch(r"(-?\d+)[.,]0+", cell := cell.strip())
    return whole[1] if whole else cell


def split_unit(title: str) -> tuple[str, str]:
    """A column's name and unit, from "Fz (mV)", "Fz [mV]" or "Fz_mV"."""
    found = _TITLE.fullmatch(title)
    return (found[1], found[2] or found[3] or found[4]) if found and found[1] else (title, "")


@dataclass(frozen=True)
class Heading:
    """What stands above the data. `header` and `first` are the places of the titles and of the data."""

    names: list[str]
    header: int
    first: int
    units: list[str] = field(default_factory=list)
    rates: list[float | None] = field(default_factory=list)
    lengths: list[int | None] = field(default_factory=list)
    """Like `units` and `rates`, by column, where the heading tells them."""
    others: tuple[int, ...] = ()
    """The columns that are said to be no EEG or EMG."""
    rate: float | None = None
    device: str = ""
    is_emg: bool = False
    is_ragged: bool = False
    """Rows may have fewer cells than there are titles, or more."""
    sections: tuple[str, ...] = ()
    """The titles of further tables, at the first of which this one ends."""


class Table:
    """A file, read row by row. `names` is empty if it has no header; `notes` is the text above that.

    `known` is given the first rows, and returns their heading if it knows their layout.
    """

    def __init__(self, path: Path, known: Callable[[list[Row]], Heading | None] = lambda _: None) -> None:
        self.path = path
        with open_text(path) as file:
            self._encoding, self._errors = file.encoding, file.errors
            lines = list(islice(filter(str.strip, map(cleaned, file)), _HEAD_ROWS))
            file.seek(0)
            self.lines, last = 1, ""
            while block := file.read(1 << 16):
                self.lines += block.count("\n")
                last = block.rstrip("\0\x1a")[-1:] or last
        self.ends_mid_line = last != "\n"
        self._spaced = any(map(_SPACED_DECIMAL_COMMAS.match, lines))
        self._delimiter = (
            ";" if self._spaced else max(_DELIMITERS, key=lambda mark: _fitness(lines[-20:], mark))
        )
        rows = list(islice(self._parsed(), _HEAD_ROWS))
        self.heading = known(rows) or _heading(rows)
        self.names, header, first = self.heading.names, self.heading.header, self.heading.first
        rows[first:] = takewhile(self._is_within, rows[first:])
        self.head = [cells for _, cells in rows[first:] if not _is_comment(cells)]
        filled = (place for cells in self.head for place, cell in enumerate(cells, 1) if cell.strip())
        self.width = len(self.names) or max(filled, default=0)
        whole = sum(len(cells) >= self.width for cells in self.head)
        self.is_regular = whole >= 0.95 * len(self.head) and not self.heading.is_ragged
        """Some programs leave out a row's empty last cells; in other files a short row is a damaged one."""
        self.last_is_short = False
        self.head = [(cells + [""] * self.width)[: self.width] for cells in self.head]
        self.above = [cells for _, cells in rows[:header]]
        self.notes = "\n".join(map(self._delimiter.join, self.above))
        self._header_cells = rows[header][1] if self.names else []
        self._first_line = rows[first][0] if self.head else math.inf
        self._mark = _decimal_mark(self.head, self._delimiter)
        self.restarts: list[int] = []
        """The lines at which the header comes again, as where files were joined."""
        self.untitled: dict[int, str] | None = None
        """Set this to have the markers that follow a row's titled cells, by line, and not a refusal."""

    def rows(self) -> Iterator[Row]:
        """The rows of data, all of the table's width."""
        short_line = 0
        for line, cells in takewhile(self._is_within, dropwhile(self._is_above, self._parsed())):
            if _is_comment(cells):
                continue
            if short_line and self.is_regular:
                raise BciError(f"{self.path}, line {short_line}: fewer cells than the {self.width} columns")
            if cells == self._header_cells:
                self.restarts.append(line)
                continue
            if len(cells) > self.width and not self.heading.is_ragged:
                self._take_surplus(cells, line)
            self.last_is_short = len(cells) < self.width
            short_line = line if self.last_is_short else 0
            yield line, cells if len(cells) == self.width else (cells + [""] * self.width)[: self.width]

    def _is_above(self, row: Row) -> bool:
        return row[0] < self._first_line

    def _is_within(self, row: Row) -> bool:
        return row[1][0] not in self.heading.sections

    def _take_surplus(self, cells: list[str], line: int) -> None:
        if not any(surplus := [cell.strip() for cell in cells[self.width :]]):
            return
        label = plain_label(surplus[0])
        is_marker = not any(surplus[1:]) and (label.lstrip("-").isdecimal() or not is_number(label))
        # A stray comma within the row would push a cell out too, but leaves a number without its decimals.
        is_whole = is_marker and all(
            is_number(cell) == is_number(usual) and ("." in cell or "." not in usual or cell.strip() == "0")
            for cell, usual in zip(cells, self.head[0], strict=False)
        )
        if self.untitled is None or not is_whole:
            hint = "if numbers have decimal commas, save the file with semicolons"
            raise BciError(
                f"{self.path}, line {line}: {len(cells)} cells, but {self.width} columns; "
                + (hint if self._delimiter == "," and self._mark != "." else "give every column a title")
            )
        self.untitled[line] = label

    @property
    def has_decimal_points(self) -> bool:
        return self._mark == "." or self._delimiter != ","

    def numbers(self, cells: Sequence[str], lines: Sequence[int], column: int) -> NDArray[np.float64]:
        """Cells of one column; NaN where they are missing."""
        try:
            if self._mark != ",":
                return np.array(cells, np.float64)
            if "." not in (joined := "\n".join(cells)):
                return np.array(joined.replace(",", ".").split("\n"), np.float64).reshape(len(cells))
        except ValueError:
            pass
        return np.array([self.number(cell, line, column) for cell, line in zip(cells, lines, strict=True)])

    def number(self, cell: str, line: int, column: int) -> float:
        if is_missing(cell):
            return math.nan
        text = _signed(cell)
        # Until some number has shown which mark is the decimal one, 1,234 can be read in two ways.
        mark = self._mark or "."
        if self._mark and _GROUPED[mark].fullmatch(text):
            text = re.sub(rf"[^-\d{mark}]", "", text)
        try:
            if mark == "." or "." not in text:
                return float(text.replace(mark, "."))
        except ValueError:
            pass
        place = f'"{printable(self.names[column])}"' if self.names else column + 1
        problem = "has an unclear decimal mark; write 1234.5" if is_number(cell) else "is not a number"
        raise BciError(f"{self.path}, line {line}, column {place}: {cell.strip()[:40]!r} {problem}")

    def _parsed(self) -> Iterator[Row]:
        with self.path.open(encoding=self._encoding, errors=self._errors) as file:
            lines: Iterable[str] = map(cleaned, file)
            if self._spaced:
                lines = (line.replace(", ", ";") for line in lines)
            reader = csv.reader(
                _for(self._delimiter, lines), delimiter=self._delimiter, skipinitialspace=True
            )
            line = 0
            with suppress(csv.Error):
                for cells in reader:
                    if reader.line_num - line > _LINES_A_ROW:
                        break
                    line = reader.line_num
                    if any(map(str.strip, cells)):
                        yield line, cells
                else:
                    return
            raise BciError(f"{self.path}, line {line + 1}: a quote is never closed")


def _for(delimiter: str, lines: Iterable[str]) -> Iterable[str]:
    return map(str.strip, lines) if delimiter == " " else lines


def _fitness(lines: list[str], delimiter: str) -> tuple[bool, float]:
    """Whether the delimiter splits most lines, and the share of cells that it makes numbers."""
    rows = [
        next(csv.reader([line[:100_000].strip("\n ")], delimiter=delimiter, skipinitialspace=True))
        for line in lines
    ]
    splits = sum(len(row) > 1 for row in rows) > len(rows) / 2
    if delimiter == " ":
        splits = splits and not any(re.search(r"[;\t|]|,\D|\D,", line) for line in lines[-2:])
    cells = [cell for row in rows for cell in row if cell.strip()]
    share = sum(is_number(cell) and " " not in cell.strip() for cell in cells) / max(len(cells), 1)
    # Splitting at decimal commas makes numbers too, so a tab or semicolon in every line comes first.
    return splits, share + (delimiter in "\t;|" and all(len(row) > 1 for row in rows[-10:-1]))


def _numeric_columns(rows: list[Row]) -> list[int]:
    late = [cells for _, cells in rows[len(rows) // 2 :]]
    columns = range(max(map(len, late), default=0))
    return [c for c in columns if sum(c < len(row) and is_number(row[c]) for row in late) >= len(late) / 2]


def _is_comment(cells: list[str]) -> bool:
    """Not to be confused with a spreadsheet's #N/A or #DIV/0!."""
    return cells[0].startswith(("#", "%")) and not re.fullmatch(r"#[A-Z/0]+[!?]?|#+", cells[0])


def _is_data(cells: list[str], numeric: list[int]) -> bool:
    """Whether the row has numbers, and little else, where the later ones have them."""
    filled = [cells[column] for column in numeric if column < len(cells) and cells[column].strip()]
    numbers = sum(map(is_number, filled))
    words = sum(not is_number(cell) and not is_missing(cell) for cell in filled)
    return numbers > 2 * words and 2 * len(filled) > len(numeric) and not _is_comment(cells)


def _numbers_its_columns(cells: list[str]) -> bool:
    """As pandas does with those that have no names."""
    numbers = [cell.strip() for cell in cells if is_number(cell)]
    counts = any(numbers == [str(first + n) for n in range(len(numbers))] for first in (0, 1))
    return counts and (len(numbers) > 3 or (len(numbers) > 1 and bool({"time", "label"} & set(cells))))


def _heading(rows: list[Row]) -> Heading:
    numeric = _numeric_columns(rows)
    data = next((place for place, (_, cells) in enumerate(rows) if _is_data(cells, numeric)), len(rows))
    width = len(rows[data][1]) if data < len(rows) else 1
    units: list[str] = []
    rates: list[float | None] = []
    described = 0
    for place in reversed(range(data)):
        cells = [cell.strip() for cell in rows[place][1]]
        if place and is_units_row(cells):
            units, described = [cell.strip("()[]-") for cell in cells], described + 1
        elif place and all(_ABOUT_COLUMN.fullmatch(cell) for cell in cells if cell):
            rates, described = (found if any(found := [*map(hertz, cells)]) else rates), described + 1
        elif names := _as_names(cells, width, len(numeric)):
            known = [unit if _TITLE.fullmatch(f"a ({unit})") else "" for unit in units]
            titles = [f"{name} ({unit})" if unit else name for name, unit in zip_longest(names, known)]
            return Heading(
                titles[: len(names)], place, place + 1 + described, units, rates, is_ragged=any(rates)
            )
    if data + 1 < len(rows) and _numbers_its_columns(rows[data][1]):
        return Heading([cell.strip() for cell in rows[data][1]], data, data + 1)
    return Heading([], data, data)


def hertz(cell: str) -> float | None:
    """Of a cell such as "1259.2593 Hz"."""
    found = re.fullmatch(r"(\d+(?:[.,]\d+)?(?:e[-+]?\d+)?) ?(k?)Hz", cell.strip(), re.I)
    return float(found[1].replace(",", ".")) * (1000 if found[2] else 1) if found else None


def _as_names(cells: list[str], width: int, numeric_columns: int) -> list[str]:
    """The row's cells if it can be the header, and none if it is a title, a remark or damaged data."""
    filled = [cell for cell in cells if cell]
    is_settings = 2 * sum(bool(re.search("[:=]", cell)) for cell in filled) > len(filled)
    if is_settings and (
        len(cells) != width or re.search(r"(rate|sampling|fs)\W*[:=]", " ".join(filled), re.I)
    ):
        return []
    if _is_comment(cells):
        # NumPy writes its header as a comment.
        cells = cells[1:] if cells[0] in ("#", "%") and len(cells) > width else cells
        return [cells[0].lstrip("#% "), *cells[1:]] if len(cells) == width else []
    # Half as many names as cells is what decimal commas do to a file with commas, which must not pass.
    is_wide = 2 * len(filled) >= numeric_columns and (
        len(cells) < width or len(filled) >= numeric_columns - 1
    )
    values = sum(is_number(cell) or is_missing(cell) for cell in filled)
    is_words = 2 * values < len(filled) or _numbers_its_columns(cells)
    return cells if is_wide and is_words else []


def _decimal_mark(head: list[list[str]], delimiter: str) -> str:
    """A point or a comma; neither if there are only whole numbers, or commas that may group thousands."""
    numbers = [_signed(cell) for row in head for cell in row if is_number(cell)]
    votes = {
        mark: sum(mark in cell and not _GROUPED[other].fullmatch(cell) for cell in numbers)
        for mark, other in (".,", ",.")
    }
    if any(votes.values()):
        return max(votes, key=lambda mark: votes[mark])
    if any("," in cell for cell in numbers):
        return "," if delimiter == ";" else ""
    return "." if any("." in cell for cell in numbers) else ""
