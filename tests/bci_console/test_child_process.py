import time
from pathlib import Path

from bci_console.jobs.process import ChildProcess


def eventually(condition):
    deadline = time.monotonic() + 30
    while not condition() and time.monotonic() < deadline:
        time.sleep(0.01)
    return condition()


def test_a_command_that_is_ended_and_never_asked_again_leaves_no_zombie():
    child = ChildProcess(
        ["sh", "-c", "trap 'sleep 0.1; exit' TERM; echo $$ >&2; while :; do sleep 0.02; done"]
    )
    (pid,) = eventually(lambda: child.lines)
    child.end()
    assert eventually(lambda: not Path("/proc", pid).exists())
