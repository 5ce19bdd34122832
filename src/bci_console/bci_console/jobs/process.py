"""A `bci` command that runs beside the console, and never outlives it."""

import subprocess
import sys
import threading
from collections import deque
from collections.abc import Sequence
from contextlib import suppress
from tempfile import TemporaryFile

from bci_console.wording import for_the_page
from bci_core.processes import start_bound


class ChildProcess:
    def __init__(self, command: Sequence[str]) -> None:
        self._stdout = TemporaryFile()  # noqa: SIM115
        self._process = start_bound(command, stdout=self._stdout, stderr=subprocess.PIPE)
        self.output = ""
        """What it printed, once it has ended."""

        self._lines: deque[str] = deque(maxlen=200)
        self._asked_to_end = False
        self._reader = threading.Thread(target=self._read, daemon=True)
        self._reader.start()

    def _read(self) -> None:
        assert self._process.stderr
        with self._process.stderr as errors, self._stdout:
            for line in errors:
                self._lines.append(text := line.decode(errors="replace").strip())
                print(text, file=sys.stderr, flush=True)
            self._process.wait()  # or one that is ended and forgotten would stay a zombie
            self._stdout.seek(0)
            self.output = self._stdout.read().decode(errors="replace")

    @property
    def running(self) -> bool:
        return self._process.poll() is None or self._reader.is_alive()

    @property
    def lines(self) -> list[str]:
        return list(self._lines.copy())

    @property
    def failure(self) -> str:
        """The first error is the cause of any others."""
        if self.running or self._asked_to_end or not self._process.returncode:
            return ""
        errors = (line.removeprefix("error: ") for line in self.lines if line.startswith("error: "))
        return for_the_page(next(errors, "it ended unexpectedly; the console's terminal has the details"))

    def end(self, wait_s: float = 0.0) -> None:
        self._asked_to_end |= self.running
        self._process.terminate()
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(wait_s)
