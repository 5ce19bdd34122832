"""How the simulated person goes about the task, and how the attempt is scored. Both see only the scene."""

import numpy as np

from robot_sim.scene import Scene
from robot_sim.tasks import IntendedCommand, Strategy


def _to_go_mm(scene: Scene) -> tuple[float, float]:
    """From the grasp to the spoon's handle, along x and z."""
    grasp = np.mean([scene[finger].position for finger in ("left_finger", "right_finger")], axis=0)
    x, _, z = 1000 * (np.add(scene["spoon"].position, (0, 0, 0.04)) - grasp)
    return float(x), float(z)


def _next_command(scene: Scene) -> IntendedCommand | None:
    x, z = _to_go_mm(scene)
    if abs(x) > 20:
        return IntendedCommand("right" if x > 0 else "left")
    return IntendedCommand("up" if z > 0 else "down") if abs(z) > 30 else None


def strategy() -> Strategy:
    return _next_command


class SpoonJudge:
    over, failure, _error_mm = False, "the gripper is not at the spoon", 0.0

    def watch(self, scene: Scene) -> None:
        self.over, self._error_mm = _next_command(scene) is None, float(np.hypot(*_to_go_mm(scene)))
        self.failure = "" if self.over else SpoonJudge.failure

    def figures(self) -> dict[str, float]:
        return {"error_mm": round(self._error_mm, 1)}


def judge() -> SpoonJudge:
    return SpoonJudge()
