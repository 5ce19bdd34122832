"""Child processes that do not outlive this one."""

import ctypes
import os
import signal
import subprocess
from collections.abc import Sequence
from typing import Any

GO_AHEAD = "BCI_GO_AHEAD_FD"
"""The variable that names the pipe on which a node that was started early waits."""

_PR_SET_PDEATHSIG = 1

Process = subprocess.Popen[bytes]


def start_bound(command: Sequence[str], **options: Any) -> Process:
    """Out of the terminal's reach, so that it is stopped in order; and told if this process is killed."""
    prctl = ctypes.CDLL(None).prctl
    return subprocess.Popen(
        command,
        stdin=subprocess.DEVNULL,
        start_new_session=True,
        preexec_fn=lambda: prctl(_PR_SET_PDEATHSIG, int(signal.SIGTERM)),
        **options,
    )


def await_go_ahead() -> bool:
    """False if the process that started this one early has no use for it."""
    if not (pipe := os.environ.pop(GO_AHEAD, "")):
        return True
    with os.fdopen(int(pipe), "rb", buffering=0) as waiting:
        return bool(waiting.read(1))
