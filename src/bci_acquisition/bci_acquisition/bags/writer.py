"""Writes a bag that is whole after every flush, so that it opens however the writer ends."""

import os
import shutil
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from io import BytesIO
from pathlib import Path
from typing import IO, cast

from mcap.data_stream import RecordBuilder
from mcap.records import DataEnd, Footer
from mcap.writer import MCAP0_MAGIC, CompressionType, Writer

from bci_acquisition.bags import metadata
from bci_acquisition.bags.definitions import Definition
from bci_acquisition.bags.metadata import Qos, TopicEntry
from bci_core.errors import BciError

ATTACHMENTS = "attachments"
"""The folder, within a bag's, of the files that are kept with it."""


def check_unused(folder: Path) -> None:
    """Refuse any place for a new bag but an empty or missing folder."""
    if os.path.lexists(folder) and (not folder.is_dir() or any(folder.iterdir())):
        raise BciError(f"{folder} already exists, and a bag never overwrites; name a new folder")


def _ending() -> bytes:
    """What ends an MCAP file that has no index."""
    builder = RecordBuilder()
    DataEnd(data_section_crc=0).write(builder)
    Footer(summary_start=0, summary_offset_start=0, summary_crc=0).write(builder)
    return builder.end() + MCAP0_MAGIC


class _WholeFile:
    """The stream under the MCAP writer. A commit puts more data, and a new ending, over the old ending."""

    def __init__(self, path: Path) -> None:
        self._file = path.open("xb", buffering=0)
        self._committed = 0
        self._pending = BytesIO()
        self.write = self._pending.write

    def tell(self) -> int:
        return self._committed + self._pending.tell()

    def flush(self) -> None:
        """Only `commit` writes."""

    def commit(self, ending: bytes) -> None:
        try:
            self._put(self._pending.getvalue() + ending)
        except OSError:
            # The old ending fits where it was, even on a full disk.
            with suppress(OSError), self._file:
                self._file.truncate(self._committed + len(_ending()))
                self._put(_ending())
            raise
        self._committed = self.tell()
        self._pending.seek(0)
        self._pending.truncate()

    def close(self) -> None:
        with self._file:
            os.fsync(self._file.fileno())

    def _put(self, data: bytes) -> None:
        self._file.seek(self._committed)
        left = memoryview(data)
        while left:
            left = left[self._file.write(left) :]


class BagWriter:
    """A new rosbag2 folder with one MCAP file. `notes` become its custom data."""

    def __init__(self, folder: Path, notes: Mapping[str, str], attachments: Sequence[Path] = ()) -> None:
        self.folder = folder
        self._notes = notes
        self._file_name = f"{folder.resolve().name}_0.mcap"
        self._topics: dict[str, tuple[int, TopicEntry]] = {}
        self._schemas: dict[Definition, int] = {}
        self._span_ns: tuple[int, int] | None = None
        self._waiting: list[tuple[int, str, bytes, int]] = []
        self._newest_ns: dict[str, int] = {}
        self._ended = False
        with self._explaining():
            check_unused(folder)
            for path in attachments:
                if not path.exists():
                    raise BciError(f"cannot keep {path} with the bag: it does not exist")
            folder.mkdir(parents=True, exist_ok=True)
            for path in attachments:
                (folder / ATTACHMENTS).mkdir(exist_ok=True)
                (shutil.copytree if path.is_dir() else shutil.copyfile)(
                    path, folder / ATTACHMENTS / path.name
                )
            self._file = _WholeFile(folder / self._file_name)
            # Amplifier noise in float32 hardly compresses, and a cut chunk can be read only if it is plain.
            self._mcap = Writer(cast(IO[bytes], self._file), compression=CompressionType.NONE)
            self._mcap.start(profile="ros2")
            self._embed_metadata()
            self._commit(_ending())

    def __contains__(self, topic: str) -> bool:
        return topic in self._topics

    def add_topic(self, name: str, definition: Definition, offered: Sequence[Qos]) -> None:
        if definition not in self._schemas:
            encoding = "ros2msg" if definition.text else "unknown"
            schema = self._mcap.register_schema(definition.name, encoding, definition.text.encode())
            self._schemas[definition] = schema
        entry = TopicEntry(name, definition, [qos.as_mapping() for qos in offered])
        about = {
            "offered_qos_profiles": metadata.to_yaml(entry.profiles),
            "topic_type_hash": definition.type_hash,
        }
        self._topics[name] = self._mcap.register_channel(name, "cdr", self._schemas[definition], about), entry

    def write(self, topic: str, cdr: bytes, received_ns: int, sent_ns: int) -> None:
        """Add a serialised message, which stays in memory until the next `flush`."""
        # A clock that is set back must not reorder a topic.
        received_ns = self._newest_ns[topic] = max(received_ns, self._newest_ns.get(topic, 0))
        self._waiting.append((received_ns, topic, cdr, sent_ns))

    def flush(self) -> None:
        if not self._waiting:
            return
        # Without an index, readers go by the file's order, and some insist that time never falls in it.
        waiting, self._waiting = sorted(self._waiting, key=lambda message: message[0]), []
        first, last = self._span_ns or (waiting[0][0], waiting[0][0])
        for received_ns, topic, cdr, sent_ns in waiting:
            channel, entry = self._topics[topic]
            last = max(last, received_ns)
            self._mcap.add_message(channel, last, cdr, sent_ns)
            entry.count += 1
        self._span_ns = first, last
        with self._explaining():
            self._mcap.flush()
            self._commit(_ending())

    def close(self) -> None:
        """Add the index. Does nothing after a failure, which has left the bag as of the last flush."""
        if self._ended:
            return
        self.flush()
        with self._explaining():
            self._embed_metadata()
            self._mcap.finish()
            self._commit(b"")
            self._file.close()
        self._ended = True

    def _describe(self) -> dict[str, object]:
        topics = [entry for _, entry in self._topics.values()]
        return metadata.describe(self._file_name, topics, self._span_ns or (0, 0), self._notes)

    def _embed_metadata(self) -> None:
        """For readers that are given the MCAP file alone. rosbag2 too writes it first and last."""
        self._mcap.add_metadata("rosbag2", {"serialized_metadata": metadata.to_yaml(self._describe())})

    def _commit(self, ending: bytes) -> None:
        self._file.commit(ending)
        draft = self.folder / f".{metadata.FILE_NAME}.new"
        try:
            draft.write_text(metadata.to_yaml({metadata.TOP_KEY: self._describe()}), encoding="utf-8")
            draft.replace(self.folder / metadata.FILE_NAME)
        except OSError:
            self._file.close()
            draft.unlink(missing_ok=True)
            raise

    @contextmanager
    def _explaining(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            self._ended = True
            advice = "the bag keeps what came before" if self._span_ns else "choose another place"
            raise BciError(
                f"cannot write the bag {self.folder}: {error.strerror or error}; {advice}"
            ) from None
