"""The scene of Zhu et al. 2021: a cup on a saucer, a seated person's mouth, and an open gripper above."""

from typing import Any

import numpy as np

from robot_sim.arm_world import ArmWorld, add_box, add_mark
from robot_sim.devices.ag95 import STROKE, SimulatedAg95
from robot_sim.settings import ArmSimulatorSettings

# The paper's glass is 75 mm across and held by a soft gripper. Ours is square, and narrow enough for the
# AG-95's rigid fingers to pass it with 17 mm to spare on each side.
CUP = (0.06, 0.06, 0.13)
_CUP_KG = 0.3


def build(settings: ArmSimulatorSettings) -> ArmWorld:
    places = settings.drink

    def furnish(world: Any) -> None:
        body = world.add_body(pos=(*places.cup_m, CUP[2] / 2))
        body.add_freejoint()
        add_box(body, "cup", CUP, (0.35, 0.62, 0.92, 1), mass=_CUP_KG)
        add_mark(world, "saucer", (*places.cup_m, 0), (0.3, 0.15, 0.001))
        add_mark(world, "mouth", places.mouth_m, (0.08, 0.08, 0.08))

    return ArmWorld(settings, np.array(places.tool_m), SimulatedAg95(STROKE), furnish)
