"""XDF, as LabRecorder writes it: EEG, EMG and markers join on the samples of the fastest stream."""

import logging
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bci_acquisition.files import xdf_streams
from bci_acquisition.files.events import annotations_or_triggers, trigger_events
from bci_acquisition.files.options import ReadOptions
from bci_acquisition.files.selection import OTHER, SIGNALS, TRIGGER, Channel, Selection, kind_of
from bci_acquisition.files.table import plain_label
from bci_acquisition.files.timing import dejittered, resampled, stamp_gaps
from bci_acquisition.files.xdf_streams import Stream
from bci_core.errors import BciError
from bci_core.limits import check_length
from bci_core.messages import Event
from bci_core.recording import Recording

log = logging.getLogger("bci.files")

_MARKER_TYPES = ("marker", "event", "trig", "stim")
_SIGNAL_TYPES = ("eeg", "emg", "exg")


@dataclass(frozen=True)
class _Clock:
    """When each sample of a stream was taken, by the recorder's clock."""

    stamps: NDArray[np.float64]
    seams: list[int]
    rate: float

    @classmethod
    def of(cls, loaded: dict[str, Any], rate: float) -> "_Clock":
        stamps = loaded["time_stamps"]
        resets = [first for first, _ in loaded["info"]["clock_segments"] if 0 < first < len(stamps)]
        seams = sorted({*resets, *stamp_gaps(stamps)})
        return cls(dejittered(stamps, seams, rate), seams, rate)

    def positions(self, times: NDArray[np.float64]) -> NDArray[np.float64]:
        """Where the times fall among the samples; NaN in a gap or beyond either end."""
        positions = np.full(len(times), np.nan)
        order = np.argsort(times, kind="stable")
        ordered = times[order]
        for start, stop in zip([0, *self.seams], [*self.seams, len(self.stamps)], strict=True):
            edges = np.append(self.stamps[start:stop], self.stamps[stop - 1] + 1 / self.rate)
            inside = order[slice(*np.searchsorted(ordered, (edges[0] - 1 / self.rate, edges[-1] + 1e-6)))]
            positions[inside] = np.interp(times[inside], edges, np.arange(start, stop + 1))
        return positions


def read(path: Path, options: ReadOptions) -> Recording:
    with xdf_streams.opened(path) as (file, streams):
        signals = _signal_streams(streams, options, path)
        markers = [stream for stream in streams if stream.samples and _holds_markers(stream)]
        places = [(stream, column) for stream in signals for column in range(len(stream.channels))]
        channels = _channels(signals, path)
        selection = Selection(channels, options, path)
        rows = selection.rows + selection.triggers
        check_length(path, len(rows), max(stream.samples for stream in signals))
        values = np.empty((len(rows), max(stream.samples for stream in signals)), np.float32)
        targets: dict[int, list[tuple[int, NDArray[Any]]]] = {stream.number: [] for stream in signals}
        for row, target in zip(rows, values, strict=True):
            targets[places[row][0].number].append((places[row][1], target))
        loaded = xdf_streams.load(file, signals + markers, targets, path)
    owners = [places[row][0] for row in rows]
    clocks = {stream.number: _Clock.of(loaded[stream.number], stream.rate) for stream in signals}
    main = max(owners[: len(selection.rows)], key=lambda stream: stream.rate)
    signal_rows = values[: len(selection.rows)]
    clock = _join(signal_rows, owners, clocks, main, path)
    _check_rate(clock, main, path)

    triggers = {}
    for row, codes in zip(selection.triggers, values[len(selection.rows) :], strict=True):
        stamps = clocks[places[row][0].number].stamps
        pulses = trigger_events(codes[: len(stamps)], rate=1.0)
        triggers[channels[row].name] = _placed([(stamps[int(p.onset)], p.label) for p in pulses], clock, path)
    annotations = _placed(
        [marker for stream in markers for marker in _markers(loaded[stream.number])], clock, path
    )
    return Recording(
        selection.info(main.rate, main.name),
        selection.to_microvolts(signal_rows[:, : len(clock.stamps)]),
        annotations_or_triggers(annotations, triggers, options, path),
        tuple(clock.seams),
    )


def _holds_markers(stream: Stream) -> bool:
    named = any(word in stream.type.casefold() for word in _MARKER_TYPES)
    return (named and not stream.rate) or (stream.is_text and (named or not stream.rate))


def _signal_streams(streams: list[Stream], options: ReadOptions, path: Path) -> list[Stream]:
    regular = [stream for stream in streams if stream.samples and stream.rate > 0 and not stream.is_text]
    if not regular:
        raise BciError(f"{path} holds no signal: no stream has both samples and a rate")
    listing = "; ".join(map(str, regular))
    chosen = {}
    for wanted in options.streams:
        found = [
            stream for stream in regular if wanted.casefold() in (str(stream.number), stream.name.casefold())
        ]
        if len(found) != 1:
            raise BciError(
                f'{path}: {len(found)} streams match "{wanted}"; give --streams a number of {listing}'
            )
        chosen[found[0].number] = found[0]
    if chosen:
        return list(chosen.values())
    typed = [stream for stream in regular if stream.type.casefold() in _SIGNAL_TYPES]
    if len({stream.type.casefold() for stream in typed}) < len(typed) or (not typed and len(regular) > 1):
        raise BciError(f"{path} has several signal streams; choose with --streams from {listing}")
    return typed or regular


def _channels(streams: list[Stream], path: Path) -> list[Channel]:
    channels: list[Channel] = []
    for stream in streams:
        described = [_channel(*channel, stream) for channel in stream.channels]
        if not any(kind_of(channel) in SIGNALS for channel in described):
            described = [Channel(channel.name, unit=channel.unit) for channel in described]
        if stream.type.casefold() not in _SIGNAL_TYPES:
            log.warning("%s: stream %s is not typed as EEG or EMG, but is read as such", path, stream)
        channels += described
    return channels


def _channel(label: str, declared: str, unit: str, stream: Stream) -> Channel:
    declared = declared.casefold()
    if any(word in declared for word in _MARKER_TYPES):
        return Channel(label, TRIGGER)
    if declared and declared not in _SIGNAL_TYPES:
        return Channel(label, OTHER, unit)
    is_emg = "emg" in (declared, stream.type.casefold()) and kind_of(Channel(label)) in SIGNALS
    return Channel(label, "emg" if is_emg else "", unit)


def _join(
    values: NDArray[np.float32], owners: list[Stream], clocks: dict[int, _Clock], main: Stream, path: Path
) -> _Clock:
    """Bring every row, in place, to those samples of `main` at which all streams have data."""
    clock = clocks[main.number]
    others = {stream.number for stream in owners[: len(values)]} - {main.number}
    if not others:
        return clock
    positions = {number: clocks[number].positions(clock.stamps) for number in others}
    kept = np.flatnonzero(np.isfinite(sum(positions.values())))
    if not kept.size:
        raise BciError(f"{path}: its signal streams do not overlap in time; choose one with --streams")
    if lost := len(clock.stamps) - len(kept):
        log.warning(
            "%s: left out %.2f s in which not all signal streams have samples", path, lost / main.rate
        )
    for row, stream in zip(values, owners, strict=False):
        own = row[: len(clocks[stream.number].stamps)]
        row[: len(kept)] = own[kept] if stream is main else resampled(own, positions[stream.number][kept])
    breaks = (np.diff(kept) > 1) | (np.diff(np.searchsorted(clock.seams, kept, "right")) > 0)
    for number in others:
        breaks |= np.diff(np.searchsorted(clocks[number].seams, positions[number][kept], "right")) != 0
    return _Clock(clock.stamps[kept], (np.flatnonzero(breaks) + 1).tolist(), main.rate)


def _check_rate(clock: _Clock, stream: Stream, path: Path) -> None:
    period = float(np.median(np.diff(clock.stamps))) if len(clock.stamps) > 1 else 0.0
    if period > 0 and abs(period * stream.rate - 1) > 0.01:
        log.warning("%s: stream %s delivered %.1f samples a second", path, stream, 1 / period)


def _markers(loaded: dict[str, Any]) -> list[tuple[float, str]]:
    labels = (
        "/".join(filter(None, (plain_label(str(value)) for value in row))) for row in loaded["time_series"]
    )
    return list(zip(loaded["time_stamps"], labels, strict=True))


def _placed(markers: list[tuple[float, str]], clock: _Clock, path: Path) -> list[Event]:
    onsets = clock.positions(np.array([stamp for stamp, _ in markers])) / clock.rate
    if outside := int(np.isnan(onsets).sum()):
        log.warning("%s: markers left out for lying where there are no samples: %d", path, outside)
    return [
        Event(round(onset, 9), 0.0, label)
        for onset, (_, label) in zip(onsets.tolist(), markers, strict=True)
        if label and not np.isnan(onset)
    ]
