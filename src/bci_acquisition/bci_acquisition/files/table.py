"""Delimited text as programs and spreadsheets save it: finding the delimiter, the header and the numbers."""

import csv
import math
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from bci_core.errors import BciError
from bci_core.text import open_text

Row = tuple[int, list[str]]
"""A line's number and its cells."""

_HEAD_ROWS = 300
_DELIMITERS = ("\t", ";", "|", ",", " ")
_MISSING = {"", "nan", "na", "n/a", "#n/a", "null", "none", "-", "--", "–", "—", "?", "\\n"}
_NUMBER = re.compile(r"[-+−]?(\d[\d.,'’ \xa0\u202f]*|[.,]\d+)([eE][-+]?\d+)?")
_GROUPED = {
    mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}([{other}'’ \xa0\u202f]\d{{3}})+(\{mark}\d*)?")
    for mark, other in (".,", ",.")
}
_UNIT = r"[munµμ]?V|(?:micro|milli|nano)?volts?|[mun]?s|sec|seconds|samples"
_TITLE = re.compile(rf"(.*?)\s*(?:[(\[]\s*({_UNIT}|g|%|Hz|\S*/s\S*|°\w?)\s*[)\]]|[_/ ]({_UNIT}))", re.I)
_SPACED_DECIMAL_COMMAS = re.compile(r"\d+(, -?\d+,\d+){4}")
"""The OpenBCI GUI 4 in a country that writes decimal commas."""


def is_missing(cell: str) -> bool:
    return cell.strip().casefold() in _MISSING


def is_number(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(cell.strip()))


def plain_label(cell: str) -> str:
    """A label without padding; the code 1.000 is 1."""
    whole = re.fullmatch(r"(-?\d+)[.,]0+", cell := cell.strip())
    return whole[1] if whole else cell


def split_unit(title: str) -> tuple[str, str]:
    """A column's name and unit, from "Fz (mV)", "Fz [mV]" or "Fz_mV"."""
    found = _TITLE.fullmatch(title)
    return (found[1], found[2] or found[3]) if found and found[1] else (title, "")


class Table:
    """A file, read row by row. `names` is empty if it has no header; `notes` is the text above that."""

    def __init__(self, path: Path) -> None:
        self.path = path
        with open_text(path) as file:
            self._encoding = file.encoding
            lines = list(islice(filter(str.strip, map(_cleaned, file)), _HEAD_ROWS))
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
        first = _first_data_row(rows)
        self.names, header = _header(rows, first)
        self.head = [cells for _, cells in rows[first:]]
        self.width = len(self.names) or max(map(len, self.head), default=0)
        self.head = [(cells + [""] * self.width)[: self.width] for cells in self.head]
        self.notes = "\n".join(self._delimiter.join(cells) for _, cells in rows[:header])
        self._header_cells = rows[header][1] if self.names else []
        self._first_line = rows[first][0] if self.head else math.inf
        self._mark = _decimal_mark(self.head, self._delimiter)
        self.restarts: list[int] = []
        """The lines at which the header comes again, as where files were joined."""

    def rows(self) -> Iterator[Row]:
        """The rows of data, all of the table's width."""
        self.last_is_short = False
        for line, cells in self._parsed():
            if line < self._first_line or (
                cells[0].startswith(("#", "%")) and not any(map(is_number, cells[1:]))
            ):
                continue
            if cells == self._header_cells:
                self.restarts.append(line)
                continue
            if len(cells) > self.width and any(map(str.strip, cells[self.width :])):
                raise BciError(
                    f"{self.path}, line {line}: {len(cells)} cells, but {self.width} columns; "
                    "if numbers have decimal commas, save the file with semicolons"
                )
            self.last_is_short = len(cells) < self.width
            yield line, cells if len(cells) == self.width else (cells + [""] * self.width)[: self.width]

    def numbers(self, cells: Sequence[str], lines: Sequence[int], column: int) -> NDArray[np.float64]:
        """Cells of one column; NaN where they are missing."""
        try:
            if self._mark == ".":
                return np.array(cells, np.float64)
            if "." not in (joined := "\n".join(cells)):
                return np.array(joined.replace(",", ".").split("\n"), np.float64).reshape(len(cells))
        except ValueError:
            pass
        return np.array([self.number(cell, line, column) for cell, line in zip(cells, lines, strict=True)])

    def number(self, cell: str, line: int, column: int) -> float:
        if is_missing(cell):
            return math.nan
        text = cell.strip().replace("−", "-")
        # Until some number has shown which mark is the decimal one, 1,234 can be read in two ways.
        mark = self._mark or "."
        if self._mark and _GROUPED[mark].fullmatch(text):
            text = re.sub(rf"[^-\d{mark}]", "", text)
        try:
            if mark == "." or "." not in text:
                return float(text.replace(mark, "."))
        except ValueError:
            pass
        place = f'"{self.names[column]}"' if self.names else column + 1
        problem = "has an unclear decimal mark; write 1234.5" if is_number(cell) else "is not a number"
        raise BciError(f"{self.path}, line {line}, column {place}: {cell.strip()[:40]!r} {problem}")

    def _parsed(self) -> Iterator[Row]:
        with self.path.open(encoding=self._encoding, errors="replace") as file:
            lines: Iterable[str] = map(_cleaned, file)
            if self._spaced:
                lines = (line.replace(", ", ";") for line in lines)
            reader = csv.reader(
                _for(self._delimiter, lines), delimiter=self._delimiter, skipinitialspace=True
            )
            try:
                for cells in reader:
                    if any(map(str.strip, cells)):
                        yield reader.line_num, cells
            except csv.Error:
                raise BciError(
                    f"{self.path}, line {reader.line_num}: a quote above is never closed"
                ) from None


def _cleaned(line: str) -> str:
    """Without what is invisible: a crash leaves zeros, and joined files keep their byte-order marks."""
    return line.replace("\0", "").replace("\x1a", "").replace("\ufeff", "").replace("\u200b", "")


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


def _first_data_row(rows: list[Row]) -> int:
    """Of the first row that has numbers, and little else, where the later ones have them."""
    numeric = _numeric_columns(rows)
    for place, (_, cells) in enumerate(rows):
        filled = [
            cells[column].strip() for column in numeric if column < len(cells) and cells[column].strip()
        ]
        numbers = [cell for cell in filled if is_number(cell)]
        words = sum(not is_number(cell) and not is_missing(cell) for cell in filled)
        # pandas numbers the columns that have no names.
        counts = any(numbers == [str(n + first) for n in range(len(numbers))] for first in (0, 1))
        is_header = counts and place + 1 < len(rows) and (words or len(numbers) > 3 or "label" in cells)
        is_title = cells[0].startswith(("#", "%")) or 2 * len(cells) <= len(rows[-1][1])
        if len(numbers) > 2 * words and not is_header and not is_title:
            return place
    return len(rows)


def _header(rows: list[Row], first: int) -> tuple[list[str], int]:
    """The columns' titles, and the place of their row among `rows`."""
    needed = max(len(_numeric_columns(rows)) - 1, 2 if first < len(rows) and len(rows[first][1]) > 1 else 1)
    units: list[str] = []
    for place in reversed(range(first)):
        cells = [cell.strip() for cell in rows[place][1]]
        filled = [cell for cell in cells if cell]
        if place and all(re.fullmatch(rf"[(\[]?({_UNIT}|g|-)[)\]]?", cell, re.I) for cell in filled):
            units = [cell.strip("()[]-") for cell in cells]
        elif len(filled) >= needed:
            cells[0] = cells[0].lstrip("#% ")
            if not cells[0] and first < len(rows) and len(cells) > len(rows[first][1]):
                del cells[0]
            units += [""] * len(cells)
            return [
                f"{cell} ({unit})" if unit else cell for cell, unit in zip(cells, units, strict=False)
            ], place
    return [], first


def _decimal_mark(head: list[list[str]], delimiter: str) -> str:
    """ "." or ",", or "" if every comma could as well group thousands."""
    numbers = [cell.strip().replace("−", "-") for row in head for cell in row if is_number(cell)]
    votes = {
        mark: sum(mark in cell and not _GROUPED[other].fullmatch(cell) for cell in numbers)
        for mark, other in (".,", ",.")
    }
    if any(votes.values()):
        return max(votes, key=lambda mark: votes[mark])
    if any("," in cell for cell in numbers):
        return "," if delimiter == ";" else ""
    return "," if delimiter == ";" and not any("." in cell for cell in numbers) else "."
