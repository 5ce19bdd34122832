"""The arm's MuJoCo worlds that a task file's `scene` cannot describe. Each is a module with `build`."""

from typing import TYPE_CHECKING

from bci_core.plugins import Plugins

if TYPE_CHECKING:
    from robot_sim.arm_world import ArmWorld
    from robot_sim.settings import ArmSimulatorSettings

WORLDS = Plugins("bci.worlds", "world", needs=("build",))


def build_world(settings: "ArmSimulatorSettings") -> "ArmWorld":
    """The world that has the simulation's name, or else a bare table. Either gets the task's `scene`."""
    from robot_sim.arm_world import bare_table

    world: ArmWorld = (WORLDS.load(settings.task).build if settings.task in WORLDS else bare_table)(settings)
    return world
