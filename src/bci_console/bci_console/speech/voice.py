"""Speaks through espeak-ng without ever waiting for it."""

import subprocess
from collections.abc import Callable
from tempfile import TemporaryFile

from bci_console.settings import SpeechSettings


class Voice:
    """A new phrase cuts the old one short, since stale feedback misleads. Without sound it says so once."""

    def __init__(self, settings: SpeechSettings, warn: Callable[[str], None]) -> None:
        self._command = ["espeak-ng", "-v", settings.voice, "-s", str(settings.words_per_minute), "--"]
        self._warn = warn
        self._process: subprocess.Popen[bytes] | None = None
        self._complaints = TemporaryFile()  # noqa: SIM115
        self._mute = False

    def say(self, phrase: str) -> None:
        self.check()
        self._hush()
        if self._mute:
            return
        try:
            self._process = subprocess.Popen(
                [*self._command, phrase],
                stdin=subprocess.DEVNULL,
                stdout=subprocess.DEVNULL,
                stderr=self._complaints,
            )
        except OSError:
            self._fall_silent("espeak-ng is not installed (on Debian or Ubuntu: sudo apt install espeak-ng)")

    def check(self) -> None:
        """Notice a phrase that failed. With no sound card espeak-ng complains, yet exits with 0."""
        if self._process is None or self._process.poll() is None:
            return
        status, self._process = self._process.returncode, None
        self._complaints.seek(0)
        errors = [line for line in self._complaints.read().splitlines() if line.lower().startswith(b"error")]
        self._complaints.seek(0)
        self._complaints.truncate()
        if status or errors:
            cause = errors[-1].decode(errors="replace") if errors else f"exit status {status}"
            self._fall_silent(f"espeak-ng cannot play sound ({cause})")

    def close(self) -> None:
        self._hush()
        self._complaints.close()

    def _hush(self) -> None:
        if self._process:
            self._process.kill()
            self._process.wait()
            self._process = None

    def _fall_silent(self, why: str) -> None:
        self._mute = True
        self._warn(f"no spoken feedback: {why}")
