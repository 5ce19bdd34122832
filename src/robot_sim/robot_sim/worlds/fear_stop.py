"""The scene of Li 2020, chapter 5: an arm over an empty table, and a mark under its line of strokes."""

from typing import Any

import numpy as np

from robot_sim.arm_world import ArmWorld, add_mark
from robot_sim.devices.ag95 import STROKE, SimulatedAg95
from robot_sim.settings import ArmSimulatorSettings

_TOP = (0.0, 0.52, 0.22)


def build(settings: ArmSimulatorSettings) -> ArmWorld:
    def furnish(world: Any) -> None:
        add_mark(world, "line", (*_TOP[:2], 0), (0.04, 0.04, 0.001))

    return ArmWorld(settings, np.array(_TOP), SimulatedAg95(STROKE), furnish)
