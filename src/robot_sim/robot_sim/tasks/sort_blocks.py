"""Put each block on the mat that the scene marks as its own."""

import math

from bci_core.messages import TaskProgress
from robot_sim.goal import GoalJudge
from robot_sim.moves import ON_ITS_PLACE_MM, Moves
from robot_sim.scene import Scene
from robot_sim.task_scene import Goal

_TAKEN_M = 0.06
"""A block this near to a mat's middle leaves no room for another."""


class SortJudge:
    def __init__(self) -> None:
        self._judges: dict[str, GoalJudge] = {}

    def watch(self, scene: Scene) -> None:
        for block, mat in _pairs(scene).items():
            if block not in self._judges:
                self._judges[block] = GoalJudge(Goal(move=block, to=mat, within_mm=ON_ITS_PLACE_MM))
            self._judges[block].watch(scene)

    @property
    def left(self) -> list[str]:
        return [block for block, judge in self._judges.items() if not judge.over]

    @property
    def over(self) -> bool:
        return bool(self._judges) and not self.left

    @property
    def failure(self) -> str:
        failures = (judge.failure for judge in self._judges.values())
        return next(filter(None, failures), "") if self._judges else "the scene was never seen"

    def progress(self) -> TaskProgress:
        placed, blocks = len(self._judges) - len(self.left), len(self._judges)
        phase = "Put each block on the mat that is marked with its colour"
        return TaskProgress(phase, f"{placed} of {blocks} placed", placed / blocks)

    def figures(self) -> dict[str, float]:
        return {
            "blocks": len(self._judges),
            "placed": len(self._judges) - len(self.left),
            "error_mm": max(judge.figures()["error_mm"] for judge in self._judges.values()),
        }


def judge() -> SortJudge:
    return SortJudge()


def moves() -> Moves:
    return _moves


def _moves(scene: Scene) -> dict[str, str]:
    """Blocks that stand on each other's mats are put back first."""
    (judge := SortJudge()).watch(scene)
    mats = _pairs(scene)

    def free(block: str) -> bool:
        others = (scene[other].position for other in mats if other != block)
        return all(math.dist(at, scene[mats[block]].position) > _TAKEN_M for at in others)

    return {block: mats[block] for block in judge.left if free(block)} or dict.fromkeys(judge.left, "")


def _pairs(scene: Scene) -> dict[str, str]:
    return {name: f"mat_{name.removesuffix('_block')}" for name in scene if name.endswith("_block")}
