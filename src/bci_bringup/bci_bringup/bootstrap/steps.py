"""Set-up steps that run once, and again after an interruption or a change of their inputs."""

import fcntl
import hashlib
import os
import subprocess
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path


class SetupError(Exception):
    """Set-up cannot go on; the message says what to do."""


class SetupStage:
    """A step counts as done once its stamp file holds the digest of its inputs."""

    def __init__(self, stamp: Path, *inputs: object) -> None:
        self.stamp = stamp
        self.digest = hashlib.sha256(repr(inputs).encode()).hexdigest()

    @property
    def done(self) -> bool:
        return self.stamp.is_file() and self.stamp.read_text() == self.digest

    @property
    def interrupted(self) -> bool:
        return self.stamp.is_file() and not self.stamp.read_text()

    def ensure(self, announcement: str, work: Callable[[], None]) -> None:
        if self.done:
            return
        print(f"Set-up: {announcement}", file=sys.stderr, flush=True)
        self.stamp.parent.mkdir(parents=True, exist_ok=True)
        self.stamp.write_text("")
        work()
        self.stamp.write_text(self.digest)


@contextmanager
def locked(home: Path) -> Iterator[int]:
    """Lets one process at a time set `home` up. Yields the file that holds the lock."""
    home.mkdir(parents=True, exist_ok=True)
    with (home / "lock").open("w") as lock:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            print("Set-up: waiting for another bci to finish it", file=sys.stderr, flush=True)
            fcntl.flock(lock, fcntl.LOCK_EX)
        yield lock.fileno()


def prepend(environment: dict[str, str], name: str, *paths: Path) -> None:
    entries = [*map(str, paths), *environment.get(name, "").split(os.pathsep)]
    environment[name] = os.pathsep.join(dict.fromkeys(entry for entry in entries if entry))


def run_logged(
    what: str,
    command: Sequence[str | Path],
    log: Path,
    environment: Mapping[str, str],
    keep_open: int,
    diagnose: Callable[[], str] = str,
) -> None:
    """Run a tool with its output in `log`. It inherits the file `keep_open`, and so the lock on it.

    After a failure, `diagnose` may name a cause that the tool's own last lines would hide.
    """
    with log.open("w") as output:
        result = subprocess.run(
            command,
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=subprocess.STDOUT,
            env=environment,
            cwd=log.parent,
            pass_fds=[keep_open],
        )
    if result.returncode:
        if cause := diagnose():
            raise SetupError(f"{cause}; {what}'s output is in {log}")
        tail = "\n".join(log.read_text(errors="replace").splitlines()[-12:])
        print(tail, file=sys.stderr)
        raise SetupError(f"{what} failed; the whole output is in {log}")
