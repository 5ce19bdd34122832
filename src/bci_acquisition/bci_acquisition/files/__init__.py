"""Reading and writing recordings."""

from pathlib import Path

import numpy as np

from bci_acquisition.recording import Recording
from bci_core.errors import BciError
from bci_core.messages import Event, SignalInfo

SEAM = "EDGE boundary"


def read_recording(path: Path) -> Recording:
    """The EEG and EMG channels and the annotations of a FIF file."""
    import mne

    if not path.is_file():
        raise BciError(f"{path}: no such file")
    raw = mne.io.read_raw_fif(path, verbose="error").pick(["eeg", "emg"])
    info = SignalInfo(tuple(raw.ch_names), tuple(raw.get_channel_types()), float(raw.info["sfreq"]))
    events = [
        Event(float(a["onset"] - raw.first_time), float(a["duration"]), str(a["description"]))
        for a in raw.annotations
    ]
    return Recording(
        info,
        (raw.get_data() * 1e6).astype(np.float32),
        tuple(event for event in events if event.label != SEAM),
        tuple(round(event.onset * info.rate) for event in events if event.label == SEAM),
        str(path),
    )
