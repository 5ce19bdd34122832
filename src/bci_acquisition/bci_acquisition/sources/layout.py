"""Which of a device's channels are signals, what they are called, and their units."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from bci_acquisition.sources.settings import AcquisitionSettings
from bci_acquisition.units import is_counts, is_other_quantity, microvolts_per
from bci_acquisition.values import COUNTER
from bci_core.channels import canonical, distinct_names, is_auxiliary, is_counter, is_muscle, is_trigger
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
    more_triggers: tuple[int, ...] = ()
    in_counts: bool = False


def lay_out(
    channels: Sequence[Channel],
    device: str,
    settings: AcquisitionSettings,
    non_signals: Mapping[int, str] | None = None,
) -> Layout:
    """The device's own description, overruled by the user's `channels`, `emg` and `unit`.

    `non_signals` says, by row, what the first values have shown some channels to be.
    """
    found = non_signals or {}
    channels = renamed(channels, distinct_names([channel.name for channel in channels]), device)
    signals = {row for row, channel in enumerate(channels) if _is_signal(channel) and row not in found}
    # A stream with one odd unit throughout is still a signal.
    signals = {row for row in signals if not is_other_quantity(channels[row].unit)} or signals
    only, emg = ({canonical(name) for name in names} for names in (settings.channels, settings.emg))
    kinds = {}
    for row, channel in enumerate(channels):
        key = canonical(channel.name)
        if key in only if only else (key in emg or row in signals):
            muscle = emg & {key, "all"} or channel.type.casefold() == "emg" or is_muscle(key)
            kinds[row] = "emg" if muscle else "eeg"
    others = {row: channel for row, channel in enumerate(channels) if row not in kinds}
    if not kinds:
        raise BciError(
            f"{device} has no EEG or EMG channel to publish; "
            f"set channels to some of {', '.join(channel.name for channel in channels)}"
        )
    triggers = [row for row, c in others.items() if is_trigger(c.name) or is_trigger(c.type)]
    return Layout(
        rows=tuple(kinds),
        names=tuple(channels[row].name for row in kinds),
        kinds=tuple(kinds.values()),
        scales=tuple(microvolts_per(settings.unit or channels[row].unit) for row in kinds),
        left_out=tuple(c.name + (f" ({found[row]})" if row in found else "") for row, c in others.items()),
        trigger=next(iter(triggers), None),
        counter=next(
            (row for row, c in others.items() if is_counter(c.name) or found.get(row) == COUNTER), None
        ),
        more_triggers=tuple(triggers[1:]),
        in_counts=not settings.unit and any(is_counts(channels[row].unit) for row in kinds),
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
