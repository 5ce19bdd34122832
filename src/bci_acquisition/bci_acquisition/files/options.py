"""What a user can say about a file that the file does not say itself."""

from collections.abc import Mapping
from typing import Any

from pydantic import Field, field_validator

from bci_acquisition.units import VoltageUnit
from bci_core.settings import Settings, comma_list


class ReadOptions(Settings):
    """Every list may also be given as one text with commas, as a launch argument is."""

    rename: tuple[str, ...] = Field(
        default=(), description="Labels to rename, each as OLD=NEW, such as T0=rest. OLD= drops those events."
    )
    marker_duration: float | None = Field(
        default=None,
        gt=0,
        le=86400,
        description="Seconds that each marker lasts, for markers that have no duration.",
    )
    markers: str = Field(
        default="",
        description="The channel, marker stream or column (of an events table too) that holds the labels.",
    )
    events: str = Field(
        default="",
        description="A table of onset, duration and label that replaces the file's own events. "
        "NAME_events.tsv or NAME_events.csv beside the file is found without it.",
    )
    rate: float | None = Field(
        default=None, gt=0, le=1e6, description="The sampling rate in Hz; replaces what the file states."
    )
    unit: VoltageUnit = Field(
        default="", description="V, mV, uV or nV; replaces the unit that the file states."
    )
    channels: tuple[str, ...] = Field(
        default=(), description="Read only these channels, even if they do not look like EEG or EMG."
    )
    emg: tuple[str, ...] = Field(default=(), description='Channels that are EMG, or "all".')
    streams: tuple[str, ...] = Field(
        default=(), description="The signal streams of an XDF file, by name or number."
    )

    @field_validator("rename", "channels", "emg", "streams", mode="before")
    @classmethod
    def _listed(cls, value: Any) -> Any:
        if isinstance(value, Mapping):
            return [f"{old}={'' if new is None else new}" for old, new in value.items()]
        return comma_list(value)

    @field_validator("rename")
    @classmethod
    def _paired(cls, pairs: tuple[str, ...]) -> tuple[str, ...]:
        names: dict[str, str] = {}
        for pair in pairs:
            old, new = _split(pair)
            if not old:
                raise ValueError(f'write "{pair}" as OLD=NEW, such as T0=rest')
            if names.setdefault(old, new) != new:
                raise ValueError(f'"{old}" is given two new names')
        return pairs

    @property
    def new_labels(self) -> dict[str, str]:
        return dict(map(_split, self.rename))


def _split(pair: str) -> tuple[str, str]:
    old, _, new = pair.rpartition("=")
    return old.strip(), new.strip()


AS_SAVED = ReadOptions()
"""No options: the file as it is."""
