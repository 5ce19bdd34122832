"""BrainVision: a header (.vhdr), markers (.vmrk) and samples (.eeg). Any of the three opens the recording."""

import logging
import re
from collections import defaultdict
from pathlib import Path, PureWindowsPath

import numpy as np
from numpy.typing import NDArray

from bci_acquisition.files import through_mne
from bci_acquisition.files.events import SEAM, annotations_or_triggers, trigger_events
from bci_acquisition.files.options import ReadOptions
from bci_acquisition.files.selection import Channel, Selection
from bci_core.errors import BciError
from bci_core.limits import check_length
from bci_core.messages import Event
from bci_core.recording import Recording
from bci_core.text import open_text

log = logging.getLogger("bci.files")

Sections = defaultdict[str, dict[str, str]]

_TYPES = {"INT_16": "i2", "UINT_16": "u2", "INT_32": "i4", "IEEE_FLOAT_32": "f4"}
_BLOCK_VALUES = 1 << 18


def read(path: Path, options: ReadOptions) -> Recording:
    header = path if path.suffix.lower() == ".vhdr" else path.with_suffix(".vhdr")
    if not header.is_file() and path.with_suffix(".21E").is_file():
        return through_mne.read(path, options)  # Nihon Kohden's files end in .EEG too
    if not header.is_file():
        raise BciError(f"{path} needs its BrainVision header, {header.name}, beside it")
    sections = _sections(header)
    common = sections["common infos"]
    try:
        rate = 1e6 / float(common["samplinginterval"])
        if common.get("dataformat", "").upper() == "ASCII":
            markers = _markers(header, common.get("markerfile", ""), rate)
            return through_mne.read(header, options, markers)
        entries = [sections["channel infos"][f"ch{n + 1}"] for n in range(int(common["numberofchannels"]))]
        fields = [_fields(entry) for entry in entries]
        resolutions = np.array([float(field[2] or 1) for field in fields], np.float32)
        selection = Selection([Channel(field[0], unit=field[3] or "µV") for field in fields], options, path)
        rows = selection.rows + selection.triggers
        values = _samples(header, sections, len(fields), rows)
    except KeyError as error:
        raise BciError(
            f"{header} is truncated or not a BrainVision header: it lacks {error.args[0]}"
        ) from None
    except (ValueError, ZeroDivisionError) as error:
        raise BciError(f"{header} is damaged: {error}") from None
    values *= resolutions[rows, None]
    signals, codes = np.split(values, [len(selection.rows)])
    rate = selection.info(rate).rate
    triggers = {
        fields[row][0]: trigger_events(code, rate)
        for row, code in zip(selection.triggers, codes, strict=True)
    }
    events = annotations_or_triggers(
        _markers(header, common.get("markerfile", ""), rate), triggers, options, path
    )
    return selection.recording(signals, round(rate, 6), events)


def _sections(path: Path) -> Sections:
    sections: Sections = defaultdict(dict)
    title = ""
    with open_text(path, any_code_page=True) as file:
        for line in map(str.strip, file):
            key, equals, value = line.partition("=")
            if re.fullmatch(r"\[.*\]", line):
                title = line[1:-1].casefold()
            elif equals and not line.startswith(";"):
                sections[title][key.strip().casefold()] = value.strip()
    return sections


def _fields(entry: str) -> list[str]:
    return [field.replace(r"\1", ",").strip() for field in f"{entry},,,".split(",")]


def _companion(header: Path, named: str, suffix: str) -> Path | None:
    """People rename the three files, but not the names inside them."""
    paths = (
        header.parent / PureWindowsPath(named.replace("$b", header.stem)).name,
        header.with_suffix(suffix),
    )
    return next((path for path in paths if path.is_file()), None)


def _samples(header: Path, sections: Sections, width: int, rows: list[int]) -> NDArray[np.float32]:
    common, binary = sections["common infos"], sections["binary infos"]
    path = _companion(header, common.get("datafile", ""), ".eeg")
    if path is None:
        raise BciError(f"{header}: its samples, {common['datafile']}, are not beside it")
    if common.get("datatype", "T").upper()[:1] == "F":
        raise BciError(f"{header} describes spectra; export the signal itself")
    order = ">" if binary.get("usebigendianorder", "").upper() == "YES" else "<"
    dtype = np.dtype(order + _TYPES[binary["binaryformat"].upper()])
    stored = path.stat().st_size // dtype.itemsize
    declared = int(common.get("datapoints") or 0)
    truncated = path.stat().st_size % (width * dtype.itemsize) > 0 or stored < declared * width
    by_channel = common.get("dataorientation", "").upper() == "VECTORIZED"
    stride = declared or stored // width
    count = min(stride, stored - max(rows) * stride if by_channel else stored // width)
    if truncated and by_channel and (not declared or count <= 0):
        raise BciError(f"{path} is truncated, and stores one channel after another: its last ones are lost")
    if truncated:
        log.warning("%s is truncated; reading the intact first %d samples", path, count)
    check_length(header, len(rows), count)
    values = np.empty((len(rows), count), np.float32)
    with path.open("rb") as file:
        if by_channel:
            for target, row in zip(values, rows, strict=True):
                file.seek(row * stride * dtype.itemsize)
                target[:] = np.fromfile(file, dtype, count)
        else:
            step = max(_BLOCK_VALUES // width, 1)
            for first in range(0, count, step):
                block = np.fromfile(file, dtype, min(step, count - first) * width)
                values[:, first : first + step] = block.reshape(-1, width).T[rows]
    return values


def _markers(header: Path, named: str, rate: float) -> list[Event]:
    path = _companion(header, named, ".vmrk")
    if path is None:
        if named:
            log.warning("%s: its markers, %s, are not beside it", header, named)
        return []
    events = []
    for key, entry in _sections(path)["marker infos"].items():
        kind, text, position, length = _fields(entry)[:4]
        if not position.isdecimal() or entry.count(",") < 3:
            log.warning("%s: marker %s is truncated or damaged, and left out", path, key)
            continue
        # Labels are MNE's, except that a comment is its text alone: that is how writers store annotations.
        label = SEAM if kind == "New Segment" else text if kind in ("Comment", "") else f"{kind}/{text}"
        samples = int(length) if length.isdecimal() else 0
        events.append(Event((int(position) - 1) / rate, samples / rate if samples > 1 else 0.0, label))
    return events
