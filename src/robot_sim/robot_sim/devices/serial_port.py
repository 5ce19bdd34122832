"""The device's end of a serial line, as a pseudo-terminal."""

import os
import tty
from contextlib import suppress
from pathlib import Path

from bci_core.errors import BciError


class SerialPort:
    """A driver opens `path` as it would open /dev/ttyUSB0."""

    def __init__(self, path: Path) -> None:
        if path.exists():
            raise BciError(f"{path} exists; the simulator makes its own serial port and needs a free path")
        self._path = path
        # The driver's end is kept open too, or reading would fail whenever no driver has it.
        self._device, self._driver = os.openpty()
        tty.setraw(self._driver)
        os.set_blocking(self._device, False)
        path.unlink(missing_ok=True)  # a link that a killed simulator left behind
        path.symlink_to(os.ttyname(self._driver))

    def read(self) -> bytes:
        try:
            return os.read(self._device, 4096)
        except BlockingIOError:
            return b""

    def write(self, data: bytes) -> None:
        with suppress(BlockingIOError):  # nobody reads, and a real line would lose the bytes too
            os.write(self._device, data)

    def close(self) -> None:
        self._path.unlink(missing_ok=True)
        os.close(self._device)
        os.close(self._driver)
