"""The scene of Lu et al. 2022, task one: a block on a table, already in the gripper, and its target."""

from typing import Any

import numpy as np

from robot_sim.arm_world import ArmWorld, add_box, add_mark
from robot_sim.devices.ag95 import SimulatedAg95
from robot_sim.settings import ArmSimulatorSettings

_WOOD_DENSITY = 650.0


def build(settings: ArmSimulatorSettings) -> ArmWorld:
    block = settings.block
    edge = block.size_mm / 1000
    start = np.array([*block.start_m, edge / 2])

    def furnish(world: Any) -> None:
        body = world.add_body(pos=start)
        body.add_freejoint()
        add_box(body, "block", (edge,) * 3, (0.76, 0.55, 0.3, 1), density=_WOOD_DENSITY)
        add_mark(world, "target", (*block.target_m, 0), (edge, edge, 0.001))

    return ArmWorld(settings, start, SimulatedAg95(edge, holding=True), furnish)
