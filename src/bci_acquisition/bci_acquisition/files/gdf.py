"""GDF 1 and 2 (Schlögl 2006). Events are labelled with their decimal codes."""

import logging
import struct
from pathlib import Path
from typing import BinaryIO

import numpy as np

from bci_acquisition.files.events import SEAM, annotations_or_triggers
from bci_acquisition.files.options import ReadOptions
from bci_acquisition.files.records import INT24, ChannelEncoding, Records, header_text
from bci_acquisition.files.selection import Channel, Selection
from bci_core.errors import BciError
from bci_core.messages import Event
from bci_core.recording import Recording

log = logging.getLogger("bci.files")

_TYPES = dict(enumerate(("i1", "u1", "<i2", "<u2", "<i4", "<u4", "<i8", "<u8"), 1))
_TYPES |= {16: "<f4", 17: "<f8", 279: INT24}
_UNITS = {0: "", 512: "", 4256: "V", 4274: "mV", 4275: "uV", 4276: "nV"}
_NEW_SEGMENT = 0x7FFE


def read(path: Path, options: ReadOptions) -> Recording:
    with path.open("rb") as file:
        head = file.read(256)
        if not head.startswith(b"GDF"):
            raise BciError(f"{path} is not a GDF file; check its suffix")
        try:
            version = float(head[4:8])
            channels, records = _header(path, head, file, version)
        except (ValueError, KeyError, ZeroDivisionError, struct.error):
            raise BciError(f"{path} is truncated or damaged within its header") from None
        selection = Selection(channels, options, path)
        info = selection.info(records.rate(*selection.rows))
        file.seek(records.end)
        if records.truncated:
            log.warning("%s: its events stood at the end of the file, and are lost", path)
        annotations = [] if records.truncated else _events(file.read(), version, info.rate, path)
    triggers = {channels[row].name: records.triggers(row) for row in selection.triggers}
    events = annotations_or_triggers(annotations, triggers, options, path)
    return selection.recording(records.physical(selection.rows), info.rate, events)


def _header(path: Path, head: bytes, file: BinaryIO, version: float) -> tuple[list[Channel], Records]:
    old = version < 1.9
    start = struct.unpack_from("<q", head, 184)[0] if old else 256 * struct.unpack_from("<H", head, 184)[0]
    declared, numerator, denominator, count = struct.unpack_from("<qIIH", head, 236)
    seconds = struct.unpack_from("<d", head, 244)[0] if version >= 2.21 else numerator / denominator
    body = file.read(256 * count)

    def field(offset: int, dtype: str) -> list:
        return np.frombuffer(body, dtype, count, offset * count).tolist()

    units = [header_text(unit) for unit in field(96, "S8" if old else "S6")]
    if not old:
        coded = zip(field(102, "<u2"), units, strict=True)
        units = [_UNITS.get(code, "not a voltage") or text for code, text in coded]
    names = [header_text(label).removeprefix("EEG:").removeprefix("EEG-") for label in field(0, "S16")]
    physical = zip(field(104, "<f8"), field(112, "<f8"), strict=True)
    digital = zip(*(field(offset, "<i8" if old else "<f8") for offset in (120, 128)), strict=True)
    types = [_TYPES[code] for code in field(220, "<u4")]
    tracks = list(map(ChannelEncoding, field(216, "<u4"), types, physical, digital))
    channels = [Channel(name, unit=unit) for name, unit in zip(names, units, strict=True)]
    return channels, Records(path, start, tracks, declared, seconds)


def _events(table: bytes, version: float, rate: float, path: Path) -> list[Event]:
    if not table:
        return []
    try:
        short = int.from_bytes(table[1:4], "little")
        if version < 1.94:
            table_rate, count = short, struct.unpack_from("<I", table, 4)[0]
        else:
            table_rate, count = struct.unpack_from("<f", table, 4)[0], short
        positions = np.frombuffer(table, "<u4", count, 8).tolist()
        codes = np.frombuffer(table, "<u2", count, 8 + 4 * count).tolist()
        lengths = np.frombuffer(table, "<u4", count, 8 + 8 * count).tolist() if table[0] & 2 else [0] * count
    except (ValueError, struct.error):
        log.warning("%s is truncated within its table of events, which are lost", path)
        return []
    rate = table_rate if table_rate > 0 else rate
    return [
        Event(
            (position - 1) / rate,
            length / rate if length > 1 else 0.0,
            SEAM if code == _NEW_SEGMENT else str(code),
        )
        for position, code, length in zip(positions, codes, lengths, strict=True)
    ]
