"""Child processes that do not outlive this one."""

import ctypes
import signal
import subprocess
from collections.abc import Sequence
from typing import Any

_PR_SET_PDEATHSIG = 1


def start_bound(command: Sequence[str], **options: Any) -> subprocess.Popen[bytes]:
    """Out of the terminal's reach, so that it is stopped in order; and told if this process is killed."""
    prctl = ctypes.CDLL(None).prctl
    return subprocess.Popen(
        command,
        stdin=subprocess.DEVNULL,
        start_new_session=True,
        preexec_fn=lambda: prctl(_PR_SET_PDEATHSIG, int(signal.SIGTERM)),
        **options,
    )
