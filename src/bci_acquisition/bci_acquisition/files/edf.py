"""EDF, EDF+, BDF and BDF+ (Kemp and Olivan 2003), also discontinuous ones."""

import logging
import re
from bisect import bisect_right
from pathlib import Path
from typing import BinaryIO

import numpy as np

from bci_acquisition.files.events import SKIP, annotations_or_triggers
from bci_acquisition.files.options import ReadOptions
from bci_acquisition.files.records import INT24, ChannelEncoding, Records, header_text
from bci_acquisition.files.selection import OTHER, SIGNALS, USED, Channel, Selection
from bci_core.errors import BciError
from bci_core.messages import Event
from bci_core.recording import Recording

log = logging.getLogger("bci.files")

FIELD_WIDTHS = (16, 80, 8, 8, 8, 8, 8, 80, 8, 32)
"""Label, transducer, unit, physical and digital minimum and maximum, filters, samples a record, reserved."""
BDF_MARK = b"\xffBIOSEMI"
EQUIPMENT = "bci-robot-suite/1"
"""Marks our own files, in which the transducer is the channel's kind and its full name."""

_ANNOTATIONS = ("EDF Annotations", "BDF Annotations")
_TYPED_LABEL = re.compile(r"(EEG|EMG|ECG|EOG|ERG|MEG|MCG|Temp|Resp|SaO2|Light|Sound) +(\S.*)")
_ANNOTATION = re.compile(rb"([+-]\d+\.?\d*)(?:\x15(\d+\.?\d*))?\x14([^\0]*)")
_NEW_EPOCH = 1 << 16


def read(path: Path, options: ReadOptions) -> Recording:
    with path.open("rb") as file:
        head = file.read(256)
        if not head.startswith((b"0", BDF_MARK)):
            raise BciError(f"{path} is not an EDF or BDF file; check its suffix")
        remarks = header_text(head[88:168])
        try:
            channels, records = _header(path, head, file, own=EQUIPMENT in remarks)
        except (ValueError, OverflowError):
            raise BciError(f"{path} is truncated or damaged within its header") from None
    if records.surplus:
        log.warning("%s: %d records after the end that its header gives are not read", path, records.surplus)
    selection = Selection(channels, options, path)
    info = selection.info(records.rate(*selection.rows))
    values = records.physical(selection.rows)
    rows = [row for row, channel in enumerate(channels) if channel.name in _ANNOTATIONS]
    annotations, seams = _annotations(records, rows, info.rate, discontinuous=head[195:197] == b"+D")
    for row, channel in enumerate(channels):
        if channel.name == "Status" and records.tracks[row].dtype == INT24:
            seams += _pauses(records, row, info.rate)
    for event in annotations:
        # Writers fill up the last record, and say so.
        if event.label == SKIP and (event.onset + event.duration) * info.rate > values.shape[1] - 1:
            values = values[:, : max(round(event.onset * info.rate), 0)]
    triggers = {channels[row].name: records.triggers(row) for row in selection.triggers}
    events = annotations_or_triggers(annotations, triggers, options, path)
    return selection.recording(
        values, info.rate, events, seams, synthetic=f"{EQUIPMENT} synthetic" in remarks
    )


def _header(path: Path, head: bytes, file: BinaryIO, own: bool) -> tuple[list[Channel], Records]:
    count = int(_number(head[252:256]))
    fields = [[file.read(width) for _ in range(count)] for width in FIELD_WIDTHS]
    channels, tracks = [], []
    for label, transducer, unit, *limits, _, samples, _ in zip(*fields, strict=True):
        channels.append(_channel(header_text(label), header_text(transducer), header_text(unit), own))
        low, high, digital_low, digital_high = map(_number, limits)
        dtype = INT24 if head.startswith(BDF_MARK) else "<i2"
        tracks.append(ChannelEncoding(int(_number(samples)), dtype, (low, high), (digital_low, digital_high)))
    return channels, Records(
        path, 256 * (count + 1), tracks, int(_number(head[236:244])), _number(head[244:252])
    )


def _number(field: bytes) -> float:
    return float(header_text(field).replace(",", "."))


def _channel(label: str, transducer: str, unit: str, own: bool) -> Channel:
    if label in _ANNOTATIONS:
        return Channel(label, USED)
    if own:
        kind, _, name = transducer.partition(" ")
        return Channel(name.encode("ascii", "replace").decode("unicode_escape") or label, kind.lower(), unit)
    if typed := _TYPED_LABEL.fullmatch(label):
        kind = typed[1].lower()
        # "EEG 001" and "EMG 1" are names, whereas the type of "EEG Fpz-Cz" would keep it from matching.
        name = typed[2] if kind == "eeg" and not typed[2].isdigit() else label
        return Channel(name, "" if kind == "eeg" else kind if kind in SIGNALS else OTHER, unit)
    return Channel(label, "emg" if re.search(r"\bEMG\b", transducer) else "", unit)


def _annotations(
    records: Records, rows: list[int], rate: float, discontinuous: bool
) -> tuple[list[Event], list[int]]:
    """The annotations, timed by samples, and the seams between records that do not follow each other."""
    if not rows:
        return [], []
    found: list[tuple[float, float, str]] = []
    clocks: list[float] = []
    firsts: list[float] = []
    """The time of each piece's first record: by the file's clock, and counted in records."""
    for first, block in records.blocks():
        for number, texts in enumerate(zip(*(records.part(block, row) for row in rows), strict=True), first):
            lists = _ANNOTATION.findall(b"\0".join(text.tobytes() for text in texts))
            elapsed = number * records.seconds
            clock = float(lists[0][0]) if lists and lists[0][2].startswith(b"\x14") else None
            if not clocks:
                clocks, firsts = [clock or 0.0], [0.0]
            elif (
                discontinuous
                and clock is not None
                and abs(clock - clocks[-1] - elapsed + firsts[-1]) > 0.5 / rate
            ):
                clocks.append(clock)
                firsts.append(elapsed)
            for onset, duration, labels in lists:
                named = filter(None, map(header_text, labels.split(b"\x14")))
                found += [(float(onset), float(duration or 0), label) for label in named]
    events = []
    for onset, duration, label in found:
        piece = max(bisect_right(clocks, onset) - 1, 0)
        onset += firsts[piece] - clocks[piece]
        if piece + 1 < len(firsts) and onset > firsts[piece + 1]:
            onset, duration = firsts[piece + 1], max(duration - (onset - firsts[piece + 1]), 0.0)
        events.append(Event(onset, duration, label))
    return events, [round(elapsed * rate) for elapsed in firsts[1:]]


def _pauses(records: Records, row: int, rate: float) -> list[int]:
    """BioSemi raises a bit of Status when recording goes on after a pause."""
    raised = (records.digits(row) & _NEW_EPOCH) > 0
    return [
        round((sample + 1) * rate / records.rate(row)) for sample in np.flatnonzero(raised[1:] > raised[:-1])
    ]
