"""Reading and writing recordings. Importing this package loads no file library."""

from pathlib import Path

import numpy as np

from bci_acquisition.files.options import AS_SAVED, ReadOptions
from bci_acquisition.recording import Recording
from bci_core.errors import BciError
from bci_core.messages import Event, SignalInfo

SEAM = "EDGE boundary"


def read_recording(path: Path, options: ReadOptions = AS_SAVED) -> Recording:
    """The EEG and EMG channels and the events of a file."""
    import mne

    if not path.is_file():
        raise BciError(f"{path}: no such file")
    raw = mne.io.read_raw(path, verbose="error").pick(["eeg", "emg"])
    info = SignalInfo(tuple(raw.ch_names), tuple(raw.get_channel_types()), float(raw.info["sfreq"]))
    events = [
        Event(
            float(a["onset"] - raw.first_time),
            float(a["duration"]) or options.marker_duration or 0.0,
            options.new_labels.get(a["description"], str(a["description"])),
        )
        for a in raw.annotations
    ]
    return Recording(
        info,
        (raw.get_data() * 1e6).astype(np.float32),
        tuple(event for event in events if event.label not in (SEAM, "")),
        tuple(round(event.onset * info.rate) for event in events if event.label == SEAM),
        str(path),
        raw.info["description"] == "synthetic",
    )


def write_recording(recording: Recording, path: Path, overwrite: bool = False) -> None:
    """Write a FIF file."""
    import mne

    if path.exists() and not overwrite:
        raise BciError(f"{path} exists; choose another name or pass --overwrite")
    info = mne.create_info(list(recording.info.names), recording.info.rate, list(recording.info.kinds))
    info["description"] = "synthetic" if recording.synthetic else None
    raw = mne.io.RawArray(recording.microvolts * 1e-6, info, verbose="error")
    for event in (*recording.events, *(Event(seam / info["sfreq"], 0, SEAM) for seam in recording.seams)):
        raw.annotations.append(event.onset, event.duration, event.label)
    raw.save(path, overwrite=True, verbose="error")
