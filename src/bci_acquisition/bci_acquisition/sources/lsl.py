"""Lab Streaming Layer: one or more signal streams, and marker streams, on this machine's clock."""

import time
from collections.abc import Callable, Generator, Sequence
from typing import Any, TypeVar

import numpy as np
import pylsl
from pylsl.util import LostError
from pylsl.util import TimeoutError as NoAnswer

from bci_acquisition.sources import Item, Items, Trouble
from bci_acquisition.sources.amplifier import Amplifier
from bci_acquisition.sources.layout import Channel, renamed
from bci_acquisition.sources.lsl_markers import Markers
from bci_acquisition.sources.lsl_streams import Stream, channels_of, choose, listing, same_as, wishes
from bci_acquisition.sources.merge import Merger
from bci_acquisition.sources.presets import marker_twin
from bci_acquisition.sources.settings import AcquisitionSettings
from bci_acquisition.values import FEWEST_SAMPLES
from bci_core.channels import is_auxiliary, is_electrode
from bci_core.messages import Signal
from bci_core.network import keep_lsl_local

T = TypeVar("T")

BUFFER_SECONDS = 30
SETTLE = 0.7
"""Seconds for which a choice must stand, so that a second matching stream has had time to answer."""
SILENCE = 1.0
"""Seconds without samples before that is said."""
PATIENCE = 5.0
"""Seconds without an answer before a stream is given up."""
_FIRST_LOOK_S = 0.3

_Read = tuple[Any, Any, float]
"""(channels, samples), their stamps, and when they arrived."""


def read(settings: AcquisitionSettings) -> Items:
    keep_lsl_local()
    receiver = _Receiver(settings)
    while True:
        streams = yield from receiver.find()
        try:
            yield from receiver.relay(streams)
        except LostError:
            yield Trouble(f"lost {listing(streams)}")
        except NoAnswer:
            yield Trouble(f"no answer from {listing(streams)}; a firewall may block its TCP or UDP port")


class _Inlet:
    def __init__(
        self, stream: Stream, inlet: pylsl.StreamInlet, amplifier: Amplifier, early: list[_Read]
    ) -> None:
        self.stream = stream
        self.amplifier = amplifier
        self.heard = time.monotonic()
        self._inlet = inlet
        self._early = early

    def pull(self, timeout: float) -> Sequence[Item]:
        reads, self._early = [*self._early, _read(self._inlet, timeout)], []
        if len(reads[-1][1]):
            self.heard = reads[-1][2]
        return [item for read in reads for item in self.amplifier.push(*read)]

    def synchronise(self) -> None:
        # On Linux, LSL's own clock is time.monotonic.
        self.amplifier.timeline.correction = self._inlet.time_correction(0.0)


class _Receiver:
    """What outlasts a connection."""

    def __init__(self, settings: AcquisitionSettings) -> None:
        self._settings = settings
        self._wishes = wishes(settings)
        self._rivals: set[str] = set()
        self._markers = Markers(settings.markers)
        self._resolver: pylsl.ContinuousResolver

    def find(self) -> Generator[Item, None, list[Stream]]:
        # A new resolver, because the last one would go on listing a stream that has just died.
        self._resolver = pylsl.ContinuousResolver()
        start = since = time.monotonic()
        candidates: list[str] = []
        while True:
            time.sleep(0.05)
            now = time.monotonic()
            visible = self._look()
            if rivals := [stream for stream in visible if stream.uid in self._rivals]:
                yield _ignoring(rivals)
            choice = choose(
                self._wishes, [stream for stream in visible if stream not in rivals], self._settings.rate
            )
            uids = [] if isinstance(choice, Trouble) else [stream.uid for stream in choice]
            if uids != candidates:
                candidates, since = uids, now
            if isinstance(choice, Trouble):
                yield choice if now - start > SETTLE else None
            elif now - since > SETTLE:
                return choice
            yield from [*self._markers.pull(now), None]

    def relay(self, streams: Sequence[Stream]) -> Items:
        inlets = yield from self._connect(streams)
        merger = Merger([inlet.amplifier.info for inlet in inlets])
        yield merger.info
        # Only one inlet can be waited on, so with several the wait must be short.
        timeout = 0.05 if len(inlets) == 1 else 0.005
        checked = 0.0
        while True:
            if (now := time.monotonic()) - checked > 0.5:
                checked = now
                yield from self._check(inlets, now)
            for number, inlet in enumerate(inlets):
                for item in inlet.pull(timeout if number == merger.leader else 0.0):
                    yield from merger.push(number, item) if isinstance(item, Signal) else [item]
            yield from self._markers.pull(now, inlets[0].amplifier.timeline.shift)
            yield None

    def _connect(self, streams: Sequence[Stream]) -> Generator[Item, None, list[_Inlet]]:
        # liblsl's own recovery would hide the break, and could pick another stream with the same source id.
        raw = [pylsl.StreamInlet(s.info, BUFFER_SECONDS, recover=False, as_numpy=True) for s in streams]
        described = []
        for stream, inlet in zip(streams, raw, strict=True):
            described.append(channels_of(stream, (yield from _patiently(inlet.info))))
            yield from _patiently(inlet.time_correction)
        if self._settings.names:
            described[0] = renamed(described[0], self._settings.names, streams[0].name)
        for inlet in raw:
            yield from _patiently(inlet.open_stream)
        early = yield from _first_reads(raw, described)
        inlets: list[_Inlet] = []
        for stream, inlet, channels, reads in zip(streams, raw, described, early, strict=True):
            settings = self._settings.model_copy(update={"rate": 0.0}) if inlets else self._settings
            first = np.hstack([values for values, _, _ in reads]) if reads else None
            amplifier = Amplifier(stream.name, channels, stream.rate, settings, first)
            if amplifier.layout.trigger is not None and (twin := marker_twin(stream.name)):
                self._markers.ignored.add(twin)
            inlets.append(_Inlet(stream, inlet, amplifier, reads))
        # Another stream of the same type may be another person's: only these names may come back.
        self._wishes = [same_as(stream) for stream in streams]
        return inlets

    def _check(self, inlets: Sequence[_Inlet], now: float) -> Items:
        visible = {stream.uid: stream for stream in self._look()}
        for inlet, wish in zip(inlets, self._wishes, strict=True):
            inlet.synchronise()
            own, name = inlet.stream.uid, inlet.stream.name
            rivals = [stream for uid, stream in visible.items() if uid != own and wish.fits(stream)]
            if now - inlet.heard > SILENCE:
                if own not in visible and now - inlet.heard > PATIENCE:
                    raise LostError
                yield Trouble(f'"{name}" is connected but sends nothing')
            elif rivals:
                # One that was there beside the stream is not that stream coming back.
                self._rivals |= {stream.uid for stream in rivals}
                yield _ignoring(rivals)

    def _look(self) -> list[Stream]:
        """The streams in sight. The marker streams among them are read from now on."""
        visible = [*map(Stream, self._resolver.results())]
        self._markers.follow(visible)
        return visible


def _read(inlet: pylsl.StreamInlet, timeout: float) -> _Read:
    values, stamps = inlet.pull_chunk(timeout, min_samples=1)
    return values.T, stamps, time.monotonic()


def _first_reads(
    inlets: Sequence[pylsl.StreamInlet], described: Sequence[Sequence[Channel]]
) -> Generator[None, None, list[list[_Read]]]:
    """Where a name leaves open what its channel is, the values must tell, before the signal is announced."""
    reads: list[list[_Read]] = [[] for _ in inlets]
    unclear = [
        own
        for own, channels in zip(reads, described, strict=True)
        if len(channels) > 1 and not all(is_electrode(c.name) or is_auxiliary(c.name) for c in channels)
    ]
    start = time.monotonic()
    while unclear and (waited := time.monotonic() - start) < 2 * SILENCE:
        if waited > _FIRST_LOOK_S and all(
            sum(len(read[1]) for read in own) >= FEWEST_SAMPLES for own in unclear
        ):
            break
        for own, inlet in zip(reads, inlets, strict=True):
            values, stamps, now = _read(inlet, 0.005)
            own += [(values.copy(), stamps.copy(), now)] if len(stamps) else []
        yield None
    return reads


def _ignoring(rivals: Sequence[Stream]) -> Trouble:
    return Trouble(f"ignoring a second stream of the same name, until it is restarted: {listing(rivals)}")


def _patiently(ask: Callable[[float], T]) -> Generator[None, None, T]:
    """Wait for an answer in short steps, between which the source can be stopped."""
    for _ in range(round(PATIENCE / 0.1)):
        try:
            return ask(0.1)
        except NoAnswer:
            yield None
    raise NoAnswer
