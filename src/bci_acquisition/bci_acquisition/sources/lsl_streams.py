"""Finding LSL streams, choosing among them, and reading their descriptions."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TypeAlias

import pylsl

from bci_acquisition.sources import Trouble
from bci_acquisition.sources.layout import Channel
from bci_acquisition.sources.presets import complete
from bci_acquisition.sources.settings import AcquisitionSettings

Stream: TypeAlias = pylsl.StreamInfo


@dataclass(frozen=True)
class Wish:
    """One signal stream to connect to."""

    text: str
    fits: Callable[[Stream], bool]


def same_as(known: Stream) -> Wish:
    name, kind = known.name(), known.type()
    return Wish(f'named "{name}"', lambda stream: (stream.name(), stream.type()) == (name, kind))


def wishes(settings: AcquisitionSettings) -> list[Wish]:
    """The main stream, then the extra ones."""
    name, extras = settings.stream, settings.extra_streams
    types = [settings.stream_type] if settings.stream_type else [] if name else ["EEG", "EMG"]

    def fits(stream: Stream) -> bool:
        if types and stream.type().casefold() not in map(str.casefold, types):
            return False
        return stream.name() == name if name else not is_among(stream, extras)

    def extra(word: str) -> Wish:
        text = f'with the name or type "{word}"'
        return Wish(text, lambda stream: is_among(stream, [word]) and not fits(stream))

    conditions = [f'named "{name}"' if name else "", f"of type {' or '.join(types)}" if types else ""]
    return [Wish(" and ".join(text for text in conditions if text), fits), *map(extra, extras)]


def is_among(stream: Stream, names_or_types: Sequence[str]) -> bool:
    return stream.name() in names_or_types or stream.type().casefold() in map(str.casefold, names_or_types)


def carries_signal(stream: Stream) -> bool:
    return bool(stream.nominal_srate() > 0 and stream.channel_format() != pylsl.cf_string)


def choose(wanted: Sequence[Wish], visible: Sequence[Stream]) -> list[Stream] | Trouble:
    """The one stream for each wish, or why there is not exactly one."""
    chosen = []
    for wish in wanted:
        fitting = [stream for stream in visible if wish.fits(stream)]
        usable = [stream for stream in fitting if carries_signal(stream)]
        if len(usable) > 1:
            alike = len({stream.name() for stream in usable}) == 1
            advice = "close or rename all but one" if alike else "choose one by its name"
            return Trouble(f"refusing {len(usable)} LSL streams {wish.text}: {listing(usable)}; {advice}")
        if fitting and not usable:
            return Trouble(f"{listing(fitting)} is not a signal: it needs numbers at a regular rate")
        if not usable:
            return Trouble(f"waiting for an LSL stream {wish.text}; in sight: {listing(visible) or 'none'}")
        chosen += usable
    if len({stream.uid() for stream in chosen}) < len(chosen):
        return Trouble(f"extra_streams asks for one stream twice: {listing(chosen)}")
    return chosen


def listing(streams: Sequence[Stream]) -> str:
    return ", ".join(
        sorted(
            f'"{s.name()}" ({s.type()}, {s.channel_count()} channels, '
            f"{s.nominal_srate():g} Hz, on {s.hostname()})"
            for s in streams
        )
    )


def channels_of(described: Stream) -> list[Channel]:
    """From a stream's full description, which an inlet fetches."""
    found = []
    element = described.desc().child("channels").child("channel")
    while not element.empty():
        found.append([_text(element, key) for key in ("label", "type", "unit")])
        element = element.next_sibling("channel")
    if len(found) != described.channel_count():
        # There is no telling which channels the entries are about.
        found = [["", "", ""]] * described.channel_count()
    usual_type = "emg" if described.type().casefold() == "emg" else ""
    return complete(described.name(), [Channel(name, kind or usual_type, unit) for name, kind, unit in found])


def _text(element: pylsl.info.XMLElement, key: str) -> str:
    try:
        return str(element.child_value(key)).strip()
    except UnicodeDecodeError as error:
        # Windows programs write µ in their own code page.
        return error.object.decode("latin-1").strip()
