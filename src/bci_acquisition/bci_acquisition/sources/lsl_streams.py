"""Finding LSL streams, choosing among them, and reading their descriptions."""

import logging
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import pylsl

from bci_acquisition.sources import Trouble
from bci_acquisition.sources.layout import Channel
from bci_acquisition.sources.presets import complete
from bci_acquisition.sources.settings import AcquisitionSettings

log = logging.getLogger("bci.acquisition")


class Stream:
    """A stream in sight."""

    def __init__(self, info: pylsl.StreamInfo) -> None:
        self.info = info
        self.name, self.type, self.host, self.uid = map(
            _text, (info.name, info.type, info.hostname, info.uid)
        )
        self.rate: float = info.nominal_srate()
        self.channel_count: int = info.channel_count()
        self.is_numeric: bool = info.channel_format() != pylsl.cf_string
        self.carries_signal: bool = self.rate > 0 and self.is_numeric

    def is_among(self, names_or_types: Sequence[str]) -> bool:
        return self.name in names_or_types or self.type.casefold() in map(str.casefold, names_or_types)

    def __str__(self) -> str:
        return f'"{self.name}" ({self.type}, {self.channel_count} channels, {self.rate:g} Hz, on {self.host})'


@dataclass(frozen=True)
class StreamQuery:
    """One signal stream to connect to."""

    text: str
    fits: Callable[[Stream], bool]


def same_as(known: Stream) -> StreamQuery:
    return StreamQuery(
        f'named "{known.name}"', lambda stream: (stream.name, stream.type) == (known.name, known.type)
    )


def wishes(settings: AcquisitionSettings) -> list[StreamQuery]:
    """The main stream, then the extra ones."""
    name, extras = settings.stream, settings.extra_streams
    types = [settings.stream_type] if settings.stream_type else [] if name else ["EEG", "EMG"]

    def fits(stream: Stream) -> bool:
        if types and stream.type.casefold() not in map(str.casefold, types):
            return False
        return stream.name == name if name else not stream.is_among(extras)

    def extra(word: str) -> StreamQuery:
        text = f'with the name or type "{word}"'
        return StreamQuery(text, lambda stream: stream.is_among([word]) and not fits(stream))

    conditions = [f'named "{name}"' if name else "", f"of type {' or '.join(types)}" if types else ""]
    return [StreamQuery(" and ".join(text for text in conditions if text), fits), *map(extra, extras)]


def choose(
    wanted: Sequence[StreamQuery], visible: Sequence[Stream], rate: float = 0.0
) -> list[Stream] | Trouble:
    """The one stream for each wish, or why there is not exactly one. `rate` is the user's, for the first."""
    chosen: list[Stream] = []
    for wish in wanted:
        fitting = [stream for stream in visible if wish.fits(stream)]
        usable = [
            stream
            for stream in fitting
            if stream.carries_signal or (rate and not chosen and stream.is_numeric)
        ]
        if len(usable) > 1:
            alike = len({stream.name for stream in usable}) == 1
            advice = "close or rename all but one" if alike else "choose one by its name"
            return Trouble(f"refusing {len(usable)} LSL streams {wish.text}: {listing(usable)}; {advice}")
        if fitting and not usable:
            advice = "; if it has one, set rate" * any(stream.is_numeric for stream in fitting)
            return Trouble(f"{listing(fitting)} is not a signal: it needs numbers at a regular rate{advice}")
        if not usable:
            return Trouble(f"waiting for an LSL stream {wish.text}; in sight: {listing(visible) or 'none'}")
        chosen += usable
    if len({stream.uid for stream in chosen}) < len(chosen):
        return Trouble(f"extra_streams asks for one stream twice: {listing(chosen)}")
    return chosen


def listing(streams: Sequence[Stream]) -> str:
    return ", ".join(sorted(map(str, streams)))


def channels_of(stream: Stream, described: pylsl.StreamInfo) -> list[Channel]:
    """From the stream's full description, which an inlet fetches."""
    found = []
    element = described.desc().child("channels").child("channel")
    while not element.empty():
        found.append([_text(partial(element.child_value, key)).strip() for key in ("label", "type", "unit")])
        element = element.next_sibling("channel")
    if found and len(found) != stream.channel_count:
        log.warning("%s describes %d channels; taking them in order, as in an XDF file", stream, len(found))
    found = (found + [["", "", ""]] * stream.channel_count)[: stream.channel_count]
    usual_type = "emg" if stream.is_among(["EMG"]) else ""
    return complete(stream.name, [Channel(name, kind or usual_type, unit) for name, kind, unit in found])


def _text(get: Callable[[], str]) -> str:
    try:
        return get()
    except UnicodeDecodeError as error:
        # Windows programs may write µ, or the computer's name, in their own code page.
        return error.object.decode("latin-1")
