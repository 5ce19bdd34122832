"""Reading and writing recordings. A format's module, and its library, load only when a file needs them."""

import importlib
import logging
from dataclasses import replace
from pathlib import Path
from types import ModuleType
from typing import TYPE_CHECKING

from bci_acquisition.files.options import AS_SAVED, ReadOptions
from bci_core.errors import BciError
from bci_core.outputs import check_output, writing

if TYPE_CHECKING:
    from bci_core.recording import Recording

log = logging.getLogger("bci.files")

READERS = {
    "fif": (".fif", ".fif.gz"),
    "edf": (".edf", ".bdf", ".rec"),
    "gdf": (".gdf",),
    "brainvision": (".vhdr", ".vmrk", ".eeg"),
    "xdf": (".xdf", ".xdfz", ".xdf.gz"),
    "text": (".csv", ".tsv", ".txt", ".dat", ".asc", ".emt"),
    "tsinghua": (".mat",),
    "through_mne": (".set", ".fdt", ".cnt", ".cdt", ".mff", ".raw", ".nedf", ".lay", ".nxe", ".ahdr", ".ns3"),
    "bag": (".mcap", ".db3", ".zstd", "metadata.yaml"),
}
"""The module of this package whose `read(path, options)` takes files with these endings."""

_UNREADABLE = {
    "a C3D file": (".c3d",),
    "a file of Biopac's AcqKnowledge": (".acq",),
    "a file of Delsys' software": (".hpf", ".shpf", ".delsys"),
    "a file of LabChart": (".adicht",),
    "a file of TMSi's software": (".poly5",),
    "a file of OT Bioelettronica's software": (".otb", ".otb+", ".otb4"),
    "a file of Spike2": (".smr", ".smrx"),
    "a file of Micromed's software": (".trc",),
    "a file of LabVIEW": (".tdms",),
    "an HDF5 file": (".h5", ".hdf5", ".nwb"),
    "a NumPy file": (".npy", ".npz"),
    "a workbook": (".xlsx", ".xls", ".ods"),
}

WRITERS = {".fif": "fif", ".bdf": "bdf", ".csv": "own_csv", "": "bag"}
"""The module whose `write(recording, path)` makes files with this suffix."""


def read_recording(path: Path, options: ReadOptions = AS_SAVED) -> "Recording":
    """The EEG and EMG channels, the events and the seams of a file or bag."""
    from bci_acquisition.files.events import for_the_file, settle_events

    if not path.exists():
        raise BciError(f"{path}: no such file")
    try:
        recording: Recording = _reader(path).read(path, for_the_file(path, options))
    except OSError as error:
        raise BciError(f"cannot read {error.filename or path}: {error.strerror or error}") from None
    if not recording.samples:
        raise BciError(f"{path} holds no samples")
    return settle_events(replace(recording, name=str(path)), path, options)


def _reader(path: Path) -> ModuleType:
    if path.is_dir():
        return _module("through_mne" if path.suffix.lower() == ".mff" else "bag")
    if not path.stat().st_size:
        raise BciError(f"{path} is empty")
    for name, endings in READERS.items():
        if path.name.lower().endswith(endings):
            return _module(name)
    for what, endings in _UNREADABLE.items():
        if path.name.lower().endswith(endings):
            raise BciError(f"{path} is {what}, a binary format that the suite cannot read; export EDF or CSV")
    known = ", ".join(endings[0] for endings in READERS.values())
    raise BciError(f"{path}: unknown kind of file; the suite reads {known}, .bdf, .txt and bag folders")


def check_destination(path: Path, overwrite: bool = False) -> None:
    """Refuse a path that `write_recording` would refuse, before the work of making the recording."""
    if path.suffix.lower() not in WRITERS:
        raise BciError(
            f"{path}: end the name in .fif, .bdf or .csv, or give a bag's folder, without a suffix"
        )
    empty = path.is_dir() and path.name and not any(path.iterdir())
    if path.is_dir() and (path.suffix or not (empty or _module("bag").holds_only_a_bag(path))):
        raise BciError(f"{path} is a folder that is not just a bag; choose another name")
    check_output(path, overwrite, folder=not path.suffix)


def write_recording(recording: "Recording", path: Path, overwrite: bool = False) -> None:
    """Write FIF, BDF or CSV by the suffix, or a bag if there is none. It appears whole or not at all."""
    check_destination(path, overwrite)
    with writing(path, overwrite, folder=not path.suffix) as draft:
        _module(WRITERS[path.suffix.lower()]).write(recording, draft)


def _module(name: str) -> ModuleType:
    return importlib.import_module(f"{__name__}.{name}")
