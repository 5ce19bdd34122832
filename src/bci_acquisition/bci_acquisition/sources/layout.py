"""Which of a device's channels are signals, what they are called, and their units."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

from bci_acquisition.sources.settings import AcquisitionSettings
from bci_acquisition.units import microvolts_per
from bci_core.channels import canonical, is_auxiliary, is_counter, is_muscle, is_trigger
from bci_core.errors import BciError

_SIGNAL_TYPES = ("", "eeg", "emg", "exg")
# Narrower than for files: a model trained on a bag needs every channel that was published into it.
_OTHER_SENSOR = re.compile(r"(right |left )?(aux|ecg|ekg)[ _-]?\d*")


@dataclass(frozen=True)
class Channel:
    """A channel as its device describes it; any part may be empty."""

    name: str
    type: str = ""
    unit: str = ""


@dataclass(frozen=True)
class Layout:
    """`rows` are the signals, with a name, a kind and microvolts per unit (None if unknown) for each."""

    rows: tuple[int, ...]
    names: tuple[str, ...]
    kinds: tuple[str, ...]
    scales: tuple[float | None, ...]
    left_out: tuple[str, ...]
    trigger: int | None
    counter: int | None


def lay_out(channels: Sequence[Channel], device: str, settings: AcquisitionSettings) -> Layout:
    """The device's own description, overruled by the user's `channels`, `emg` and `unit`."""
    labels = [channel.name.strip(" .\t\0") or f"ch{number}" for number, channel in enumerate(channels, 1)]
    channels = renamed(channels, labels, device)
    only, emg = ({canonical(name) for name in names} for names in (settings.channels, settings.emg))
    kinds = {}
    for row, channel in enumerate(channels):
        key = canonical(channel.name)
        if key in only if only else (key in emg or _is_signal(channel)):
            muscle = emg & {key, "all"} or channel.type.casefold() == "emg" or is_muscle(key)
            kinds[row] = "emg" if muscle else "eeg"
    others = {row: channel for row, channel in enumerate(channels) if row not in kinds}
    if not kinds:
        raise BciError(
            f"{device} has no EEG or EMG channel to publish; "
            f"set channels to some of {', '.join(channel.name for channel in channels)}"
        )
    return Layout(
        rows=tuple(kinds),
        names=tuple(channels[row].name for row in kinds),
        kinds=tuple(kinds.values()),
        scales=tuple(microvolts_per(settings.unit or channels[row].unit) for row in kinds),
        left_out=tuple(channel.name for channel in others.values()),
        trigger=next((row for row, c in others.items() if is_trigger(c.name) or is_trigger(c.type)), None),
        counter=next((row for row, c in others.items() if is_counter(c.name)), None),
    )


def renamed(channels: Sequence[Channel], names: Sequence[str], device: str) -> list[Channel]:
    if len(names) != len(channels):
        raise BciError(f"names lists {len(names)} channels, but {device} sends {len(channels)}")
    return [replace(channel, name=name) for channel, name in zip(channels, names, strict=True)]


def _is_signal(channel: Channel) -> bool:
    return (
        channel.type.strip().casefold() in _SIGNAL_TYPES
        and not is_auxiliary(channel.name)
        and not _OTHER_SENSOR.fullmatch(canonical(channel.name))
    )
