"""MNE's FIF files."""

import logging
import warnings
from collections import defaultdict
from dataclasses import replace
from pathlib import Path
from typing import Any

import mne
import numpy as np
from numpy.typing import NDArray

from bci_acquisition.files.events import annotations_or_triggers, trigger_events, with_seams
from bci_acquisition.files.options import ReadOptions
from bci_acquisition.files.selection import OTHER, TRIGGER, Channel, Selection
from bci_acquisition.units import microvolts_per
from bci_core.errors import BciError
from bci_core.limits import check_length
from bci_core.messages import Event
from bci_core.recording import Recording

log = logging.getLogger("bci.files")

_OWN = "bci-robot-suite/1"
_SYNTHETIC = f"{_OWN} synthetic"
_MICROVOLT = float(np.float32(1e-6))
"""As FIF stores a calibration. With this one, the stored numbers are our microvolts to the last bit."""
_BLOCK_VALUES = 1 << 18
_NOTHING = "&#000001;"
"""A reference that reads back as no character."""


def read(path: Path, options: ReadOptions) -> Recording:
    raw, complaints = _open(path)
    is_own = (raw.info["description"] or "").startswith(_OWN)
    return from_raw(raw, options, path, complaints, "uV" if is_own else "V", beside=True)


def from_raw(
    raw: Any,
    options: ReadOptions,
    path: Path,
    complaints: str = "",
    stored: str = "uV",
    beside: bool = False,
    annotations: list[Event] | None = None,
) -> Recording:
    """An `mne.Raw`, which messages call `path`. Its events are not yet settled.

    `stored` is the unit that the user's numbers were taken to have, and that `options.unit` replaces.
    """
    types = raw.get_channel_types()
    description = raw.info["description"] or ""
    # MNE's importers call EEG whatever they cannot place, so the name decides unless the file is ours.
    kinds = {"eeg": "eeg" if description.startswith(_OWN) else "", "emg": "emg", "stim": TRIGGER}
    spoilt = _spoilt_channels(raw)
    channels = [
        Channel(name, kinds.get(kind, OTHER), "uV", is_bad=name in {*raw.info["bads"], *spoilt})
        for name, kind in zip(raw.ch_names, types, strict=True)
    ]
    selection = Selection(channels, options.model_copy(update={"unit": ""}), path, beside)
    info = selection.info(float(str(np.float32(raw.info["sfreq"]))))
    check_length(path, len(selection.rows), raw.n_times)
    given, taken = (microvolts_per(unit or stored) or 1.0 for unit in (options.unit, stored))
    values = _samples(raw, selection.rows + selection.triggers, len(selection.rows), 1e6 * given / taken)
    if values.shape[1] < raw.n_times or "Invalid tag" in complaints:
        log.warning("%s is truncated; reading the intact first %.1f s", path, values.shape[1] / info.rate)
    if "Split raw file" in complaints:
        log.warning("%s continues in a file that is not beside it; reading this part alone", path)
    signals, codes = np.split(values, [len(selection.rows)])
    triggers = {
        raw.ch_names[row]: trigger_events(code, info.rate)
        for row, code in zip(selection.triggers, codes, strict=True)
    }
    if annotations is None:
        good = {raw.ch_names[row] for row in selection.rows if not channels[row].is_bad}
        annotations = [
            _event(annotation, raw.first_time, info.rate)
            for annotation in raw.annotations
            if not (marked := _marked_bad(annotation)) or marked & good
        ]
    events = annotations_or_triggers(annotations, triggers, options, path)
    return selection.recording(signals, info.rate, events, synthetic=description == _SYNTHETIC)


def _marked_bad(annotation: Any) -> set[str]:
    """The channels of a BAD annotation that is about some channels alone."""
    return (
        set(annotation.get("ch_names", ())) if annotation["description"].lower().startswith("bad") else set()
    )


def _spoilt_channels(raw: Any) -> set[str]:
    """Those marked bad for most of the recording. It costs less to lose them than all those trials."""
    seconds: dict[str, float] = defaultdict(float)
    for annotation in raw.annotations:
        for name in _marked_bad(annotation):
            seconds[name] += annotation["duration"]
    return {name for name, total in seconds.items() if total > raw.n_times / raw.info["sfreq"] / 2}


def _open(path: Path) -> tuple[Any, str]:
    """The file, and what MNE warned of."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        # MNE would also print them, on standard output.
        with mne.utils.catch_logging():
            try:
                raw = mne.io.read_raw_fif(path, on_split_missing="warn", verbose="warning")
                raw.get_channel_types()
            except (OSError, MemoryError):
                raise
            except Exception as error:  # Damage shows as any kind of error.
                raise BciError(
                    f"{path} is truncated, damaged or not a continuous FIF recording ({error})"
                ) from None
    return raw, " ".join(str(warning.message) for warning in caught)


def _samples(raw: Any, rows: list[int], in_volts: int, scale: float) -> NDArray[np.float32]:
    """These rows as far as they can be read, the first `in_volts` of them as microvolts."""
    values = np.empty((len(rows), raw.n_times), np.float32)
    done, step = 0, max(_BLOCK_VALUES // len(raw.ch_names), 1)
    while step and done < raw.n_times:
        try:
            block = raw.get_data(rows, done, min(done + step, raw.n_times), verbose="error")
        except (ValueError, RuntimeError, AssertionError, IndexError):
            step //= 2
            continue
        block[:in_volts] *= scale
        values[:, done : done + block.shape[1]] = block
        done += block.shape[1]
    return values[:, :done]


def _event(annotation: Any, first_time: float, rate: float) -> Event:
    extras = annotation.get("extras") or {}
    stored = float(annotation["onset"])
    noise = float(np.spacing(np.float32(abs(stored) + annotation["duration"])))

    def on_a_sample(seconds: float) -> float:
        """FIF keeps times in single precision, which moves them off their samples."""
        nearest = round(seconds * rate) / rate
        return nearest if abs(nearest - seconds) <= noise else seconds

    onset = on_a_sample(stored - float(first_time) + extras.get("onset_remainder", 0.0))
    duration = on_a_sample(float(annotation["duration"]))
    return Event(onset, duration, str(annotation["description"]), extras.get("event_kind", "cue"))


def as_raw(recording: Recording) -> Any:
    info = mne.create_info(list(recording.info.names), recording.info.rate, list(recording.info.kinds))
    info["description"] = _SYNTHETIC if recording.synthetic else _OWN
    for channel in info["chs"]:
        channel["cal"] = _MICROVOLT
    events = with_seams(recording)
    annotations = mne.Annotations(
        [event.onset for event in events],
        [event.duration for event in events],
        [event.label for event in events],
        extras=[
            {"event_kind": event.kind, "onset_remainder": event.onset - float(np.float32(event.onset))}
            for event in events
        ],
    )
    extras = [{"microvolts": recording.microvolts}]
    raw = _RawView(info, last_samps=[recording.samples - 1], raw_extras=extras, verbose="error")
    return raw.set_annotations(annotations, verbose="error")


class _RawView(mne.io.BaseRaw):
    """Gives MNE a block at a time, where `RawArray` would hold all samples again in double precision."""

    def _read_segment_file(
        self, data: Any, idx: Any, fi: int, start: int, stop: int, cals: Any, mult: Any
    ) -> None:
        block = self._raw_extras[fi]["microvolts"][idx, start:stop]
        np.multiply(block, _MICROVOLT, out=data, dtype=np.float64)


def write(recording: Recording, path: Path) -> None:
    # MNE insists on a suffix in lower case.
    plain = path.with_suffix(".fif")
    info = replace(recording.info, names=tuple(map(_stored_name, recording.info.names)))
    events = tuple(replace(event, label=_stored_text(event.label)) for event in recording.events)
    as_raw(replace(recording, info=info, events=events)).save(plain, verbose="error")
    plain.rename(path)


def _stored_text(text: str, highest: int = 0xFF) -> str:
    """FIF's text is Latin-1. MNE reads other characters from references, but only those of six digits."""
    return "".join(c if ord(c) <= highest and c not in "&{" else f"&#{ord(c):06d};" for c in text)


def _stored_name(name: str) -> str:
    """A channel's own record holds 15 ASCII characters. MNE stores a longer name as text beside it."""
    stored = _stored_text(name, highest=0x7F)
    return stored + _NOTHING if stored != name else name
