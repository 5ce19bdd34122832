"""The files that a command writes, and those that it must not write over."""

import os
import signal
import sys
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path

from bci_acquisition.files.options import AS_SAVED, ReadOptions
from bci_core import outputs
from bci_core.errors import BciError


@contextmanager
def reserved(
    paths: Mapping[str, Path | None], overwrite: bool, inputs: Sequence[Path], folder: bool = False
) -> Iterator[None]:
    """`paths` are by flag. They appear when the block ends, and none does if it fails."""
    given = [path for path in paths.values() if path]
    if len(set(map(os.path.realpath, given))) < len(given):
        *others, last = paths
        raise BciError(f"{', '.join(others)} and {last} each need a file of their own")
    with ExitStack() as stack:
        # As Ctrl-C does, so that the drafts are gone by the time that the command is.
        before = signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
        stack.callback(signal.signal, signal.SIGTERM, before)
        for path in given:
            stack.enter_context(outputs.reserve(path, overwrite, inputs, folder))
        yield


def check_output(path: Path, overwrite: bool, recordings: Sequence[Path]) -> None:
    outputs.check_output(path, overwrite, files_of(recordings))


def files_of(recordings: Sequence[Path], reading: ReadOptions = AS_SAVED) -> list[Path]:
    """With the table that --events names."""
    table = [Path(reading.events).expanduser()] if reading.events else []
    return [*(part for file in recordings for part in _parts(file)), *table]


def _parts(file: Path) -> list[Path]:
    """A recording may be several files: those of a bag or of BrainVision, and a table of events."""
    from bci_acquisition.files import READERS
    from bci_acquisition.files.events import table_beside

    parts = [file, table_beside(file) or file]
    if file.name.lower().endswith(READERS["bag"]):
        parts += [part for part in file.parent.glob("*") if part.name.lower().endswith(READERS["bag"])]
        parts += file.parent.glob("attachments/*")
    elif file.suffix.lower() in READERS["brainvision"]:
        parts += [file.with_suffix(suffix) for suffix in READERS["brainvision"]]
    return parts
