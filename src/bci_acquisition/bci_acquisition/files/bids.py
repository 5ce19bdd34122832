"""The table that describes a BIDS recording's channels."""

import re
from pathlib import Path

from bci_acquisition.files.table import Heading, Row, Table, is_missing
from bci_core.errors import BciError

_SUFFIX = "_channels.tsv"


def channels_table(path: Path) -> Path | None:
    """NAME_channels.tsv. In a BIDS folder it may have fewer parts to its name, and lie further up."""
    stem = re.sub(r"([_-](i?eeg|emg|raw))?(\.\w+)?(\.gz)?$", "", path.name, count=1)
    if (beside := path.parent / f"{stem}{_SUFFIX}").is_file():
        return beside
    if not stem.startswith("sub-"):
        return None
    for folder in path.absolute().parents[:4]:
        tables = {table: set(table.name.split("_")[:-1]) for table in sorted(folder.glob(f"*{_SUFFIX}"))}
        if fitting := [table for table, parts in tables.items() if parts <= set(stem.split("_"))]:
            return max(fitting, key=lambda table: len(tables[table]))
        if (folder / "dataset_description.json").is_file():
            break
    return None


def read_channels(path: Path) -> list[dict[str, str]]:
    """Each channel's cells by their titles in lower case, without those that say n/a."""
    table = Table(path, _heading)
    titles = [title.casefold() for title in table.names]
    if "name" not in titles:
        raise BciError(f"{path} needs a column called name; mend the table, or move it away")
    return [
        {title: cell.strip() for title, cell in zip(titles, cells, strict=True) if not is_missing(cell)}
        for _, cells in table.rows()
    ]


def _heading(rows: list[Row]) -> Heading | None:
    for place, (_, cells) in enumerate(rows):
        if "name" in (cell.strip().casefold() for cell in cells):
            return Heading([cell.strip() for cell in cells], place, place + 1, is_ragged=True)
    return None
