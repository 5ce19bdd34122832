"""The largest inputs that the suite takes. Larger ones are refused before any work is done on them."""

import os
from contextlib import suppress
from pathlib import Path

from bci_core.errors import BciError

MOST_CHANNELS = 1024
MOST_TRAINED_CHANNELS = 512
MOST_RATE = 1e6
MOST_VALUES = 2_000_000_000
"""Channels times samples."""
MOST_NESTING = 32
MOST_YAML_VALUES = 100_000
MOST_YAML_BYTES = 1_000_000

_BYTES_A_VALUE = 4
_CONTAINER_CAPS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


def check_channels(where: object, channels: int) -> None:
    if channels > MOST_CHANNELS:
        raise BciError(
            f"{where} has {channels} channels, and the limit is {MOST_CHANNELS}; choose some with --channels"
        )


def check_length(where: object, channels: int, samples: int) -> None:
    """Call before setting memory aside for a recording, since the kernel ends a process without a word."""
    size = f"{where} has {channels} channels of {samples} samples"
    advice = "split it, or choose fewer channels with --channels"
    if (values := int(channels) * int(samples)) > MOST_VALUES:
        raise BciError(f"{size}, and the limit is {MOST_VALUES:,} values in all; {advice}")
    if (needed := values * _BYTES_A_VALUE) > (memory := _memory_bytes()):
        raise BciError(
            f"{size}, or {needed / 1e6:.0f} MB, and there are {memory / 1e6:.0f} MB of memory; {advice}"
        )


def _memory_bytes() -> int:
    sizes = [os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")]
    for path in _CONTAINER_CAPS:
        with suppress(OSError, ValueError):
            sizes.append(int(Path(path).read_text()))
    return min(sizes)
