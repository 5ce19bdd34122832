"""Messages as bytes, without their Python classes, whose making costs more than a node's own work.

Only the topics between a sample and the robot go this way. On the wire they are as any node sends them.
"""

import struct
from collections.abc import Iterator
from typing import Any

from rosidl_parser import definition

_LITTLE_ENDIAN = b"\0\1\0\0"
_CODES = {"boolean": "?", "int32": "i", "uint32": "I", "uint64": "Q", "float": "f", "double": "d"}
_COUNT = struct.Struct("<I")
_NUMBER, _STRING, _NUMBERS, _STRINGS = range(4)


class Layout:
    """The fields of a message type in order, those of its parts spelt out. Arrays of numbers are bytes."""

    def __init__(self, message_type: Any) -> None:
        self._fields = list(_fields(message_type))

    def pack(self, *values: Any) -> bytes:
        data = bytearray()
        for (kind, number), value in zip(self._fields, values, strict=True):
            if kind == _NUMBER:
                data += bytes(-len(data) % number.size) + number.pack(value)
            elif kind == _STRING:
                add_string(data, value)
            elif kind == _NUMBERS:
                add_count(data, len(value) // number.size)
                data += bytes(-len(data) % number.size) + value if value else b""
            else:
                add_count(data, len(value))
                for text in value:
                    add_string(data, text)
        return finished(data)

    def unpack(self, message: bytes) -> list[Any] | None:
        """None if it comes in another encoding, as from a big-endian computer."""
        if message[:2] != _LITTLE_ENDIAN[:2]:
            return None
        data, at, values = message[len(_LITTLE_ENDIAN) :], 0, []
        value: Any
        for kind, number in self._fields:
            if kind == _NUMBER:
                at += -at % number.size + number.size
                (value,) = number.unpack_from(data, at - number.size)
            elif kind == _STRING:
                value, at = _string(data, at)
            elif kind == _NUMBERS:
                count, at = _count(data, at)
                at += -at % number.size if count else 0
                value, at = data[at : at + count * number.size], at + count * number.size
            else:
                (count, at), value = _count(data, at), []
                for _ in range(count):
                    text, at = _string(data, at)
                    value.append(text)
            values.append(value)
        return values


def split_time(seconds: float) -> tuple[int, int]:
    """Seconds and nanoseconds."""
    whole, fraction = divmod(seconds, 1)
    return int(whole), min(round(fraction * 1e9), 999_999_999)


def add_count(data: bytearray, count: int) -> None:
    data += bytes(-len(data) % _COUNT.size) + _COUNT.pack(count)


def add_string(data: bytearray, text: str) -> None:
    letters = text.encode() + b"\0"
    data += bytes(-len(data) % _COUNT.size) + _COUNT.pack(len(letters)) + letters


def finished(data: bytearray) -> bytes:
    return _LITTLE_ENDIAN + data


def _count(data: bytes, at: int) -> tuple[int, int]:
    at += -at % _COUNT.size
    return _COUNT.unpack_from(data, at)[0], at + _COUNT.size


def _string(data: bytes, at: int) -> tuple[str, int]:
    length, at = _count(data, at)
    return data[at : at + length - 1].decode(errors="replace"), at + length


def _fields(message_type: Any) -> Iterator[tuple[int, struct.Struct]]:
    example = message_type()
    for name, field in zip(message_type.get_fields_and_field_types(), message_type.SLOT_TYPES, strict=True):
        many = isinstance(field, definition.UnboundedSequence)
        item = field.value_type if many else field
        if isinstance(field, definition.NamespacedType):
            yield from _fields(type(getattr(example, name)))
        elif isinstance(item, definition.UnboundedString):
            yield _STRINGS if many else _STRING, _COUNT
        else:
            yield _NUMBERS if many else _NUMBER, struct.Struct(f"<{_CODES[item.typename]}")
