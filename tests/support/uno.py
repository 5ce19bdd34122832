"""The real firmware, compiled as a user would and run under simavr."""

import ctypes
import os
import shutil
import subprocess
from functools import cache
from pathlib import Path

import pytest

from robot_bridges.hand.protocol import Action

FIRMWARE = Path(__file__).parents[2] / "firmware"
# Addresses in the ATmega328P's data space.
DDRB, PORTB, DDRD, TIMSK2, UCSR0A, UBRR0L = 0x24, 0x25, 0x2A, 0x70, 0xC0, 0xC4
# IN1 to IN4 of the L298N. Any other pattern is a fault of the firmware.
_ACTIONS = {0: Action.STOP, 1: Action.OPEN, 2: Action.CLOSE, 4: Action.RIGHT, 8: Action.LEFT}


@cache
def _build(folder, baud):
    tools = all(shutil.which(tool) for tool in ("make", "cc", "avr-gcc"))
    if not (tools and Path("/usr/include/simavr").is_dir()):
        missing = pytest.fail if os.environ.get("CI") == "true" else pytest.skip
        missing("the firmware's tests need: apt install make gcc gcc-avr avr-libc libsimavr-dev libelf-dev")
    subprocess.run(["make", "-s", "-C", FIRMWARE, f"BUILD={folder}", f"BAUD={baud}"], check=True)
    harness, source = folder / f"uno-{baud}.so", Path(__file__).with_suffix(".c")
    subprocess.run(["cc", "-shared", "-fPIC", "-O2", source, "-lsimavr", "-o", harness], check=True)
    library = ctypes.CDLL(str(harness))
    library.uno_new.restype = ctypes.c_void_p
    library.uno_memory.restype = ctypes.POINTER(ctypes.c_uint8)
    return library, folder / f"hand-{baud}.elf"


class Uno:
    """Bytes reach it no faster than its line carries them. `duties` are those of ENA and ENB, of late."""

    def __init__(self, tmp_path_factory, baud=9600):
        self._library, elf = _build(tmp_path_factory.getbasetemp() / "firmware", baud)
        self._uno = ctypes.c_void_p(self._library.uno_new(bytes(elf)))
        self.memory = self._library.uno_memory(self._uno)
        self._sent, self._high = ctypes.create_string_buffer(64), (ctypes.c_uint32 * 2)()
        self._line, self._carried = bytearray(), 0.0
        # simavr takes 11 bits for a byte, so its line is a tenth slower than a real one.
        self._bytes_per_ms = baud / 11 / 1000
        self.duties = []

    def reset(self):
        self._library.uno_reset(self._uno)

    def millisecond(self, received=b""):
        """What the L298N's inputs ask of the motors at its end, and the bytes that the board sent."""
        self._line += received
        self._carried = self._carried + self._bytes_per_ms if self._line else 0.0
        while self._line and self._carried >= 1:
            self._library.uno_receive(self._uno, self._line.pop(0))
            self._carried -= 1
        count = self._library.uno_run(self._uno, self._sent, self._high)
        assert count >= 0, "the firmware crashed"
        self.duties.append([cycles / 16000 for cycles in self._high])
        return _ACTIONS[self.memory[PORTB] & self.memory[DDRB] & 0x0F], self._sent.raw[:count]
