"""The benchmarks' way of running a whole task without ROS, faster than real time."""

import sys
from unittest.mock import patch

from bci_bringup.checkout import checkout

with patch.object(sys, "path", [str(checkout()), *sys.path]):
    from benchmarks._offline import (
        START,
        ArmPlant,
        BasePlant,
        Decoding,
        WiredGripper,
        attempt,
        perfect,
        recorded_attempt,
    )

__all__ = [
    "START",
    "ArmPlant",
    "BasePlant",
    "Decoding",
    "WiredGripper",
    "attempt",
    "perfect",
    "recorded_attempt",
]
