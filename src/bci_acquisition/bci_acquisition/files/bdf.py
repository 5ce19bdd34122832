"""Writing BDF+: 24 bits over each channel's own range."""

import logging
import math
import re
from pathlib import Path

import numpy as np

from bci_acquisition.files.edf import BDF_MARK, EQUIPMENT, FIELD_WIDTHS
from bci_acquisition.files.events import SKIP, with_seams
from bci_core.errors import BciError
from bci_core.messages import Event
from bci_core.recording import Recording

log = logging.getLogger("bci.files")

_TOP = 2**23 - 1
_BLOCK_VALUES = 1 << 18


def write(recording: Recording, path: Path) -> None:
    rate = recording.info.rate
    size, seconds = _record_length(recording.samples, rate)
    count = math.ceil(recording.samples / size)
    events = with_seams(recording)
    if any(event.kind != "cue" for event in events):
        log.warning("BDF cannot tell cues from stimuli and triggers; FIF, CSV and bags can")
    if filler := count * size - recording.samples:
        events.append(Event(recording.samples / rate, filler / rate, SKIP))
    notes = _annotation_records(events, count, float(seconds))
    limits = np.array([_limits(recording, row) for row in range(len(recording.microvolts))])
    low, high = limits.astype(float).T[:, :, None]
    step = max(_BLOCK_VALUES // (size * len(low)), 1)
    with path.open("wb") as file:
        file.write(_header(recording, limits.tolist(), size, seconds, notes.shape))
        for first in range(0, count, step):
            texts = notes[first : first + step]
            values = recording.microvolts[:, first * size : (first + step) * size]
            values = np.pad(values, ((0, 0), (0, len(texts) * size - values.shape[1])), mode="edge")
            digits = np.rint((values - low) / (high - low) * 2 * _TOP - _TOP).astype("<i4", order="C")
            triples = digits.view(np.uint8).reshape(len(low), len(texts), size, 4)[..., :3]
            file.write(np.hstack([triples.swapaxes(0, 1).reshape(len(texts), -1), texts]).tobytes())


def _record_length(samples: int, rate: float) -> tuple[int, str]:
    """Samples and seconds of a record: exact in eight characters, with least to fill, and near a second."""

    def seconds(size: int) -> str:
        return f"{size / rate:.6f}"[:8].rstrip("0").rstrip(".")

    def badness(size: int) -> tuple[float, int, float]:
        return round(abs(float(seconds(size)) * rate / size - 1), 9), -samples % size, abs(size - rate)

    size = min(range(1, math.ceil(rate) + 10), key=badness)
    return size, seconds(size)


def _limits(recording: Recording, row: int) -> tuple[str, str]:
    values, name = recording.microvolts[row], recording.info.names[row]
    low, high = float(values.min()), float(values.max())
    if not -1e7 + 1 < low <= high < 1e8 - 1:
        raise BciError(f"BDF cannot hold the missing or huge values of channel {name}; write FIF or CSV")
    decimals = max(6 - len(str(int(max(-low, high)) + 1)), 0)
    scale = 10**decimals
    return (
        f"{math.floor(low * scale) / scale:.{decimals}f}",
        f"{(math.floor(high * scale) + 1) / scale:.{decimals}f}",
    )


def _annotation_records(events: list[Event], count: int, seconds: float) -> np.ndarray:
    """(records, bytes): each record's start, then the events that begin in it."""

    def decimal(value: float, sign: str = "") -> str:
        return f"{value:{sign}.9f}".rstrip("0").rstrip(".")

    texts = [f"{decimal(number * seconds, '+')}\x14\x14\0".encode() for number in range(count)]
    for event in events:
        label = re.sub(r"[\0\x14\x15]", " ", event.label)
        number = min(max(int(event.onset / seconds), 0), count - 1)
        texts[number] += f"{decimal(event.onset, '+')}\x15{decimal(event.duration)}\x14{label}\x14\0".encode()
    width = 3 * math.ceil(max(map(len, texts)) / 3)
    return np.array(texts, f"S{width}").view(np.uint8).reshape(count, width)


def _header(
    recording: Recording, limits: list[list[str]], size: int, seconds: str, notes_shape: tuple[int, ...]
) -> bytes:
    channels = []
    for name, kind, (low, high) in zip(recording.info.names, recording.info.kinds, limits, strict=True):
        full = f"{kind.upper()} {name.encode('unicode_escape').decode()}"
        if len(full) > FIELD_WIDTHS[1]:
            raise BciError(f"the name of channel {name} is too long for BDF; write FIF or CSV")
        channels.append((re.sub(r"[^ -~]", "_", name)[:16], full, "uV", low, high, -_TOP, _TOP, "", size, ""))
    channels.append(("BDF Annotations", "", "", "-1", "1", -_TOP - 1, _TOP, "", notes_shape[1] // 3, ""))
    fields: list[tuple[object, int]] = [
        ("X X X X", 80),
        (f"Startdate X X X {EQUIPMENT}{' synthetic' if recording.synthetic else ''}", 80),
        ("01.01.8500.00.00", 16),
        (256 * (len(channels) + 1), 8),
        ("BDF+C", 44),
        (notes_shape[0], 8),
        (seconds, 8),
        (len(channels), 4),
    ]
    fields += [(channel[field], width) for field, width in enumerate(FIELD_WIDTHS) for channel in channels]
    return BDF_MARK + "".join(str(value).ljust(width) for value, width in fields).encode("ascii")
