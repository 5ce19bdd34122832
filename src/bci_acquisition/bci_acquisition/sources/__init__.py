"""Where live signals come from.

A source is a module with `read(settings)`, a generator of `Item`s that are stamped by `time.monotonic`.
It yields at least every few tenths of a second, None if nothing else, so that it can be stopped.
"""

import importlib
from collections.abc import Generator
from contextlib import closing
from dataclasses import dataclass
from typing import TYPE_CHECKING

from bci_core.messages import Event, Signal, SignalInfo

if TYPE_CHECKING:
    from bci_acquisition.sources.settings import AcquisitionSettings

# By module, so that a source's library is loaded only when that source is chosen.
SOURCES = {
    "lsl": "bci_acquisition.sources.lsl",
    "neuracle": "bci_acquisition.sources.neuracle",
    "brainflow": "bci_acquisition.sources.brainflow",
    "file": "bci_acquisition.sources.file",
}


@dataclass(frozen=True)
class Trouble:
    """What is wrong and what to do about it. A source repeats it for as long as it holds."""

    text: str


class ClockJump(Trouble):
    """Said once. The signal goes on, but how old its samples are could only be guessed."""


Item = SignalInfo | Signal | Event | Trouble | None
"""A SignalInfo opens each connection; indices and segments count within it."""

Items = Generator[Item, None, None]


def open_source(settings: "AcquisitionSettings") -> Items:
    with closing(importlib.import_module(SOURCES[settings.source]).read(settings)) as items:
        for item in items:
            if isinstance(item, SignalInfo):
                settings.require_channels(item)
            yield item
