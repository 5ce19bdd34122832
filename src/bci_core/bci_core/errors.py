"""The one error that users are meant to see, and the words for it."""

import errno
import os
import re
import resource

# How libraries say that an allocation, a thread's stack or a shared library found no room.
_NO_ROOM = re.compile(
    r"alloc|out of memory|insufficient memory|failed to map segment|cannot map zero-fill|start new thread",
    re.IGNORECASE,
)


class BciError(Exception):
    """A mistake in the user's input or set-up.

    The message is one line that says what is wrong, where, and what to do. The command line and the nodes
    print it without a traceback.
    """

    def __str__(self) -> str:
        return escaped(super().__str__())


def escaped(text: str) -> str:
    """With control characters spelt out, but for line breaks: names from a file must not steer a terminal."""
    return "".join(c if c.isprintable() or c == "\n" else repr(c)[1:-1] for c in text)


def explanation(error: BaseException) -> str | None:
    """One line on an error that comes from the input or the machine. None for a fault of the program."""
    if isinstance(error, BciError):
        return " ".join(str(error).splitlines())
    if is_out_of_memory(error):
        cap = f" under the cap of {cap_bytes / 1e6:.0f} MB (ulimit)" if (cap_bytes := _cap()) else ""
        return f"out of memory{cap}; allow more, or take shorter recordings or fewer channels (--channels)"
    if isinstance(error, RecursionError):
        return "an input is nested too deeply; look for repeated brackets or tags in it"
    if isinstance(error, UnicodeEncodeError) and "surrogates" in error.reason:
        return "an argument or a file's name is not UTF-8; set the terminal to UTF-8, or rename the file"
    if isinstance(error, OSError):
        place = (
            f"{os.fsdecode(error.filename)}: "
            if isinstance(error.filename, str | bytes | os.PathLike)
            else ""
        )
        return escaped(f"{place}{error.strerror or error}")
    return None


def is_out_of_memory(error: BaseException | None) -> bool:
    """Whether it, or an error that led to it, was for want of memory."""
    while error:
        if isinstance(error, MemoryError) or getattr(error, "errno", None) == errno.ENOMEM:
            return True
        if _cap() and (isinstance(error, SystemError) or _NO_ROOM.search(str(error))):
            return True
        error = error.__context__
    return False


def _cap() -> int:
    caps = (resource.getrlimit(kind)[0] for kind in (resource.RLIMIT_AS, resource.RLIMIT_DATA))
    return min((cap for cap in caps if cap != resource.RLIM_INFINITY), default=0)
