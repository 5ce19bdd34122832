"""Letting a node that a watchdog waits for go ahead of the computer's other programs."""

import os
from contextlib import suppress
from pathlib import Path

# Nine times an ordinary program's share. Unlike a real-time priority, it cannot lock the computer up.
_NICE = -10


def raise_priority() -> None:
    """Of all this process' threads, if the user is allowed to, and has not chosen a priority."""
    if os.getpriority(os.PRIO_PROCESS, 0):
        return
    with suppress(OSError):
        for thread in Path("/proc/self/task").iterdir():
            with suppress(ProcessLookupError):
                os.setpriority(os.PRIO_PROCESS, int(thread.name), _NICE)
        # Linux may share the processor out by session first. Another's, such as a terminal's, is left alone.
        if os.getsid(0) == os.getpid():
            Path("/proc/self/autogroup").write_text(str(_NICE))
