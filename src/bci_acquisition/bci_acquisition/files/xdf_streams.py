"""The streams of an XDF file. pyxdf parses them and joins their clocks; we keep it to intact chunks."""

import gzip
import logging
import struct
import tempfile
import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any
from xml.etree import ElementTree

import numpy as np
import pyxdf
from numpy.typing import NDArray

from bci_core.errors import BciError
from bci_core.text import printable

log = logging.getLogger("bci.files")
# It warns of any stream whose clock was reset; here that is a seam.
logging.getLogger("pyxdf.pyxdf").setLevel(logging.ERROR)

_HEADER, _SAMPLES = 2, 3


@dataclass
class Stream:
    number: int
    name: str
    type: str
    rate: float
    is_text: bool
    channels: list[tuple[str, str, str]]
    """Label, type and unit of each."""
    samples: int = 0

    def is_called(self, name: str) -> bool:
        return bool(name) and name.casefold() in (str(self.number), self.name.casefold())

    def __str__(self) -> str:
        about = f"{printable(self.type)}, {len(self.channels)} channels, {self.rate:g} Hz"
        return f'{self.number} "{printable(self.name)}" ({about})'


@contextmanager
def opened(path: Path) -> Iterator[tuple[IO[bytes], list[Stream]]]:
    """The intact part of the file, unpacked, and its streams."""
    with path.open("rb") as file, tempfile.TemporaryFile() as copy:
        packed = file.read(2) == b"\x1f\x8b"
        whole = _unpack(path, copy) if packed else True
        source: IO[bytes] = copy if packed else file
        streams, intact = _scan(source, path)
        if intact < source.seek(0, 2) or not whole:
            log.warning("%s is truncated or damaged after %d bytes; reading the intact part", path, intact)
            if not packed:
                file.seek(0)
                copy.writelines(iter(lambda: file.read(1 << 20), b""))
            copy.truncate(intact)
            source = copy
        yield source, streams


def _unpack(path: Path, copy: IO[bytes]) -> bool:
    with suppress(EOFError, zlib.error), gzip.open(path) as file:
        copy.writelines(iter(file.read1, b""))
        return True
    return False


def _scan(file: IO[bytes], path: Path) -> tuple[list[Stream], int]:
    size = file.seek(0, 2)
    file.seek(0)
    if file.read(4) != b"XDF:":
        raise BciError(f"{path} is not an XDF file; check its suffix")
    streams: dict[int, Stream] = {}
    intact = file.tell()
    with suppress(ValueError, KeyError, struct.error, ElementTree.ParseError):
        while intact < size:
            length = _length(file)
            end = file.tell() + length
            if end > size or length < 2:
                break
            (tag,) = struct.unpack("<H", file.read(2))
            if tag in (_HEADER, _SAMPLES):
                (number,) = struct.unpack("<I", file.read(4))
                if tag == _HEADER:
                    streams[number] = _stream(number, file.read(length - 6))
                else:
                    streams[number].samples += min(_length(file), length)
            intact = file.seek(end)
    return list(streams.values()), intact


def _length(file: IO[bytes]) -> int:
    code = {b"\1": "<B", b"\4": "<I", b"\x08": "<Q"}[file.read(1)]
    return int(struct.unpack(code, file.read(struct.calcsize(code)))[0])


def _stream(number: int, xml: bytes) -> Stream:
    info = ElementTree.fromstring(xml.decode(errors="replace"))
    count = int(info.findtext("channel_count", ""))
    described = [
        (
            node.findtext("label") or node.findtext("name", ""),
            node.findtext("type", ""),
            node.findtext("unit", ""),
        )
        for node in info.iterfind("desc/channels/channel")
    ]
    return Stream(
        number,
        info.findtext("name", ""),
        info.findtext("type", ""),
        float(info.findtext("nominal_srate", "")),
        info.findtext("channel_format") == "string",
        (described + [("", "", "")] * count)[:count],
    )


def load(
    file: IO[bytes], streams: list[Stream], targets: Mapping[int, list[tuple[int, NDArray[Any]]]], path: Path
) -> dict[int, dict[str, Any]]:
    """pyxdf's account of each stream, by number.

    The channels in `targets` (by stream: a channel's place and the row to fill) go straight to their rows,
    since pyxdf would hold them twice, and in the file's own precision.
    """
    filled = dict.fromkeys(targets, 0)

    def divert(values: Any, stamps: Any, header: Any, number: int) -> tuple[Any, Any, Any]:
        if number not in targets:
            return values, stamps, header
        for column, row in targets[number]:
            row[filled[number] : filled[number] + len(values)] = values[:, column]
        filled[number] += len(values)
        return np.empty((len(values), 0)), stamps, header

    file.seek(0)
    try:
        numbers = [stream.number for stream in streams]
        loaded, _ = pyxdf.load_xdf(file, numbers, on_chunk=divert, dejitter_timestamps=False)
    except (ValueError, KeyError, struct.error, ElementTree.ParseError) as error:
        raise BciError(f"{path} is damaged ({error})") from None
    return {stream["info"]["stream_id"]: stream for stream in loaded}
