"""Where live signals come from.

A source is a module with `read(settings)`, a generator of `Item`s that are stamped by `time.monotonic`.
It yields at least every few tenths of a second, None if nothing else, so that it can be stopped.
It may have `Options`, a settings class, and `is_live(settings)` if its signal can be other than a person's.
"""

from collections.abc import Generator
from contextlib import closing
from dataclasses import dataclass
from typing import TYPE_CHECKING

from bci_core.messages import Event, Signal, SignalInfo
from bci_core.plugins import Plugins

if TYPE_CHECKING:
    from bci_acquisition.sources.settings import AcquisitionSettings

SOURCES = Plugins("bci.sources", "source", needs=("read",))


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
    settings.source_options()  # refuses options even where the source reads none
    with closing(SOURCES.load(settings.source).read(settings)) as items:
        for item in items:
            if isinstance(item, SignalInfo):
                settings.require_channels(item)
            yield item
