"""Signal, Intent and Command straight to and from bytes: see `bci_core.nodes.cdr`."""

import struct
from collections.abc import Callable
from typing import Any, Generic, TypeVar

import numpy as np
from bci_interfaces import msg

from bci_core.messages import Command, Intent, Signal
from bci_core.nodes.cdr import Layout, split_time

T = TypeVar("T")


class Shortcut(Generic[T]):
    """`fields` gives the message's fields after its header, and `make` takes the stamp and those."""

    def __init__(self, kind: Any, fields: Callable[[T], tuple[Any, ...]], make: Callable[..., T]) -> None:
        self._layout, self._fields, self._make = Layout(kind), fields, make

    def serialize(self, value: Any) -> bytes:
        return self._layout.pack(*split_time(value.stamp), "", *self._fields(value))

    def deserialize(self, data: bytes) -> T | None:
        if (values := self._layout.unpack(data)) is None:
            return None
        return self._make(values[0] + values[1] * 1e-9, *values[3:])


def _signal_fields(signal: Signal) -> tuple[Any, ...]:
    samples = signal.microvolts.astype("<f4", copy=False).tobytes(order="F")
    return signal.index, signal.segment, len(signal.microvolts), samples


def _signal(stamp: float, index: int, segment: int, channels: int, samples: bytes) -> Signal:
    return Signal(stamp, index, np.frombuffer(bytearray(samples), "<f4").reshape(-1, channels).T, segment)


def _intent_fields(intent: Intent) -> tuple[Any, ...]:
    odds = intent.probabilities
    decision = intent.index, intent.label, intent.confidence, intent.accepted, intent.evidence
    packed = struct.pack(f"<{len(odds)}d", *odds.values())
    return *decision, odds, packed, intent.reason, intent.suspect_channels


def _intent(stamp: float, index: int, *fields: Any) -> Intent:
    label, confidence, accepted, evidence, labels, packed, reason, suspects = fields
    odds = dict(zip(labels, struct.unpack(f"<{len(packed) // 8}d", packed), strict=False))
    return Intent(stamp, label, confidence, accepted, evidence, odds, reason, tuple(suspects), index)


def _command_fields(command: Command) -> tuple[Any, ...]:
    return command.sequence, command.name, *split_time(command.expires), command.repeat


def _command(stamp: float, sequence: int, name: str, seconds: int, nanoseconds: int, repeat: bool) -> Command:
    return Command(stamp, name, seconds + nanoseconds * 1e-9, sequence, repeat)


SIGNAL = Shortcut(msg.Signal, _signal_fields, _signal)
INTENT = Shortcut(msg.Intent, _intent_fields, _intent)
COMMAND = Shortcut(msg.Command, _command_fields, _command)
