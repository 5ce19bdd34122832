"""Between CDR bytes and the plain message classes, by the definition that a bag stores.

A field that a later release adds must be read here with a default, since older bags lack it.
"""

import re
from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
import zstandard
from rosbags.serde import SerdeError
from rosbags.typesys import Stores, TypesysError, get_types_from_msg, get_typestore
from rosbags.typesys.store import Typestore

from bci_acquisition.bags.definitions import Definition, installed
from bci_core.messages import Command, ControlState, Event, Intent, Result, Signal, SignalInfo, State

Message = Signal | SignalInfo | Event | Intent | Command | ControlState | Result

_ZSTD_MAGIC = b"\x28\xb5\x2f\xfd"


def type_name(kind: type) -> str:
    return "std_msgs/msg/String" if kind is Result else f"bci_interfaces/msg/{kind.__name__}"


def topic_name(kind: type) -> str:
    """SignalInfo is on signal_info."""
    return re.sub(r"\B(?=[A-Z])", "_", kind.__name__).lower()


def decode(definition: Definition, cdr: bytes) -> Message:
    """Raises ValueError if the bytes do not fit the definition, or that lacks a field."""
    try:
        if cdr.startswith(_ZSTD_MAGIC):  # rosbag2's --compression-mode message
            cdr = zstandard.decompress(cdr)
        return _DECODERS[definition.name](_store(definition).deserialize_cdr(cdr, definition.name))
    except (SerdeError, TypesysError, zstandard.ZstdError, AttributeError, AssertionError) as error:
        raise ValueError(str(error)) from None


def encode(definition: Definition, value: Signal | SignalInfo | Event, stamp: float) -> bytes:
    store = _store(definition)
    fields: dict[str, Any]
    if isinstance(value, Signal):
        fields = {
            "index": value.index,
            "segment": value.segment,
            "channel_count": len(value.microvolts),
            "microvolts": value.microvolts.astype(np.float32, copy=False).ravel(order="F"),
        }
    else:
        fields = {name: field for name, field in vars(value).items() if name != "onset"}
    time = store.types["builtin_interfaces/msg/Time"](*divmod(round(stamp * 1e9), 10**9))
    header = store.types["std_msgs/msg/Header"](time, "")
    return bytes(store.serialize_cdr(store.types[definition.name](header=header, **fields), definition.name))


@cache
def _store(definition: Definition) -> Typestore:
    store = get_typestore(Stores.EMPTY)
    store.register(get_types_from_msg(definition.text or installed(definition.name).text, definition.name))
    return store


def _seconds(time: Any) -> float:
    return float(time.sec + time.nanosec * 1e-9)


def _signal(m: Any) -> Signal:
    samples = m.microvolts.astype(np.float32, copy=False).reshape(-1, m.channel_count)
    return Signal(_seconds(m.header.stamp), m.index, samples.T, m.segment)


def _signal_info(m: Any) -> SignalInfo:
    if not (0 < m.rate < np.inf and len(m.names) == len(m.kinds)):
        raise ValueError(f"it gives {len(m.names)} names, {len(m.kinds)} kinds and a rate of {m.rate}")
    return SignalInfo(tuple(m.names), tuple(m.kinds), m.rate, m.device)


def _event(m: Any) -> Event:
    if not 0 <= m.duration < np.inf:
        raise ValueError(f"it gives a duration of {m.duration}")
    return Event(_seconds(m.header.stamp), m.duration, m.label, m.kind)


def _intent(m: Any) -> Intent:
    return Intent(_seconds(m.header.stamp), m.label, m.confidence, m.accepted, reason=m.reason, index=m.index)


_DECODERS: dict[str, Callable[[Any], Message]] = {
    type_name(Signal): _signal,
    type_name(SignalInfo): _signal_info,
    type_name(Event): _event,
    type_name(Intent): _intent,
    type_name(Result): lambda m: Result(m.data),
    type_name(Command): lambda m: Command(
        _seconds(m.header.stamp), m.name, _seconds(m.expires), m.sequence, m.repeat
    ),
    type_name(ControlState): lambda m: ControlState(
        _seconds(m.header.stamp),
        State(m.state),
        m.reason,
        m.ready,
        slowdown=getattr(m, "slowdown", 0.0),
        paused=getattr(m, "paused", False),
    ),
}
