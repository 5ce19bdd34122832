"""What the LSL streams of some amplifiers do not say about themselves. None was tried on hardware."""

import logging
import re
from collections.abc import Callable, Sequence
from dataclasses import replace

from bci_acquisition.sources.layout import Channel

log = logging.getLogger("bci.acquisition")

_X24_CLOCK = "Epoch Offset Hour Min Sec MilliSec"
_X24_SENSORS = "Fp1 F7 F8 T4 T6 T5 T3 Fp2 O1 P3 Pz F3 Fz F4 C4 P4 POz C3 Cz O2 EKG AUX1 AUX2 AUX3"


def _b_alert(channels: Sequence[Channel]) -> list[Channel]:
    """The connector states no units, and its version 1.0 no labels either."""
    usual = {24: _X24_SENSORS, 30: f"{_X24_CLOCK} {_X24_SENSORS}"}.get(len(channels))
    if usual and not any(channel.name for channel in channels):
        log.warning("the B-Alert stream has no labels; assuming the usual order of an X24: %s", usual)
        channels = [replace(c, name=name) for c, name in zip(channels, usual.split(), strict=True)]
    return [replace(channel, unit=channel.unit or "uV") for channel in channels]


def _actichamp(channels: Sequence[Channel]) -> list[Channel]:
    return [replace(channel, unit=channel.unit or "uV") for channel in channels]


PRESETS: dict[str, Callable[[Sequence[Channel]], list[Channel]]] = {
    r"B-?Alert.*": _b_alert,
    r"actiCHamp-.*": _actichamp,
}
"""By the stream's name."""


def complete(stream: str, channels: Sequence[Channel]) -> list[Channel]:
    """The channels of a stream, with what its preset knows."""
    for pattern, preset in PRESETS.items():
        if re.fullmatch(pattern, stream, re.IGNORECASE):
            return preset(channels)
    return list(channels)


def marker_twin(stream: str) -> str | None:
    """The name of the marker stream that repeats this stream's trigger channel."""
    maker, _, serial = stream.partition("-")
    return f"actiCHampMarkers-{serial}" if maker == "actiCHamp" else None
