"""The suite's own topics: name, QoS, and conversion between ROS messages and plain classes."""

import json
from array import array
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, Generic, TypeVar

import numpy as np
from bci_interfaces import msg
from builtin_interfaces.msg import Time
from rclpy.qos import DurabilityPolicy, QoSProfile
from rclpy.serialization import deserialize_message
from std_msgs.msg import Header, String

from bci_core.choices import Choices
from bci_core.messages import (
    Command,
    ControlState,
    Event,
    Intent,
    Interlock,
    Signal,
    SignalInfo,
    State,
    Strength,
)
from bci_core.nodes import shortcuts
from bci_core.nodes.cdr import split_time
from bci_core.nodes.shortcuts import Shortcut

T = TypeVar("T")

LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)


@dataclass(frozen=True)
class Topic(Generic[T]):
    name: str
    message_type: Any
    qos: QoSProfile
    encode: Callable[[T], Any]
    decode: Callable[[Any], T]
    stamped: bool = True
    """False when the plain class has no time, so that the sender stamps the message."""
    shortcut: Shortcut[T] | None = None
    """Does what `encode` and `decode` do, but to and from the serialized message."""

    def read(self, data: bytes) -> T:
        """Of a serialized message."""
        value = self.shortcut.deserialize(data) if self.shortcut else None
        return self.decode(deserialize_message(data, self.message_type)) if value is None else value


def to_time(seconds: float) -> Time:
    whole, nanoseconds = split_time(seconds)
    return Time(sec=whole, nanosec=nanoseconds)


def to_seconds(time: Any) -> float:
    """Of a Time or Duration message."""
    return float(time.sec + time.nanosec * 1e-9)


def header(seconds: float) -> Header:
    return Header(stamp=to_time(seconds))


def _encode_signal(signal: Signal) -> msg.Signal:
    return msg.Signal(
        header=header(signal.stamp),
        index=signal.index,
        segment=signal.segment,
        channel_count=len(signal.microvolts),
        microvolts=array("f", signal.microvolts.astype(np.float32, copy=False).tobytes(order="F")),
    )


def _decode_signal(message: Any) -> Signal:
    samples = np.frombuffer(message.microvolts, np.float32).reshape(-1, message.channel_count)
    return Signal(to_seconds(message.header.stamp), message.index, samples.T, message.segment)


def _encode_intent(intent: Intent) -> msg.Intent:
    return msg.Intent(
        header=header(intent.stamp),
        index=intent.index,
        label=intent.label,
        confidence=float(intent.confidence),
        accepted=bool(intent.accepted),
        evidence=float(intent.evidence),
        labels=list(intent.probabilities),
        probabilities=array("d", intent.probabilities.values()),
        reason=intent.reason,
        suspect_channels=list(intent.suspect_channels),
    )


def _decode_intent(message: Any) -> Intent:
    return Intent(
        stamp=to_seconds(message.header.stamp),
        index=message.index,
        label=message.label,
        confidence=message.confidence,
        accepted=message.accepted,
        evidence=message.evidence,
        probabilities=dict(zip(message.labels, message.probabilities, strict=False)),
        reason=message.reason,
        suspect_channels=tuple(message.suspect_channels),
    )


def _decode_control_state(message: Any) -> ControlState:
    state = State(message.state) if message.state in tuple(State) else State.STOPPED
    return ControlState(
        to_seconds(message.header.stamp),
        state,
        message.reason,
        message.ready,
        message.selection,
        message.slowdown,
        message.by_hand,
        message.paused,
    )


def _encode_choices(choices: Choices) -> msg.Choices:
    fields = vars(choices) | {"step_sizes": array("d", choices.step_sizes)}
    del fields["stamp"]
    return msg.Choices(header=header(choices.stamp), **fields)


def _decode_choices(message: Any) -> Choices:
    fields = {
        name: type(usual)(getattr(message, name))
        for name, usual in vars(Choices()).items()
        if name != "stamp"
    }
    return Choices(to_seconds(message.header.stamp), **fields)


SIGNAL = Topic(
    "signal", msg.Signal, QoSProfile(depth=500), _encode_signal, _decode_signal, shortcut=shortcuts.SIGNAL
)
SIGNAL_INFO = Topic[SignalInfo](
    "signal_info",
    msg.SignalInfo,
    LATCHED,
    lambda i: msg.SignalInfo(names=list(i.names), kinds=list(i.kinds), rate=float(i.rate), device=i.device),
    lambda m: SignalInfo(tuple(m.names), tuple(m.kinds), m.rate, m.device),
    stamped=False,
)
EVENT = Topic[Event](
    "event",
    msg.Event,
    QoSProfile(depth=100),
    lambda e: msg.Event(header=header(e.onset), duration=float(e.duration), label=e.label, kind=e.kind),
    lambda m: Event(to_seconds(m.header.stamp), m.duration, m.label, m.kind),
)
MANUAL = replace(EVENT, name="manual")
"""The command whose button is down, or none, many times a second."""
INTENT = Topic(
    "intent", msg.Intent, QoSProfile(depth=200), _encode_intent, _decode_intent, shortcut=shortcuts.INTENT
)
STRENGTH = Topic[Strength](
    "strength",
    msg.Strength,
    INTENT.qos,
    lambda s: msg.Strength(header=header(s.stamp), label=s.label, value=float(s.value)),
    lambda m: Strength(to_seconds(m.header.stamp), m.label, m.value),
)
COMMAND = Topic[Command](
    "command",
    msg.Command,
    QoSProfile(depth=20),
    lambda c: msg.Command(
        header=header(c.stamp), sequence=c.sequence, name=c.name, expires=to_time(c.expires), repeat=c.repeat
    ),
    lambda m: Command(to_seconds(m.header.stamp), m.name, to_seconds(m.expires), m.sequence, m.repeat),
    shortcut=shortcuts.COMMAND,
)
CONTROL_STATE = Topic[ControlState](
    "control_state",
    msg.ControlState,
    LATCHED,
    lambda s: msg.ControlState(
        header=header(s.stamp),
        state=int(s.state),
        reason=s.reason,
        ready=s.ready,
        selection=s.selection,
        slowdown=float(s.slowdown),
        by_hand=s.by_hand,
        paused=s.paused,
    ),
    _decode_control_state,
)
CHOICES = Topic("choices", msg.Choices, LATCHED, _encode_choices, _decode_choices)
INTERLOCK = Topic[Interlock](
    "interlock",
    msg.Interlock,
    QoSProfile(depth=20),
    lambda i: msg.Interlock(name=i.name, fault=i.fault, slowdown=float(i.slowdown), late=i.late),
    lambda m: Interlock(m.name, m.fault, m.slowdown, m.late),
    stamped=False,
)
REFUSAL = Topic[str](
    "refusal", String, QoSProfile(depth=10), lambda text: String(data=text), lambda m: m.data
)
"""Why a bridge did not carry a command out."""
SPOKEN = replace(REFUSAL, name="spoken")
RESULT = replace(REFUSAL, name="result")
STEP_LENGTHS = Topic[dict[str, float]](
    "step_lengths",
    String,
    LATCHED,
    lambda lengths: String(data=json.dumps(lengths)),
    lambda m: {str(name): float(length) for name, length in json.loads(m.data).items()},
)
"""For each command along an axis, that axis' longest step, once it has been changed."""
