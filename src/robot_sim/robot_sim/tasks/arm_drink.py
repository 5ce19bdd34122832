"""Zhu et al. 2021: take the cup from its saucer, bring it to the mouth, and put it back."""

import numpy as np

from bci_core.messages import TaskProgress
from robot_bridges.joints import Vector
from robot_sim.moves import Moves
from robot_sim.scene import Scene
from robot_sim.tasks import IntendedCommand, Strategy

# For each axis, the commands towards minus and plus (the paper's Table 2).
_COMMANDS = (("right", "left"), ("forward", "back"), ("down", "up"))
# At 3 cm/s the arm goes about this far between the decision to let go and its stop.
_LEAD = 0.018
_OVER_THE_CUP = (0.012, 0.018)
_WIDE_OPEN = 0.095
_BACK_ON_THE_SAUCER = 0.04
# The fingers are this far under the rim when the arm stands on the workspace's floor.
_GRASP_DEPTH = 0.045
_STANDING = 0.003
_FALL = 0.01
_TIPPED_DEG = 20.0


class DrinkStrategy:
    def __init__(self) -> None:
        self._drunk = False

    def __call__(self, scene: Scene, /) -> IntendedCommand | None:
        self._drunk |= _at_mouth(scene)
        if _gripped(scene):
            return self._bring_back(scene) if self._drunk else self._bring_to_mouth(scene)
        return None if self._drunk else self._fetch(scene)

    def moves(self, scene: Scene) -> dict[str, str]:
        self._drunk |= _at_mouth(scene)
        return {"cup": "mouth"} if not self._drunk else {"cup": ""} if _gripped(scene) else {}

    def _fetch(self, scene: Scene) -> IntendedCommand:
        left, right = (np.array(scene[name].position) for name in ("left_finger", "right_finger"))
        if np.linalg.norm(left - right) < _WIDE_OPEN:
            return IntendedCommand("open")
        way = _rim(scene) - (left + right) / 2
        # Once the fingers are around the cup, a little more is put up with rather than going up again.
        slack = 1.4 if way[2] > 0 else 1.0
        for axis, near in enumerate(_OVER_THE_CUP):
            if abs(way[axis]) > slack * near:
                return IntendedCommand("up", many=True) if way[2] > -_LEAD else _along(axis, way)
        return IntendedCommand("down", many=True) if way[2] < _GRASP_DEPTH else IntendedCommand("close")

    def _bring_to_mouth(self, scene: Scene) -> IntendedCommand | None:
        way = scene["mouth"].position - _rim(scene)
        near = 0.8 * scene["mouth"].size[0] / 2
        return next((_along(axis, way) for axis in (2, 0, 1) if abs(way[axis]) > near), None)

    def _bring_back(self, scene: Scene) -> IntendedCommand:
        way = scene["saucer"].position - _rim(scene)
        for axis in (1, 0):
            if abs(way[axis]) > _BACK_ON_THE_SAUCER:
                return _along(axis, way)
        return IntendedCommand("down", many=True) if _height(scene) > _STANDING else IntendedCommand("open")


class DrinkJudge:
    def __init__(self) -> None:
        self._scene: Scene = {}
        self._nearest = float("inf")
        self._drunk = False
        self._tilt_deg = self._held_at = self._fell_from = 0.0

    def watch(self, scene: Scene) -> None:
        self._scene = scene
        self._nearest = min(self._nearest, float(np.linalg.norm(scene["mouth"].position - _rim(scene))))
        self._drunk |= _at_mouth(scene)
        _, x, y, _ = scene["cup"].orientation
        self._tilt_deg = max(self._tilt_deg, float(np.degrees(2 * np.arcsin(min(np.hypot(x, y), 1)))))
        if _gripped(scene):
            self._held_at = _height(scene)
        else:
            self._fell_from = max(self._fell_from, self._held_at)

    @property
    def over(self) -> bool:
        return self._drunk and not _gripped(self._scene)

    @property
    def failure(self) -> str:
        if self._fell_from > _FALL:
            return f"the cup fell from {1000 * self._fell_from:.0f} mm"
        if self._tilt_deg > _TIPPED_DEG:
            return "the cup was tipped"
        if not self._drunk:
            return "the cup never reached the mouth"
        if _gripped(self._scene):
            return "the cup is still in the gripper"
        saucer = self._scene["saucer"]
        off = np.abs(_rim(self._scene) - saucer.position)[:2] > np.array(saucer.size[:2]) / 2
        return "the cup is not on the saucer" if off.any() else ""

    def progress(self) -> TaskProgress:
        if self._drunk:
            phase, goal = "Put the cup back on its saucer", "saucer"
        else:
            phase, goal = "Bring the cup to the mouth" if _gripped(self._scene) else "Grip the cup", "mouth"
        away = (self._scene[goal].position - _rim(self._scene))[: 2 if self._drunk else 3]
        return TaskProgress(phase, f"The cup is {1000 * np.linalg.norm(away):.0f} mm from the {goal}")

    def figures(self) -> dict[str, float]:
        back = np.linalg.norm((_rim(self._scene) - self._scene["saucer"].position)[:2])
        return {
            "mouth_distance_mm": round(1000 * self._nearest, 1),
            "return_error_mm": round(1000 * float(back), 1),
            "max_tilt_deg": round(self._tilt_deg, 1),
        }


def strategy() -> Strategy:
    return DrinkStrategy()


def moves() -> Moves:
    return DrinkStrategy().moves


def judge() -> DrinkJudge:
    return DrinkJudge()


def _along(axis: int, way: Vector) -> IntendedCommand:
    return IntendedCommand(_COMMANDS[axis][int(way[axis] > 0)], many=bool(abs(way[axis]) > _LEAD))


def _rim(scene: Scene) -> Vector:
    return np.add(scene["cup"].position, (0, 0, scene["cup"].size[2] / 2))


def _height(scene: Scene) -> float:
    return scene["cup"].position[2] - scene["cup"].size[2] / 2


def _at_mouth(scene: Scene) -> bool:
    return bool((np.abs(scene["mouth"].position - _rim(scene)) < np.array(scene["mouth"].size) / 2).all())


def _gripped(scene: Scene) -> bool:
    """The fingers are below the rim, one on each side, and as far apart as the cup is wide."""
    left, right, cup = scene["left_finger"], scene["right_finger"], scene["cup"]
    gap = np.linalg.norm(np.subtract(left.position, right.position)) - left.size[0]
    way = _rim(scene) - np.add(left.position, right.position) / 2
    return bool(abs(gap - cup.size[0]) < 0.003 and way[2] > 0 and np.abs(way[:2]).max() < cup.size[1] / 2)
