"""What an analysis gives, and its forms for the terminal, CSV, JSON and a picture."""

import csv
import math
import warnings
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.figure import Figure

from bci_core.outputs import writing
from bci_core.text import printable, spreadsheet_text

Row = dict[str, Any]

_WHOLE_ROWS, _FIRST_ROWS = 40, 20
_STYLE: Any = {
    "text.parse_math": False,
    "font.size": 9,
    "axes.titlesize": 10,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "legend.frameon": False,
}


@dataclass(frozen=True)
class Finding:
    """`table` is the result in brief, and `values` gives the numbers behind the figure."""

    title: str
    source: str
    signals: str
    table: list[Row]
    values: Callable[[], Iterable[Row]]
    draw: Callable[[Figure], None]
    facts: dict[str, Any] = field(default_factory=dict)

    @property
    def caption(self) -> str:
        return f"{self.title}\n{printable(self.source, 90)}; {self.signals} signals"

    def as_json(self) -> dict[str, Any]:
        return dict(_plain({"title": self.title, "signals": self.signals, **self.facts, "table": self.table}))

    def as_text(self) -> str:
        rows = _plain(self.table if len(self.table) <= _WHOLE_ROWS else self.table[:_FIRST_ROWS])
        columns = []
        for name in rows[0]:
            cells = [printable(name), *(_cell(row[name]) for row in rows)]
            align = str.ljust if isinstance(rows[0][name], str) else str.rjust
            columns.append([align(cell, max(map(len, cells))) for cell in cells])
        lines = ["  ".join(line).rstrip() for line in zip(*columns, strict=True)]
        if more := len(self.table) - len(rows):
            lines.append(f"and {more} more rows, in --csv and --json")
        return "\n".join([self.caption, "", *lines])

    def save_figure(self, path: Path) -> None:
        with mpl.rc_context(_STYLE), warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing")
            figure = Figure(layout="constrained")
            self.draw(figure)
            figure.suptitle(self.caption)
            with writing(path) as draft:
                figure.savefig(draft, dpi=130, bbox_inches="tight")


def write_csv(rows: Iterable[Row], path: Path) -> None:
    with writing(path) as draft, draft.open("w", encoding="utf-8", errors="replace", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        for number, row in enumerate(map(_plain, rows)):
            for cells in (row.values(),) if number else (row, row.values()):
                writer.writerow(spreadsheet_text(cell) if isinstance(cell, str) else cell for cell in cells)


def _plain(value: Any) -> Any:
    """In Python's own types, to six digits, with None for what is not a number."""
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    value = value.item() if isinstance(value, np.generic) else value
    if isinstance(value, float):
        return float(f"{value:.6g}") if math.isfinite(value) else None
    return value


def _cell(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return f"{value:.0f}" if abs(value) >= 100 else f"{value:.3g}"
    return "–" if value is None else printable(str(value))
