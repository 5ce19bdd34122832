"""A Modbus RTU device that knows functions 3 (read) and 6 (write one register)."""

import struct
from typing import Protocol

from pymodbus.framer import FramerRTU

_READ, _WRITE = 3, 6
_FRAME = 8
_ILLEGAL_FUNCTION, _ILLEGAL_ADDRESS, _ILLEGAL_VALUE = 1, 2, 3


class Registers(Protocol):
    """Both raise LookupError for a register that does not exist, and `write` ValueError for a bad value."""

    def read(self, register: int) -> int: ...

    def write(self, register: int, value: int) -> None: ...


class ModbusDevice:
    def __init__(self, registers: Registers, address: int = 1) -> None:
        self._registers, self._address = registers, address
        self._pending = b""

    def feed(self, data: bytes) -> bytes:
        """The replies to the requests that `data` completes. Noise and bad checksums get no answer."""
        self._pending += data
        replies = b""
        while len(self._pending) >= _FRAME:
            frame = self._pending[:_FRAME]
            intact = frame == _with_crc(frame[:-2])
            self._pending = self._pending[_FRAME if intact else 1 :]
            if intact and frame[0] == self._address:
                replies += _with_crc(frame[:1] + self._answer(*struct.unpack(">BHH", frame[1:-2])))
        return replies

    def _answer(self, function: int, register: int, value: int) -> bytes:
        try:
            if function == _WRITE:
                self._registers.write(register, value)
                return struct.pack(">BHH", function, register, value)
            if function == _READ:
                values = [self._registers.read(register + offset) for offset in range(value)]
                return struct.pack(f">BB{value}H", function, 2 * value, *values)
            error = _ILLEGAL_FUNCTION
        except LookupError:
            error = _ILLEGAL_ADDRESS
        except ValueError:
            error = _ILLEGAL_VALUE
        return bytes([function | 0x80, error])


def _with_crc(body: bytes) -> bytes:
    return body + FramerRTU.compute_CRC(body).to_bytes(2, "big")
