"""The serialised messages in one MCAP or SQLite file of a bag, as far as the file is intact."""

import logging
import os
import shutil
import sqlite3
import struct
from collections.abc import Iterator
from contextlib import ExitStack, closing, suppress
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import zstandard
from mcap import records
from mcap.data_stream import ReadDataStream
from mcap.exceptions import McapError
from mcap.opcode import Opcode
from mcap.stream_reader import StreamReader, breakup_chunk
from mcap.writer import MCAP0_MAGIC

from bci_acquisition.bags.definitions import Definition
from bci_core.errors import BciError

log = logging.getLogger("bci.bags")

SUFFIXES = (".mcap", ".db3", ".mcap.zstd", ".db3.zstd")
_SQLITE_MAGIC = b"SQLite format 3\0"
# lz4 raises RuntimeError, and a damaged length can ask for any amount of memory.
_DAMAGE = (McapError, struct.error, ValueError, RuntimeError, zstandard.ZstdError, MemoryError, OverflowError)
_RECORD_HEAD = struct.Struct("<BQ")


class Stored(NamedTuple):
    topic: str
    definition: Definition
    cdr: bytes


def messages(path: Path) -> Iterator[Stored]:
    """In the order in which they were written. Whatever needs mending is mended in a copy."""
    with TemporaryDirectory() as scratch:
        plain = Path(scratch, "plain") if path.suffix == ".zstd" else path
        is_whole = plain == path or _decompress(path, plain)
        if not (is_whole and plain.stat().st_size):
            log.warning(
                "%s is cut short or damaged; %s",
                path,
                "using its intact part" if plain.stat().st_size else "its messages are lost",
            )
        with plain.open("rb") as file:
            head = file.read(len(_SQLITE_MAGIC) + 2)
        if head.startswith(MCAP0_MAGIC):
            yield from _from_mcap(plain, path)
        elif head.startswith(_SQLITE_MAGIC):
            page_size = max(int.from_bytes(head[-2:]), 1)
            yield from _from_sqlite(_mend_sqlite(plain, page_size, Path(scratch, "mended")), path)
        elif head:
            raise BciError(f"{path} is neither an MCAP nor an SQLite file, so it is not part of a bag")


def embedded_metadata(path: Path) -> str:
    """The YAML with which an MCAP file of rosbag2 begins, or nothing."""
    with path.open("rb") as file, suppress(*_DAMAGE):
        for record in StreamReader(file, emit_chunks=True).records:
            if isinstance(record, records.Metadata) and record.name == "rosbag2":
                return str(record.metadata.get("serialized_metadata", ""))
            if not isinstance(record, records.Header):
                break
    return ""


def fuller(plain: Path, packed: Path) -> Path:
    """Of a file and its compressed twin, either of which may have been left half written."""
    with TemporaryDirectory() as scratch:
        _decompress(packed, copy := Path(scratch, "plain"))
        return packed if copy.stat().st_size > plain.stat().st_size else plain


def _decompress(path: Path, copy: Path) -> bool:
    """As much as can be, and whether that was all. The library itself is silent about a cut."""
    decompressor = zstandard.ZstdDecompressor()
    frame = decompressor.decompressobj()
    with path.open("rb") as packed, copy.open("wb") as plain, suppress(zstandard.ZstdError):
        while block := (frame.eof and frame.unused_data) or packed.read(1 << 12):
            frame = decompressor.decompressobj() if frame.eof else frame
            plain.write(frame.decompress(block))
        return frame.eof
    return False


def _from_mcap(path: Path, name: Path) -> Iterator[Stored]:
    definitions: dict[int, Definition] = {}
    channels: dict[int, tuple[str, Definition]] = {}
    for record in _mcap_records(path, name):
        if isinstance(record, records.Message):
            if record.channel_id in channels:
                yield Stored(*channels[record.channel_id], record.data)
        elif isinstance(record, records.Schema):
            text = record.data.decode(errors="replace") if record.encoding == "ros2msg" else ""
            definitions[record.id] = Definition(record.name, text)
        elif isinstance(record, records.Channel) and record.schema_id in definitions:
            channels[record.id] = record.topic, definitions[record.schema_id]


def _mcap_records(path: Path, name: Path) -> Iterator[records.McapRecord]:
    """Reads from the front, since a file that was never closed has no index."""
    with path.open("rb") as file:
        intact = 0
        with suppress(*_DAMAGE):
            for record in StreamReader(file, emit_chunks=True).records:
                if isinstance(record, records.DataEnd):
                    return
                intact = file.tell()
                yield from _within(record, name) if isinstance(record, records.Chunk) else [record]
        log.warning("%s is cut short or damaged; using its intact part", name)
        file.seek(intact)
        with suppress(*_DAMAGE):
            if _RECORD_HEAD.unpack(file.read(_RECORD_HEAD.size))[0] == Opcode.CHUNK:
                yield from _within(_up_to_the_cut(records.Chunk.read(ReadDataStream(file))), name)


def _within(chunk: records.Chunk, name: Path) -> list[records.McapRecord]:
    try:
        return breakup_chunk(chunk, validate_crc=True)
    except _DAMAGE:
        log.warning("%s has a damaged chunk, whose messages are left out", name)
        return []


def _up_to_the_cut(chunk: records.Chunk) -> records.Chunk:
    if chunk.compression or len(chunk.data) >= chunk.uncompressed_size:
        return chunk
    end = 0
    while end + _RECORD_HEAD.size <= len(chunk.data):
        following = end + _RECORD_HEAD.size + _RECORD_HEAD.unpack_from(chunk.data, end)[1]
        if following > len(chunk.data):
            break
        end = following
    return replace(chunk, data=chunk.data[:end], uncompressed_crc=0)


def _mend_sqlite(path: Path, page_size: int, copy: Path) -> Path:
    journal, size = path.with_name(f"{path.name}-wal"), path.stat().st_size
    if not journal.is_file() and size % page_size == 0:
        return path
    shutil.copyfile(path, copy)
    # SQLite would fill a cut page with zeros, and pass those off as samples.
    os.truncate(copy, size - size % page_size)
    if journal.is_file():
        # It holds the newest messages of a killed recorder.
        shutil.copyfile(journal, f"{copy}-wal")
        with suppress(sqlite3.Error), closing(sqlite3.connect(copy)) as database:
            database.execute("PRAGMA wal_checkpoint(TRUNCATE)")
    return copy


def _from_sqlite(path: Path, name: Path) -> Iterator[Stored]:
    with ExitStack() as stack:
        try:
            address = f"{path.resolve().as_uri()}?immutable=1"
            database = stack.enter_context(closing(sqlite3.connect(address, uri=True)))
            # Without this, SQLite refuses a file that is shorter than its header says.
            database.execute("PRAGMA writable_schema=ON")
            topics = _sqlite_topics(database)
        except sqlite3.Error as error:
            raise BciError(f"{name} is not a readable bag: {error}") from None
        try:
            rows = database.execute("SELECT topic_id, data FROM messages ORDER BY id")
            yield from (Stored(*topics[topic], cdr) for topic, cdr in rows if topic in topics)
        except sqlite3.Error:
            log.warning("%s is cut short or damaged; using its intact part", name)


def _sqlite_topics(database: sqlite3.Connection) -> dict[int, tuple[str, Definition]]:
    texts: dict[str, str] = {}
    # Bags from before Iron have no such table.
    if database.execute("PRAGMA table_info(message_definitions)").fetchall():
        query = "SELECT topic_type, encoded_message_definition FROM message_definitions WHERE encoding = ?"
        texts = dict(database.execute(query, ["ros2msg"]))
    rows = database.execute("SELECT id, name, type FROM topics")
    return {number: (topic, Definition(kind, texts.get(kind, ""))) for number, topic, kind in rows}
