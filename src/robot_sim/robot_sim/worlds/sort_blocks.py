"""Four coloured blocks and four grey mats, laid out by the seed, between the robot and a person."""

from typing import Any

import mujoco
import numpy as np

from robot_bridges.joints import Vector
from robot_sim.arm_world import ArmWorld, add_box
from robot_sim.devices.ag95 import STROKE, SimulatedAg95
from robot_sim.scene import WANTED
from robot_sim.settings import ArmSimulatorSettings

COLOURS = {
    "red": (0.8, 0.12, 0.1),
    "yellow": (0.92, 0.78, 0.1),
    "green": (0.1, 0.6, 0.25),
    "blue": (0.12, 0.3, 0.85),
}
EDGE, MAT = 0.04, 0.09
_LOW, _HIGH = np.array([-0.26, -0.66]), np.array([0.26, -0.42])
_APART = 0.125
_START = np.array([0.0, -0.36, 0.18])
_WOOD_DENSITY = 650.0
_UNTOUCHABLE = {"contype": 0, "conaffinity": 0}


def layout(random: np.random.Generator, count: int) -> Vector:
    """Places on the table (count, 2), with room for the open fingers between any two."""
    spots = np.empty((0, 2))
    while len(spots) < count:
        tries = random.uniform(_LOW, _HIGH, (200, 2))
        free = tries[(np.linalg.norm(tries[:, None] - spots, axis=2) >= _APART).all(axis=1)]
        spots = np.vstack([spots, free[0]]) if len(free) else spots[:0]
    return spots


def build(settings: ArmSimulatorSettings) -> ArmWorld:
    random = np.random.default_rng(settings.seed)
    blocks, mats = random.permutation(layout(random, 2 * len(COLOURS))).reshape(2, -1, 2)

    def furnish(world: Any) -> None:
        next(geom for geom in world.geoms if geom.name == "table").pos[1] = 0
        for (colour, rgb), block, mat in zip(COLOURS.items(), blocks, mats, strict=True):
            half_turn = random.uniform(-np.pi, np.pi) / 2
            body = world.add_body(pos=(*block, EDGE / 2), quat=(np.cos(half_turn), 0, 0, np.sin(half_turn)))
            body.add_freejoint()
            add_box(body, f"{colour}_block", (EDGE,) * 3, (*rgb, 1), density=_WOOD_DENSITY)
            disc = {"type": mujoco.mjtGeom.mjGEOM_CYLINDER, "size": (MAT / 2, 0.0002, 0), "pos": (*mat, 0)}
            world.add_geom(name=f"mat_{colour}", rgba=(0.45, 0.45, 0.45, 1), **disc, **_UNTOUCHABLE)
            # The page shows the person what belongs here. The camera does not.
            hint = {"size": (EDGE, EDGE, 0.001), "rgba": (*rgb, 0.6), "pos": (*mat, 0)}
            add_box(world, f"{WANTED}_{colour}", **hint, **_UNTOUCHABLE)

    return ArmWorld(settings, _START, SimulatedAg95(STROKE), furnish)
