"""Drive a mobile base onto a marked square."""

import math

from bci_core.messages import TaskProgress
from robot_sim.scene import Scene
from robot_sim.tasks import IntendedCommand, Strategy

# Radians. A turn is let go this early, and the base turns the rest while the person reacts.
_STRAIGHT_ENOUGH = 0.25


def strategy() -> Strategy:
    return _wish


def _wish(scene: Scene) -> IntendedCommand | None:
    if _arrived(scene):
        return None
    (x, y, _), (nose_x, nose_y, _), (goal_x, goal_y, _) = (
        scene[name].position for name in ("base", "nose", "goal")
    )
    off = math.remainder(math.atan2(goal_y - y, goal_x - x) - math.atan2(nose_y - y, nose_x - x), math.tau)
    distance = _distance(scene)
    # Near the goal a wide angle still leads onto it.
    if abs(off) > max(_STRAIGHT_ENOUGH, math.asin(min(0.7 * _reach(scene) / distance, 1))):
        return IntendedCommand("left" if off > 0 else "right", many=True)
    return IntendedCommand("forward", many=True)


class GoalJudge:
    def __init__(self) -> None:
        self._scene: Scene = {}

    def watch(self, scene: Scene) -> None:
        self._scene = scene

    @property
    def over(self) -> bool:
        return not self.failure

    @property
    def failure(self) -> str:
        return "" if self._scene and _arrived(self._scene) else "the base is not on the goal"

    def progress(self) -> TaskProgress:
        return TaskProgress("Drive onto the marked square", f"{_distance(self._scene):.2f} m from its middle")

    def figures(self) -> dict[str, float]:
        return {"goal_error_mm": round(1000 * _distance(self._scene), 1)}


def judge() -> GoalJudge:
    return GoalJudge()


def _distance(scene: Scene) -> float:
    return math.dist(scene["base"].position[:2], scene["goal"].position[:2])


def _reach(scene: Scene) -> float:
    return scene["goal"].size[0] / 2


def _arrived(scene: Scene) -> bool:
    return _distance(scene) <= _reach(scene)
