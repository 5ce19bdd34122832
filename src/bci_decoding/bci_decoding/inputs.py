"""What the Python API takes, as recordings. The only part of this package that uses `bci_acquisition`."""

import logging
import os
from collections.abc import Mapping, Sequence
from itertools import groupby
from pathlib import Path
from typing import Any, TypeAlias

import mne
import numpy as np
from numpy.typing import ArrayLike, NDArray

from bci_acquisition.files import fif, read_recording
from bci_acquisition.files.events import SEAM, for_the_file, settle_events
from bci_acquisition.files.options import AS_SAVED, ReadOptions
from bci_acquisition.units import microvolts_per
from bci_core.errors import BciError
from bci_core.recording import Recording

log = logging.getLogger("bci.files")

Signals: TypeAlias = (
    "str | os.PathLike[str] | mne.io.BaseRaw | mne.BaseEpochs | Recording | NDArray[Any] "
    "| tuple[NDArray[Any], ArrayLike]"
)
"""An array is (channels, samples) or (trials, channels, samples), in volts. `(x, y)` gives it labels."""

Data: TypeAlias = "Signals | Sequence[Signals]"

READING = frozenset({*ReadOptions.model_fields, "ch_names"})
"""The keywords that say how to read: the flags of the commands, and the names of an array's channels."""

_UNLABELLED = "trial"
_MOST_SPREAD_V = 0.1
_LARGEST_V = 1e3


def recordings_of(data: Data, reading: Mapping[str, Any], like: Any = None) -> list[Recording]:
    """An array that is not described has the `rate` and `channels` of `like`, a model."""
    given = {key: value for key, value in reading.items() if value is not None}
    names = given.pop("ch_names", None)
    given |= {"events": os.fspath(given["events"])} if isinstance(given.get("events"), os.PathLike) else {}
    options = ReadOptions.parse(given, "keywords")
    items: Any = data if isinstance(data, list | tuple) and not _is_labelled(data) else [data]
    found = []
    for number, item in enumerate(items, 1):
        place = f" {number}" * (len(items) > 1)
        if isinstance(item, str | os.PathLike):
            found.append(read_recording(Path(item).expanduser(), options))
        elif isinstance(item, Recording):
            found.append(item if options == AS_SAVED else _read(fif.as_raw(item), options, item.name))
        elif isinstance(item, mne.io.BaseRaw):
            found.append(_from_mne(item, options, str(next(iter(item.filenames), None) or f"the Raw{place}")))
        elif isinstance(item, mne.BaseEpochs):
            found.append(_from_mne(_joined_epochs(item), options, str(item.filename or f"the Epochs{place}")))
        elif isinstance(item, np.ndarray) or _is_labelled(item):
            x, y = item if isinstance(item, tuple) else (item, None)
            found.append(_from_array(x, y, names, options, like, f"the array{place}"))
        else:
            raise BciError(
                f"cannot take signals from a {type(item).__name__}; give a path, an mne.Raw, "
                "mne.Epochs, a NumPy array, or (x, y) for an array with labels"
            )
    return found


def recording_of(data: Data, reading: Mapping[str, Any], like: Any = None) -> Recording:
    if len(found := recordings_of(data, reading, like)) != 1:
        raise BciError(f"give one recording at a time, not {len(found)}")
    return found[0]


def _is_labelled(item: object) -> bool:
    if not (isinstance(item, tuple) and len(item) == 2 and isinstance(item[0], np.ndarray)):
        return False
    return np.ndim(item[1]) == 1


def _read(raw: Any, options: ReadOptions, name: str, stored: str = "uV") -> Recording:
    recording = fif.from_raw(raw, for_the_file(Path(name), options, beside=False), Path(name), stored=stored)
    return settle_events(recording, Path(name), options, beside=False)


def _from_mne(raw: Any, options: ReadOptions, name: str) -> Recording:
    """MNE's objects are in volts, unless the user built one from other values and says so."""
    return _read(raw, options, name, stored="V")


def _joined_epochs(epochs: Any) -> Any:
    """A trial begins at its event. Any baseline before that is unlabelled."""
    x = epochs.get_data(verbose="error")
    if not len(x):
        raise BciError("the Epochs hold no epoch; see their drop_log")
    labels = {code: label for label, code in epochs.event_id.items()}
    lead = int((epochs.times < -1e-9).sum()) % len(epochs.times)
    return _joined(x, [labels[code] for code in epochs.events[:, 2]], epochs.info, lead)


def _joined(x: NDArray[Any], labels: Sequence[str], info: Any, lead: int = 0) -> Any:
    """Trials one after the other, with a seam between each two."""
    samples, rate = x.shape[2], info["sfreq"]
    marks = [(k * samples + lead, samples - lead, label) for k, label in enumerate(labels)]
    marks += [(k * samples, 0, SEAM) for k in range(1, len(x))]
    return _annotated(np.concatenate(x, axis=1), marks, info, rate)


def _annotated(volts: NDArray[Any], marks: Sequence[tuple[int, int, str]], info: Any, rate: float) -> Any:
    raw = mne.io.RawArray(volts, info, verbose="error")
    onsets, lengths, labels = ([mark[column] for mark in marks] for column in range(3))
    annotations = mne.Annotations(np.divide(onsets, rate), np.divide(lengths, rate), labels)
    return raw.set_annotations(annotations, verbose="error")


def _from_array(x: NDArray[Any], y: Any, names: Any, options: ReadOptions, like: Any, name: str) -> Recording:
    if x.ndim not in (2, 3) or not x.size or x.dtype.kind not in "iuf":
        raise BciError(
            f"{name} must hold numbers as (trials, channels, samples) or (channels, samples), "
            f"not {x.dtype} of shape {x.shape}"
        )
    if not (rate := options.rate or (like and like.rate)):
        raise BciError(f"{name} does not tell its rate; give rate=SAMPLES_A_SECOND")
    channels, samples = x.shape[-2:]
    if names is None:
        if channels > samples:
            raise BciError(f"{name} has {channels} channels of {samples} samples; put the samples last")
        names = like.channels if like else [f"ch{row + 1}" for row in range(channels)]
    names = [str(own) for own in names]
    if not channels == len(names) == len(set(names)):
        raise BciError(f"{name} has {channels} channels, not these {len(set(names))}: {', '.join(names)}")
    if y is not None and len(y) != (wanted := len(x) if x.ndim == 3 else samples):
        each = "trial" if x.ndim == 3 else "sample"
        raise BciError(f"{name} needs a label for each {each}: {wanted}, not {len(y)}")
    volts = np.multiply(x, (microvolts_per(options.unit) or 1e6) / 1e6, dtype=np.float64)
    _check_volts(volts, name)
    info = mne.create_info(names, rate, "eeg")
    if x.ndim == 3:
        raw = _joined(volts, [_UNLABELLED] * len(x) if y is None else [str(label) for label in y], info)
    else:
        marks, start = [], 0
        for label, run in groupby(() if y is None else y):
            length = sum(1 for _ in run)
            marks += [] if label is None or label == "" else [(start, length, str(label))]
            start += length
        raw = _annotated(volts, marks, info, rate)
    # Every row is a signal, whatever its name.
    whole = {"channels": options.channels or tuple(names), "unit": "uV"}
    return _read(raw, options.model_copy(update=whole), name)


def _check_volts(volts: NDArray[np.float64], name: str) -> None:
    rows = np.nan_to_num(volts, posinf=0, neginf=0)
    hint = 'look like microvolts, but are taken as volts, as in MNE; multiply them by 1e-6, or give unit="uV"'
    if np.quantile(np.abs(rows).max(axis=-1), 0.9) >= _LARGEST_V:
        raise BciError(f"the values of {name} {hint}")
    if np.median(rows.std(axis=-1)) > _MOST_SPREAD_V:
        log.warning(f"the values of {name} {hint}")
