"""One person's file of the Tsinghua SSVEP Benchmark (Wang et al. 2017), such as S1.mat.

The file holds only `data`, as (channels, samples, targets, blocks). The rest is fixed by the data set. Epochs
are laid end to end, block by block, with a seam between them.
"""

import zlib
from pathlib import Path

import numpy as np
from scipy.io import loadmat
from scipy.io.matlab import MatReadError

from bci_acquisition.files.options import ReadOptions
from bci_acquisition.files.selection import Channel, Selection
from bci_core.errors import BciError
from bci_core.messages import Event
from bci_core.recording import Recording

_RATE = 250.0
_CUE_S, _FLICKER_S = 0.5, 5.0
_CHANNELS = (
    "Fp1 Fpz Fp2 AF3 AF4 F7 F5 F3 F1 Fz F2 F4 F6 F8 FT7 FC5 FC3 FC1 FCz FC2 FC4 FC6 FT8 "
    "T7 C5 C3 C1 Cz C2 C4 C6 T8 M1 TP7 CP5 CP3 CP1 CPz CP2 CP4 CP6 TP8 M2 "
    "P7 P5 P3 P1 Pz P2 P4 P6 P8 PO7 PO5 PO3 POz PO4 PO6 PO8 CB1 O1 Oz O2 CB2"
)
_SHAPE = (64, 1500, 40)
# Five rows of eight. A column adds 1 Hz and a row 0.2 Hz, and each adds a quarter of a cycle.
_LABELS = [
    f"{8 + column + row / 5:g}Hz/{90 * (row + column) % 360}" for row in range(5) for column in range(8)
]


def read(path: Path, options: ReadOptions) -> Recording:
    epochs = _epochs(path)
    selection = Selection([Channel(name, "eeg", "uV") for name in _CHANNELS.split()], options, path)
    samples = epochs[selection.rows].transpose(0, 3, 2, 1).astype(np.float32, order="C")
    values = samples.reshape(len(samples), -1)
    starts = range(0, values.shape[1], _SHAPE[1])
    events = tuple(
        Event(start / _RATE + _CUE_S, _FLICKER_S, _LABELS[number % len(_LABELS)])
        for number, start in enumerate(starts)
    )
    return selection.recording(values, _RATE, events, starts[1:])


def _epochs(path: Path) -> np.ndarray:
    with path.open("rb") as file:
        try:
            epochs = np.asarray(loadmat(file, variable_names=["data"]).get("data", ()))
        except NotImplementedError:
            raise BciError(f"{path} is a MATLAB 7.3 file; save it again with -v7") from None
        except (MatReadError, OSError, LookupError, TypeError, ValueError, zlib.error):
            raise BciError(f"{path} is truncated, or is no MATLAB file; copy it again") from None
    if epochs.shape[:3] != _SHAPE or epochs.ndim > 4 or epochs.dtype.kind not in "fi":
        raise BciError(
            f'{path} is not of the Tsinghua Benchmark, whose "data" is 64 × 1500 × 40 × blocks; '
            "export other MATLAB files as EDF or CSV"
        )
    # MATLAB drops a last dimension of 1.
    return epochs if epochs.ndim == 4 else epochs[..., None]
