import os
import subprocess
import sys

import pytest

ASK = """
import os, threading
from bci_core.priority import raise_priority
{before}
done = threading.Event()
(other := threading.Thread(target=done.wait)).start()
raise_priority()
print(os.getpriority(os.PRIO_PROCESS, 0), os.getpriority(os.PRIO_PROCESS, other.native_id))
done.set()
"""
UNPRIVILEGED = (
    "import resource; resource.setrlimit(resource.RLIMIT_NICE, (0, 0)); os.getuid() or os.setuid(1)"
)


def priorities(before=""):
    code = ASK.format(before=before)
    return subprocess.check_output([sys.executable, "-c", code], text=True, start_new_session=True).split()


def test_every_thread_goes_ahead_where_that_is_allowed():
    if os.nice(0) or subprocess.run([sys.executable, "-c", "import os; os.nice(-10)"]).returncode:
        pytest.skip("this user may not raise a priority")
    assert priorities() == ["-10", "-10"]


def test_without_the_right_nothing_changes():
    assert priorities(UNPRIVILEGED) == [str(os.nice(0))] * 2


def test_a_priority_that_the_user_has_chosen_stays():
    assert priorities("os.nice(1)") == [str(min(os.nice(0) + 1, 19))] * 2
