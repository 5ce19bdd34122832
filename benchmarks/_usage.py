"""What running processes have used."""

import os
from collections.abc import Iterable
from pathlib import Path
from subprocess import Popen


def usage(processes: Iterable[Popen[bytes]]) -> tuple[float, int]:
    """Their processor seconds and resident bytes, together. proc(5) numbers the fields 14, 15 and 24."""
    stats = [
        Path(f"/proc/{process.pid}/stat").read_text().rpartition(")")[2].split() for process in processes
    ]
    ticks, pages = sum(int(stat[11]) + int(stat[12]) for stat in stats), sum(int(stat[21]) for stat in stats)
    return ticks / os.sysconf("SC_CLK_TCK"), pages * os.sysconf("SC_PAGE_SIZE")
