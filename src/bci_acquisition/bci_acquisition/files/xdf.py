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
from bci_acquisition.files.timing import dejittered, resampled, stamp_gaps, weighed_rate
from bci_acquisition.files.xdf_streams import Stream
from bci_acquisition.markers import MarkerLabels
from bci_acquisition.repeats import drop_samples, repeated
from bci_core.errors import BciError
from bci_core.limits import check_length
from bci_core.messages import Event
from bci_core.recording import Recording
from bci_core.text import printable

log = logging.getLogger("bci.files")

_MARKER_TYPES = ("marker", "event", "trig", "stim")
_SIGNAL_TYPES = ("eeg", "emg", "exg")
_OTHER_CLOCK_S = 600


@dataclass(frozen=True)
class _Clock:
    """When each sample of a stream was taken, by the recorder's clock."""

    stamps: NDArray[np.float64]
    seams: list[int]
    rate: float

    @classmethod
    def of(
        cls, stream: Stream, loaded: dict[str, Any], rows: list[NDArray[Any]], given: float | None, path: Path
    ) -> "_Clock":
        """Samples that came twice are dropped from the stream's `rows`, in place."""
        stamps, what = loaded["time_stamps"], f"{path}: stream {stream}"
        resets = [first for first, _ in loaded["info"]["clock_segments"] if 0 < first < len(stamps)]
        rows = [row[: len(stamps)] for row in rows]
        if (twice := repeated(stamps, rows)).any():
            log.warning("%s: dropped samples that repeat earlier stamps and values: %d", what, twice.sum())
            drop_samples(rows, twice)
            stamps, resets = stamps[~twice], [first - int(twice[:first].sum()) for first in resets]
        seams = sorted({*resets, *stamp_gaps(stamps, rate=given or stream.rate)} - {len(stamps)})
        rate = weighed_rate(stream.rate or None, given, stamps, seams, what)
        if rate is None:
            raise BciError(f"{what} tells no rate, and nor do its time stamps; give --rate")
        if not (stream.rate or given):
            log.warning("%s states no rate, and is read at the %g Hz of its time stamps", what, rate)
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
        markers = [s for s in streams if s.samples and _holds_markers(s) and s not in signals]
        if named := [
            stream for stream in streams if stream not in signals and stream.is_called(options.markers)
        ]:
            markers, options = named, options.model_copy(update={"markers": ""})
        if unused := [
            str(stream) for stream in streams if stream.samples and stream not in signals + markers
        ]:
            log.info("%s: left out stream %s; see --streams and --markers", path, "; ".join(unused))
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
    # Among streams that state no rate, the one with the most samples is the fastest.
    main = max(owners[: len(selection.rows)], key=lambda stream: (stream.rate or np.inf, stream.samples))
    clocks = {
        stream.number: _Clock.of(
            stream,
            loaded[stream.number],
            [row for _, row in targets[stream.number]],
            options.rate if stream is main else None,
            path,
        )
        for stream in signals
        if targets[stream.number]
    }
    signal_rows = values[: len(selection.rows)]
    clock = _join(signal_rows, owners, clocks, main, path)

    triggers = {}
    for row, codes in zip(selection.triggers, values[len(selection.rows) :], strict=True):
        stamps = clocks[places[row][0].number].stamps
        pulses = trigger_events(codes[: len(stamps)], rate=1.0)
        marks = [(stamps[int(pulse.onset)], pulse.label) for pulse in pulses]
        triggers[channels[row].name] = _placed(marks, clock, f"{path}: {printable(channels[row].name)}")
    told = [_placed(_markers(s, loaded[s.number]), clock, f"{path}: stream {s}") for s in markers]
    events = annotations_or_triggers(_each_once(told, clock.rate, path), triggers, options, path)
    return selection.recording(
        signal_rows[:, : len(clock.stamps)], clock.rate, events, clock.seams, main.name
    )


def _holds_markers(stream: Stream) -> bool:
    if stream.type.casefold() in _SIGNAL_TYPES:
        return stream.is_text and not stream.rate
    named = any(word in f"{stream.type} {stream.name}".casefold() for word in _MARKER_TYPES)
    typed = any(word in stream.type.casefold() for word in _MARKER_TYPES)
    return typed or (named and len(stream.channels) == 1) or (stream.is_text and not stream.rate)


def _signal_streams(streams: list[Stream], options: ReadOptions, path: Path) -> list[Stream]:
    numeric = [stream for stream in streams if stream.samples and not stream.is_text]
    listing = "; ".join(map(str, numeric))
    chosen = {}
    for wanted in options.streams:
        found = [stream for stream in numeric if stream.is_called(wanted)]
        if len(found) != 1:
            raise BciError(
                f'{path}: {len(found)} streams match "{wanted}"; give --streams a number of {listing}'
            )
        chosen[found[0].number] = found[0]
    if chosen:
        return list(chosen.values())
    possible = [stream for stream in numeric if not _holds_markers(stream)]
    if not possible:
        raise BciError(f"{path} holds no signal: no stream has samples other than markers")
    typed = [stream for stream in possible if stream.type.casefold() in _SIGNAL_TYPES]
    # A stream without a rate counts only for want of one that has it.
    typed, possible = ([s for s in group if s.rate > 0] or group for group in (typed, possible))
    if len({stream.type.casefold() for stream in typed}) < len(typed) or (not typed and len(possible) > 1):
        raise BciError(f"{path} has several signal streams; choose with --streams from {listing}")
    return typed or possible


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
    is_emg = "emg" in (declared, stream.type.casefold()) and kind_of(Channel(label, unit=unit)) in SIGNALS
    return Channel(label, "emg" if is_emg else "", unit, is_guess=True)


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
        raise BciError(
            f"{path}: its signal streams are on different clocks, or do not overlap; see --streams"
        )
    if lost := len(clock.stamps) - len(kept):
        log.warning(
            "%s: left out %.2f s in which not all signal streams have samples", path, lost / clock.rate
        )
    for row, stream in zip(values, owners, strict=False):
        own = row[: len(clocks[stream.number].stamps)]
        row[: len(kept)] = own[kept] if stream is main else resampled(own, positions[stream.number][kept])
    breaks = (np.diff(kept) > 1) | (np.diff(np.searchsorted(clock.seams, kept, "right")) > 0)
    for number in others:
        breaks |= np.diff(np.searchsorted(clocks[number].seams, positions[number][kept], "right")) != 0
    return _Clock(clock.stamps[kept], (np.flatnonzero(breaks) + 1).tolist(), clock.rate)


def _markers(stream: Stream, loaded: dict[str, Any]) -> list[tuple[float, str]]:
    stamps, rows, labels = loaded["time_stamps"], loaded["time_series"], MarkerLabels(stream.rate > 0)
    marks = ((stamp, labels.of(row)) for stamp, row in zip(stamps, rows, strict=True))
    return [(stamp, plain_label(label)) for stamp, label in marks if label]


def _placed(markers: list[tuple[float, str]], clock: _Clock, what: str) -> list[Event]:
    stamps = np.array([stamp for stamp, _ in markers])
    onsets = clock.positions(stamps) / clock.rate
    if outside := int(np.isnan(onsets).sum()):
        apart = max(stamps.min() - clock.stamps.max(), clock.stamps.min() - stamps.max())
        if apart > _OTHER_CLOCK_S:
            log.warning(
                "%s and the signal are on different clocks, %.0f s apart, so its %d markers are left out; "
                "stamp both with LSL's clock, or give --events",
                what,
                apart,
                outside,
            )
        else:
            log.warning("%s: markers left out for lying where there are no samples: %d", what, outside)
    return [
        Event(round(onset, 9), 0.0, label)
        for onset, (_, label) in zip(onsets.tolist(), markers, strict=True)
        if not np.isnan(onset)
    ]


def _each_once(streams: list[list[Event]], rate: float, path: Path) -> list[Event]:
    """A marker that an earlier stream has at the same sample, or the next, is that marker again."""
    events: list[Event] = []
    for stream in streams:
        known = {(event.label, round(event.onset * rate) + near) for event in events for near in (-1, 0, 1)}
        events += [event for event in stream if (event.label, round(event.onset * rate)) not in known]
    if twice := sum(map(len, streams)) - len(events):
        log.warning("%s: markers left out for repeating those of another stream: %d", path, twice)
    return events
