"""Channels by name, across amplifiers and files: which are the same, and which are not signals."""

import re
from collections.abc import Sequence

from bci_core.errors import BciError

_OLD_NAMES = {"t3": "t7", "t4": "t8", "t5": "p7", "t6": "p8"}

# These are matched against whole names, in lower case, with letters and digits alone.
_COUNTER = re.compile(
    r"(sample|packet|package|frame)?(counter|count|index|idx|num|number)|samples?|seq(uence)?"
)
_TRIGGER = re.compile(r"(markers?|triggers?|trig|trg|events?|stim|sti|status)(channel|value|code)?\d*")
_OTHER = re.compile(
    r"(unix|lsl|original)?time(stamps?)?(s|ms|sec|formatted)?|epoch|offset|hour|min|sec|millisec"
    r"|mkidx|marker(index|type|hardware|valueint)|interpolated|rawcq|validation(indicator)?|battery\w*"
    r"|(acc|accel|accelerometer|gyro?|gyroscope|mag|magnetometer)(channel)?[xyz]?\d*|[xyz](acc|accel|dir)"
)


def canonical(name: str) -> str:
    """A name without letter case, padding or the older 10-20 spelling: "T3.." and "t7" are one channel."""
    plain = name.strip(" .\t\0").casefold()
    return _OLD_NAMES.get(plain, plain)


def is_counter(name: str) -> bool:
    """Whether a channel of this name numbers the samples."""
    return bool(_COUNTER.fullmatch(_letters_and_digits(name)))


def is_trigger(name: str) -> bool:
    """Whether a channel of this name holds marker codes."""
    return bool(_TRIGGER.fullmatch(_letters_and_digits(name)))


def is_auxiliary(name: str) -> bool:
    """Whether the name is that of a counter, clock, marker or motion sensor, whatever type it is given."""
    return is_counter(name) or is_trigger(name) or bool(_OTHER.fullmatch(_letters_and_digits(name)))


def is_muscle(name: str) -> bool:
    """Whether the name says that the channel is EMG, as "EMG1" and "jaw EMG" do."""
    return "emg" in name.casefold()


def _letters_and_digits(name: str) -> str:
    return re.sub(r"[\W_]", "", name.casefold())


def match(wanted: Sequence[str], offered: Sequence[str], where: str) -> list[int]:
    """The row of each `wanted` channel among `offered`, the channels of the stream or file `where`."""
    keys = [canonical(name) for name in offered]
    if missing := [name for name in wanted if canonical(name) not in keys]:
        raise BciError(f"model needs channels {', '.join(missing)}; {where} has {', '.join(offered)}")
    if twice := [name for name in wanted if keys.count(canonical(name)) > 1]:
        raise BciError(f"{where} has more than one channel named {', '.join(twice)}; rename one")
    return [keys.index(canonical(name)) for name in wanted]
