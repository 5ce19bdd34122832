"""Channels by name, across amplifiers and files: which are the same, and which are not signals."""

import re
from collections import Counter
from collections.abc import Sequence

from bci_core.errors import BciError

_OLD_NAMES = {"t3": "t7", "t4": "t8", "t5": "p7", "t6": "p8"}

_ELECTRODE = r"(?:fp|af|f[ct]?|cp?|tp?|po?|o|i|a|m|n)(?:\d{1,2}h?|z)"
_PREFIXED_ELECTRODE = re.compile(rf"(?:eeg|raw|pol)[ ._:-]+(?={_ELECTRODE}\b)", re.I)
_WRAPPING = re.compile(r"^((eeg|emg|exg|pol|shimmer_[^_]+)[ ._:-]+)+|^.*: *(?=[a-z])|_(un)?cal$")

# These are matched against whole names without a vendor's wrapping, in lower case, letters and digits alone.
_COUNTER = re.compile(
    r"(sample|packet|package|pkg|frame)?(counter|count|cnt|index|idx|num|number)|samples?|n?seq(uence)?"
    r"|(sample|packet|package|seq|sequence)(id|no|nr|num|number)"
)
_TRIGGER = re.compile(
    r"(hardware|software|event)?(markers?|triggers?|d?trig|trg|events?|stim|sti|status)"
    r"(channel|value|valueint|code|hardware)?\d*|stimuluscode|eventid"
)
_OTHER = re.compile(
    r"(unix|lsl|original)?time(stamps?)?(s|ms|sec|formatted)?|epoch|offset|hour|min|sec|millisec|(sub)?frame"
    r"|mkidx|marker(index|type)|interpolated?|rawcq|validation(indicator)?|battery\w*|highbitflex|fwbuffersize"
    r"|fwclocktime|(acc|accel|accelerometer|gyro?|gyroscope|mag|magnetometer)(channel)?[xyz]?\d*"
    r"|[xyz](acc|accel|dir)|(din|dout|dio|gpio|ttl)\d*|roll|pitch|yaw"
)
# And these against any of a name's words. Alone, "mag" may be the adductor magnus.
_OTHER_WORD = re.compile(
    r"\b(accel|acceleration|accelerometer|gyro|gyroscope|magnetometer|quat|quaternion|orientation"
    r"|(acc|accel|gyro?|mag|imu) ?[xyz]|battery|time ?stamp|flags?|rssi)\b|^digital\b"
)


def canonical(name: str) -> str:
    """Without case, padding, prefix or the older 10-20 spelling: "EEG T3.." and "t7" are one channel."""
    plain = _plain(name).casefold()
    return _OLD_NAMES.get(plain, plain)


def distinct_names(labels: Sequence[str]) -> list[str]:
    """Without padding or a vendor's prefix. Those that share a name are numbered, as MNE does."""
    names = [_plain(label) or f"ch{number}" for number, label in enumerate(labels, 1)]
    counts, seen = Counter(names), Counter[str]()
    for row, name in enumerate(names):
        if counts[name] > 1:
            names[row] = f"{name}-{seen[name]}"
            seen[name] += 1
    return names


def _plain(name: str) -> str:
    name = name.strip(" .\t\0")
    prefix = _PREFIXED_ELECTRODE.match(name)
    return name[prefix.end() :] if prefix else name


def is_electrode(name: str) -> bool:
    """Whether the name is a place on the scalp, such as "Cz" or "Fp1-A1", or says EMG."""
    return is_muscle(name) or bool(re.match(rf"{_ELECTRODE}\b", canonical(name)))


def is_counter(name: str) -> bool:
    """Whether a channel of this name numbers the samples."""
    return bool(_COUNTER.fullmatch(_letters_and_digits(name)))


def is_trigger(name: str) -> bool:
    """Whether a channel of this name holds marker codes."""
    return bool(_TRIGGER.fullmatch(_letters_and_digits(name)))


def is_auxiliary(name: str) -> bool:
    """Whether the name is that of a counter, clock, marker or motion sensor, whatever type it is given."""
    words = re.sub(r"(?<=[a-z])(?=[A-Z])|[\W\d_]+", " ", name).casefold()
    other = _OTHER.fullmatch(_letters_and_digits(name)) or _OTHER_WORD.search(words)
    return is_counter(name) or is_trigger(name) or bool(other)


def is_muscle(name: str) -> bool:
    """Whether the name says that the channel is EMG, as "EMG1" and "jaw EMG" do."""
    return "emg" in name.casefold()


def _letters_and_digits(name: str) -> str:
    return re.sub(r"[\W_]", "", _WRAPPING.sub("", name.strip().casefold()))


def match(wanted: Sequence[str], offered: Sequence[str], where: str) -> list[int]:
    """The row of each `wanted` channel among `offered`, the channels of the stream or file `where`."""
    keys = [canonical(name) for name in offered]
    if missing := [name for name in wanted if canonical(name) not in keys]:
        raise BciError(f"model needs channels {', '.join(missing)}; {where} has {', '.join(offered)}")
    if twice := [name for name in wanted if keys.count(canonical(name)) > 1]:
        raise BciError(f"{where} has more than one channel named {', '.join(twice)}; rename one")
    return [keys.index(canonical(name)) for name in wanted]
