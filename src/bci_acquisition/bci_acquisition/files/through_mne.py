"""The formats that MNE reads for us, such as EEGLAB, Neuroscan, EGI and BrainVision in ASCII."""

import re
import warnings
from pathlib import Path
from typing import Any

from bci_acquisition.files.options import ReadOptions
from bci_core.errors import BciError
from bci_core.messages import Event
from bci_core.recording import Recording
from bci_core.text import printable

_OPTIONAL = re.compile(r"pymatreader|h5py|mffpy|defusedxml|antio|curryreader|neo\b")


def read(path: Path, options: ReadOptions, annotations: list[Event] | None = None) -> Recording:
    """`annotations` replace those that MNE finds."""
    from bci_acquisition.files import fif

    header = path.with_suffix(".set") if path.suffix.lower() == ".fdt" else path
    try:
        raw = _open(header)
    except Exception as error:  # Damage shows as any kind of error.
        if library := isinstance(error, ImportError | RuntimeError) and _OPTIONAL.search(str(error)):
            raise BciError(
                f"MNE needs {library[0]} to read {path}: ./bci exec pip install {library[0]}"
            ) from None
        cause = printable(" ".join(str(error).split()) or type(error).__name__, 200)
        raise BciError(f"MNE cannot read {header} as a continuous recording: {cause}") from None
    return fif.from_raw(raw, options, path, beside=True, annotations=annotations)


def _open(path: Path) -> Any:
    import mne

    with warnings.catch_warnings(), mne.utils.catch_logging():
        warnings.simplefilter("ignore")
        reader = mne.io.read_raw_egi if path.suffix.lower() == ".raw" else mne.io.read_raw
        return reader(path, verbose="error")
