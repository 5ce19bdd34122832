"""The one way in which an output reaches the disk: whole or not at all, and never over an input.

    with writing(path) as draft:
        draft.write_text(text)

A command first reserves its outputs, so that it refuses before its work and not after it:

    with reserve(out, overwrite, inputs):
        save_model(train(...), out)
"""

import errno
import os
import shutil
import sys
import uuid
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any

from bci_core.drafts import draft_folder
from bci_core.errors import BciError


@dataclass
class _Reservation:
    """`target` is `path` without links. `seen` is how it looked at the start."""

    path: Path
    target: Path
    drafts: Path
    seen: tuple[int, ...]
    was_read: bool = field(default=False, init=False)


_reserved: ContextVar[tuple[_Reservation, ...]] = ContextVar("reserved", default=())


@contextmanager
def writing(path: Path, overwrite: bool = True, folder: bool = False) -> Iterator[Path]:
    """A path of the same name to write to. What is there at the end takes the place of `path`.

    So do further files beside it, such as the parts of a large FIF file. With `folder`, it may be a folder.
    Within `reserve(path)`, that has decided what may be replaced, and the output appears at its end.
    """
    with ExitStack() as stack:
        if not _reservation_of(path):
            stack.enter_context(reserve(path, overwrite, folder=folder))
        reservation = _reservation_of(path)
        assert reservation
        try:
            with _explained(path):
                yield reservation.drafts / reservation.path.name
        except BaseException:
            # Or a caller that goes on after the error would publish the stump.
            for part in reservation.drafts.iterdir():
                shutil.rmtree(part) if part.is_dir() else part.unlink()
            raise


def write_file(path: Path, content: str | bytes, overwrite: bool = True) -> None:
    """Text is written as UTF-8."""
    with writing(path, overwrite) as draft:
        draft.write_bytes(content.encode(errors="replace") if isinstance(content, str) else content)


@contextmanager
def reserve(path: Path, overwrite: bool, inputs: Sequence[Path] = (), folder: bool = False) -> Iterator[None]:
    """Keep other writers from `path`, and put in place what `writing` wrote, unless an error ends the block.

    Whatever the block opens for reading counts among the `inputs` too.
    """
    with ExitStack() as stack:
        check_output(path, overwrite, inputs, folder)
        with _explained(path):
            target = Path(os.path.realpath(path))
            own = _Reservation(path, target, stack.enter_context(draft_folder(target)), _look_at(target))
        check_output(path, overwrite, inputs, folder)  # Another writer may have finished just now.
        if own.seen:
            _watch_reading()
        token = _reserved.set((*_reserved.get(), own))
        try:
            yield
        finally:
            _reserved.reset(token)
        with _explained(path):
            _publish(own, overwrite, inputs)


def check_output(path: Path, overwrite: bool, inputs: Sequence[Path] = (), folder: bool = False) -> None:
    """Refuse what `reserve` would, but for another writer. An empty file or folder holds nothing to lose."""
    with _explained(path):
        target = Path(os.path.realpath(path))
        if path.exists() and not (path.is_file() or (folder and path.is_dir())):
            raise BciError(f"{path} is a folder or a device; name a file to write")
        if not target.parent.is_dir():
            missing = target.parent if path.parent.is_dir() else path.parent
            raise BciError(f"cannot write {path}: there is no folder {missing}")
        if not target.exists():
            if target.is_symlink():
                raise OSError(errno.ELOOP, os.strerror(errno.ELOOP))
            return
        if any(_overlap(target, Path(os.path.realpath(one))) for one in inputs if _look_at(one)):
            raise _is_input(path)
        if not overwrite and (any(target.iterdir()) if target.is_dir() else target.stat().st_size):
            raise BciError(f"{path} exists; choose another name or pass --overwrite")
        if not os.access(target, os.W_OK):
            raise BciError(f"{path} is write-protected; choose another name")


def _overlap(first: Path, second: Path) -> bool:
    """Whether they are one file under any two names, or one lies within the other."""
    return any(map(first.samefile, (second, *second.parents))) or any(map(second.samefile, first.parents))


def _is_input(path: Path) -> BciError:
    return BciError(
        f"{path} is one of the recordings or another input itself, or part of one; choose another name"
    )


def _reservation_of(path: Path) -> _Reservation | None:
    target = Path(os.path.realpath(path))
    return next((one for one in _reserved.get() if one.target == target), None)


def _look_at(path: Any) -> tuple[int, ...]:
    """Which file it is, and then what changes with its content. Empty if there is none."""
    try:
        status = os.stat(path)  # noqa: PTH116, as it may be bytes or a descriptor
    except (OSError, ValueError):
        return ()
    return status.st_dev, status.st_ino, status.st_size, status.st_mtime_ns


@cache
def _watch_reading() -> None:
    """A header may name its data file, and a reader finds tables beside a recording: no list has them all."""

    def notice(event: str, arguments: tuple[Any, ...]) -> None:
        if event == "open" and (reserved := _reserved.get()) and not arguments[2] & os.O_WRONLY:
            opened = _look_at(arguments[0])[:2]
            for one in reserved:
                one.was_read |= bool(opened) and opened == one.seen[:2] and not one.target.is_dir()

    sys.addaudithook(notice)


def _publish(own: _Reservation, overwrite: bool, inputs: Sequence[Path]) -> None:
    if not (draft := own.drafts / own.path.name).exists():
        return
    if own.was_read:
        raise _is_input(own.path)
    if _look_at(own.target) not in (own.seen, ()):
        raise BciError(
            f"{own.path} was written by another program meanwhile, and is kept; choose another name"
        )
    parts = {part: own.target.with_name(part.name) for part in own.drafts.iterdir() if part != draft}
    for target in parts.values():
        check_output(target, overwrite, inputs)
    # Some file systems tell of a full disk only now, and a power cut must not leave a name without content.
    for part in own.drafts.rglob("*"):
        _sync(part)
    for part, target in (parts | {draft: own.target}).items():
        _replace(part, target)
    with suppress(OSError):  # A folder may allow writing alone.
        _sync(own.target.parent)


def _replace(new: Path, target: Path) -> None:
    if target.exists() and target.is_dir() == new.is_dir():
        with suppress(OSError):  # FAT has no modes.
            shutil.copymode(target, new)
    if not target.exists() or (new.is_file() and target.is_file()):
        new.replace(target)
        return
    # A folder takes two steps. Death between them leaves the old one in plain sight.
    old = target.rename(target.with_name(f"{target.name[:50]}-replaced-{uuid.uuid4().hex[:8]}"))
    try:
        new.rename(target)
    except BaseException:
        old.rename(target)
        raise
    old.rename(new)


def _sync(path: Path) -> None:
    handle = os.open(path, os.O_RDONLY)
    try:
        os.fsync(handle)
    except OSError as error:
        if error.errno not in (errno.EINVAL, errno.ENOTSUP):
            raise
    finally:
        os.close(handle)


@contextmanager
def _explained(path: Path) -> Iterator[None]:
    try:
        yield
    except BlockingIOError:
        raise BciError(f"{path} is being written by another command; wait, or choose another name") from None
    except OSError as error:
        raise BciError(f"cannot write {path}: {error.strerror or error}") from None
