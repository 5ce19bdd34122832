"""Bags, with the options that every other file takes."""

from pathlib import Path

from bci_acquisition.bags.recordings import is_bag, read_bag, write_bag
from bci_acquisition.files.options import ReadOptions
from bci_acquisition.files.selection import Channel, Selection
from bci_core.errors import BciError
from bci_core.recording import Recording


def read(path: Path, options: ReadOptions) -> Recording:
    if not is_bag(path):
        raise BciError(f"{path} is not a bag; name a recording or a bag's folder")
    recording = read_bag(path)
    info = recording.info
    channels = [Channel(name, kind, "uV") for name, kind in zip(info.names, info.kinds, strict=True)]
    selection = Selection(channels, options, path)
    every = selection.rows == list(range(len(channels)))
    values = recording.microvolts if every else recording.microvolts[selection.rows]
    return selection.recording(
        values, info.rate, recording.events, recording.seams, info.device, recording.synthetic
    )


def write(recording: Recording, path: Path) -> None:
    try:
        write_bag(recording, path)
    except BciError as error:
        # The recorder's message promises that the bag keeps what came before; a conversion keeps nothing.
        raise (error.__context__ if isinstance(error.__context__, OSError) else error) from None


def holds_only_a_bag(folder: Path) -> bool:
    """Whether replacing the folder would lose nothing but one bag."""
    return (folder / "metadata.yaml").is_file() and all(
        path.is_file() and is_bag(path) for path in folder.iterdir()
    )
