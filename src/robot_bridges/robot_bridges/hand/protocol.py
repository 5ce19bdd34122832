"""The frames between the host and the hand's firmware, as docs/hand-protocol.md describes them."""

from binascii import crc_hqx
from collections.abc import Iterator
from enum import IntEnum
from struct import Struct
from typing import Generic, NamedTuple, TypeVar

VERSION = 1
LEASE_MS = 200
"""A motor runs for this long past the board's clock reading that the newest request echoed."""

LONGEST_MS = 3000
FULL_POWER = 255
_CRC = Struct("<H")


class Action(IntEnum):
    STOP = 0
    OPEN = 1
    CLOSE = 2
    RIGHT = 3
    LEFT = 4


class Phase(IntEnum):
    IDLE = 0
    RUNNING = 1
    DONE = 2
    LAPSED = 3
    REFUSED = 4
    RESET = 5


class Move(NamedTuple):
    action: int = Action.STOP
    power: int = 0
    duration_ms: int = 0


class Request(NamedTuple):
    version: int
    clock_ms: int
    action: int
    power: int
    duration_ms: int


class Reply(NamedTuple):
    version: int
    clock_ms: int
    phase: int
    turned_ms: int
    """Time driven right less time driven left since the board started, modulo 2¹⁶."""


F = TypeVar("F", Request, Reply)


class Framing(Generic[F]):
    """A start byte, the fields, and a CRC-16/CCITT-FALSE of both."""

    def __init__(self, kind: type[F], start: int, layout: str) -> None:
        self.kind: type[F] = kind
        self.start, self.fields = start, Struct(layout)
        self.size = 1 + self.fields.size + _CRC.size

    def encode(self, frame: F) -> bytes:
        body = bytes([self.start]) + self.fields.pack(*frame)
        return body + _CRC.pack(crc_hqx(body, 0xFFFF))


REQUESTS = Framing(Request, 0xA5, "<BIBBH")
REPLIES = Framing(Reply, 0x5A, "<BIBH")


class FrameReader(Generic[F]):
    """A window slides over the bytes, so noise costs only the frames that it touches."""

    def __init__(self, framing: Framing[F]) -> None:
        self._framing: Framing[F] = framing
        self._window = b""

    def feed(self, data: bytes) -> Iterator[F]:
        framing = self._framing
        for byte in data:
            self._window = (self._window + bytes([byte]))[-framing.size :]
            if len(self._window) == framing.size and self._window[0] == framing.start:
                frame = framing.kind(*framing.fields.unpack_from(self._window, 1))
                if framing.encode(frame) == self._window:
                    self._window = b""
                    yield frame
