"""The hidden folder in which an output takes shape. One process holds it, and it outlives none."""

import fcntl
import hashlib
import os
import shutil
import subprocess
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

_PREFIX, _LOCK = ".bci-draft-", ".lock"
_TRIES, _PAUSE_S = 5, 0.05
# It waits for the end of its input, which comes when the writer dies, even of SIGKILL.
_CLEAN_UP = 'read -r _; rm -rf -- "$1"; rm -f -- "$2"'


@contextmanager
def draft_folder(target: Path) -> Iterator[Path]:
    """An empty folder beside `target`. Raises BlockingIOError while another holds that for the same name."""
    _clear_abandoned(target.parent)
    lock = target.with_name(f"{_PREFIX}{hashlib.sha256(os.fsencode(target.name)).hexdigest()[:16]}{_LOCK}")
    folder, held = lock.with_suffix(""), _wait_for(lock)
    try:
        with _cleaned_up_on_death(folder, lock, held):
            shutil.rmtree(folder, ignore_errors=True)
            folder.mkdir(mode=0o700)
            yield folder
    finally:
        _release(lock, held)


def _clear_abandoned(parent: Path) -> None:
    """What a power cut left, or the end of a whole container."""
    for lock in parent.glob(f"{_PREFIX}*{_LOCK}"):
        with suppress(OSError):
            _release(lock, _take(lock))


def _wait_for(lock: Path) -> int:
    """Whoever is merely clearing it lets go in a moment."""
    for _ in range(_TRIES):
        with suppress(BlockingIOError):
            return _take(lock, if_possible=True)
        time.sleep(_PAUSE_S)
    return _take(lock, if_possible=True)


def _take(lock: Path, if_possible: bool = False) -> int:
    """Some network file systems have no locks. With `if_possible`, the file's being new has to do there."""
    flags = os.O_RDWR | os.O_NOFOLLOW
    try:
        held, new = os.open(lock, flags | os.O_CREAT | os.O_EXCL, 0o666), True
    except FileExistsError:
        try:
            held, new = os.open(lock, flags), False
        except (FileNotFoundError, PermissionError):
            raise BlockingIOError from None
    try:
        try:
            fcntl.flock(held, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError as error:
            if isinstance(error, BlockingIOError) or not (new and if_possible):
                raise BlockingIOError from None
        # Its last holder may have removed it after we had opened it.
        if not os.fstat(held).st_nlink:
            raise BlockingIOError
    except OSError:
        os.close(held)
        raise
    return held


def _release(lock: Path, held: int) -> None:
    try:
        shutil.rmtree(lock.with_suffix(""), ignore_errors=True)
        lock.unlink(missing_ok=True)
    finally:
        os.close(held)


@contextmanager
def _cleaned_up_on_death(folder: Path, lock: Path, held: int) -> Iterator[None]:
    """By a shell that shares the lock, and that signals to the writer's process group do not reach."""
    shell = None
    with suppress(OSError):  # The next writer in this folder clears up then.
        shell = subprocess.Popen(
            ["/bin/sh", "-c", _CLEAN_UP, "bci-clean-up", folder, lock],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            env={"PATH": os.defpath},
            pass_fds=[held],
            start_new_session=True,
        )
    try:
        yield
    finally:
        if shell:
            shell.kill()
            shell.communicate()
