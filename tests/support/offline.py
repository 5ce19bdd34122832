"""The benchmarks' way of running a whole task without ROS, faster than real time."""

import sys
from unittest.mock import patch

from bci_bringup.checkout import checkout

with patch.object(sys, "path", [str(checkout()), *sys.path]):
    from benchmarks._decodes import START, Decoding, Flawed, perfect
    from benchmarks._offline import attempt, recorded_attempt
    from benchmarks._plants import ArmAndHandPlant, ArmPlant, BasePlant, HandPlant, WiredGripper, plant_of

__all__ = [
    "START",
    "ArmAndHandPlant",
    "ArmPlant",
    "BasePlant",
    "Decoding",
    "Flawed",
    "HandPlant",
    "WiredGripper",
    "attempt",
    "perfect",
    "plant_of",
    "recorded_attempt",
]
