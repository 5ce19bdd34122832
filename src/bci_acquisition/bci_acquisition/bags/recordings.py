"""Bags as recordings: the signal, its channels and its events."""

import heapq
import logging
from array import array
from bisect import bisect_right
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from pathlib import Path

import numpy as np

from bci_acquisition.bags import codec
from bci_acquisition.bags.definitions import installed
from bci_acquisition.bags.metadata import Qos
from bci_acquisition.bags.reader import Bag, is_bag
from bci_acquisition.bags.writer import BagWriter
from bci_core.errors import BciError
from bci_core.limits import check_length
from bci_core.messages import Event, Signal, SignalInfo
from bci_core.recording import Recording

__all__ = ["SignalBag", "is_bag", "read_bag", "write_bag"]

log = logging.getLogger("bci.bags")

_START_S = 1000.0
"""The stamp of a converted recording's first sample. To ROS, a time of zero means that no clock runs."""
_MESSAGE_S = 0.02
_MESSAGES_A_FLUSH = 500
_MESSAGES_A_CHECK = 2000
_OFFERED = {
    SignalInfo: Qos(depth=1, durability="transient_local"),
    Signal: Qos(depth=500),
    Event: Qos(depth=100),
}


class _Timeline:
    """Where each stamp falls among the samples, which drift against the clock and leave out what was lost."""

    def __init__(self) -> None:
        self.stamps = array("d")
        self.edges = array("q", [0])
        """The first sample of each message, and the end."""
        self._runs = [0]
        """The messages at which the clock starts, or has jumped back."""

    def add(self, signal: Signal) -> None:
        if self.stamps and signal.stamp < self.stamps[-1]:
            self._runs.append(len(self.stamps))
        self.stamps.append(signal.stamp)
        self.edges.append(self.edges[-1] + signal.samples)

    def rate(self, seams: list[int]) -> float | None:
        """By the stamps of the messages that continue one another, if they span a second."""
        edges = np.asarray(self.edges)[:-1]
        joined = ~np.isin(edges[1:], seams)
        seconds = np.diff(self.stamps)[joined].sum()
        return float(np.diff(edges)[joined].sum() / seconds) if seconds > 1 else None

    def place(self, event: Event, messages_before: int, rate: float) -> Event:
        """The event timed from the first sample. Of equal stamps, that nearest to its arrival counts."""
        runs = list(zip(self._runs, [*self._runs[1:], len(self.stamps)], strict=True))

        def distance(run: tuple[int, int]) -> tuple[float, int]:
            first, stop = run
            end = self.stamps[stop - 1] + (self.edges[stop] - self.edges[stop - 1]) / rate
            nearest = bisect_right(self.stamps, event.onset, first, stop)
            return max(self.stamps[first] - event.onset, event.onset - end, 0), abs(nearest - messages_before)

        run = min(runs, key=distance)
        onset, end = (
            self._seconds(stamp, run, rate) for stamp in (event.onset, event.onset + event.duration)
        )
        return replace(event, onset=round(onset, 8), duration=round(end - onset, 8))

    def _seconds(self, stamp: float, run: tuple[int, int], rate: float) -> float:
        message = max(bisect_right(self.stamps, stamp, *run) - 1, run[0])
        seconds = self.edges[message] / rate + (stamp - self.stamps[message])
        if message + 1 < len(self.stamps):
            seconds = min(seconds, self.edges[message + 1] / rate)
        return max(seconds, self.edges[message] / rate) if message else seconds


def read_bag(path: Path) -> Recording:
    """The signal of a bag folder or file, with a seam wherever it does not continue."""
    bag = Bag(path)
    info, last = None, None
    samples, timeline = bytearray(), _Timeline()
    seams: list[int] = []
    events: list[tuple[Event, int]] = []
    for message in bag.messages(SignalInfo, Signal, Event):
        if isinstance(message, Event):
            events.append((message, len(timeline.stamps)))
        elif _changes_channels(message, info, last):
            log.warning("%s: the channels or the rate change partway; using the part before that", path)
            break
        elif isinstance(message, SignalInfo):
            info = message
        elif isinstance(message, Signal) and message.samples:
            if last and not message.continues(last):
                seams.append(timeline.edges[-1])
            samples += message.microvolts.tobytes(order="F")
            timeline.add(last := message)
            if len(timeline.stamps) % _MESSAGES_A_CHECK == 0:
                check_length(path, len(last.microvolts), timeline.edges[-1])
    if last is None:
        raise BciError(f"{path} holds no signal; record the topics signal and signal_info")
    if info is None or len(info.names) != len(last.microvolts):
        raise BciError(f"{path} does not name the signal's channels; record the topic signal_info too")
    if (stamped := timeline.rate(seams)) and abs(stamped / info.rate - 1) > 0.05:
        log.warning(
            "%s states %g Hz, but its time stamps say %.4g Hz; --rate decides", path, info.rate, stamped
        )
    placed = (timeline.place(event, before, info.rate) for event, before in events)
    return Recording(
        info,
        np.frombuffer(samples, np.float32).reshape(-1, len(info.names)).T,
        tuple(sorted(placed, key=lambda event: event.onset)),
        tuple(seams),
        name=str(path),
        synthetic=bag.synthetic,
    )


def _changes_channels(message: object, info: SignalInfo | None, last: Signal | None) -> bool:
    if last is None:
        return False
    if isinstance(message, SignalInfo):
        return info is not None and (message.names, message.rate) != (info.names, info.rate)
    return isinstance(message, Signal) and len(message.microvolts) != len(last.microvolts)


class SignalBag(BagWriter):
    """A new bag of a signal and its events, written without ROS."""

    def __init__(self, folder: Path, notes: Mapping[str, str]) -> None:
        self._definitions = {kind: installed(codec.type_name(kind)) for kind in _OFFERED}
        super().__init__(folder, notes)

    def add(self, value: Signal | SignalInfo | Event, stamp: float, arrival: float) -> None:
        topic, definition = f"/{codec.topic_name(type(value))}", self._definitions[type(value)]
        if topic not in self:
            self.add_topic(topic, definition, [_OFFERED[type(value)]])
        arrival_ns = round(arrival * 1e9)
        self.write(topic, codec.encode(definition, value, stamp), arrival_ns, arrival_ns)


def write_bag(recording: Recording, path: Path) -> None:
    """A new bag folder that plays like the recording's source."""
    bag = SignalBag(path, {"synthetic": str(recording.synthetic).lower()})
    for count, (seconds, stamp, value) in enumerate(_in_order_of_arrival(recording), start=1):
        bag.add(value, _START_S + stamp, _START_S + seconds)
        if count % _MESSAGES_A_FLUSH == 0:
            bag.flush()
    bag.close()


def _in_order_of_arrival(recording: Recording) -> Iterator[tuple[float, float, Signal | SignalInfo | Event]]:
    """Each message with the time at which a source would send it, and its stamp."""
    rate = recording.info.rate
    signals = recording.chunks(max(round(_MESSAGE_S * rate), 1))
    events = sorted(recording.events, key=lambda event: event.onset)
    sources: list[Iterable[tuple[float, float, Signal | SignalInfo | Event]]] = [
        [(0.0, 0.0, recording.info)],
        ((signal.stamp + signal.samples / rate, signal.stamp, signal) for signal in signals),
        ((min(max(event.onset, 0.0), recording.samples / rate), event.onset, event) for event in events),
    ]
    yield from heapq.merge(*sources, key=lambda entry: entry[0])
