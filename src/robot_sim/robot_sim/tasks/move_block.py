"""Lu et al. 2022, task one: lift the block, carry it to the target, lower it and let go."""

import numpy as np

from bci_core.messages import TaskProgress
from robot_sim.footprint import intersection_over_union
from robot_sim.scene import Scene
from robot_sim.tasks import IntendedCommand, StepReader, Strategy

# What the operator is content with. The steps back are 2 and 3 mm, so half of one is the best there is.
_NEAR_MM = (1.6, 2.1)
_CARRY_MM = 15.0
_SET_DOWN_MM = 2.5
# The paper fails a trial in which the block falls.
_FALL_MM = 10.0
_LEAST_IOU = 0.5
_HELD_STEPS = 3.2
# For each axis: the far step, the step that creeps back, and from what distance each is worth holding.
_AXES = (("right", 95.0, "left", 9.0), ("forward", 65.0, "backward", 13.0))


def strategy() -> Strategy:
    return _Carrying()


class _Carrying(StepReader):
    def __call__(self, scene: Scene, /) -> IntendedCommand | None:
        wish = _wish(scene)
        if not (wish and wish.many and wish.command in self.sizes):
            return wish
        x_mm, y_mm = map(abs, _error_mm(scene))
        way_mm = {"right": x_mm, "left": x_mm, "down": _height_mm(scene)}.get(wish.command, y_mm)
        return IntendedCommand(wish.command, way_mm > _HELD_STEPS * self.sizes[wish.command])


def _wish(scene: Scene) -> IntendedCommand | None:
    if not _gripped(scene):
        return None
    height_mm = _height_mm(scene)
    for error_mm, near_mm, (far, many_far, back, many_back) in zip(
        _error_mm(scene), _NEAR_MM, _AXES, strict=True
    ):
        if abs(error_mm) > near_mm:
            if height_mm < _CARRY_MM:
                return IntendedCommand("up")
            return (
                IntendedCommand(far, -error_mm > many_far)
                if error_mm < 0
                else IntendedCommand(back, error_mm > many_back)
            )
    return (
        IntendedCommand("down", many=height_mm > 4 * _SET_DOWN_MM)
        if height_mm > _SET_DOWN_MM
        else IntendedCommand("open")
    )


class BlockJudge:
    def __init__(self) -> None:
        self._scene: Scene = {}
        self._lift_mm = 0.0
        self._release_mm: float | None = None
        self._held_at_mm = 0.0

    def watch(self, scene: Scene) -> None:
        self._scene = scene
        if self._release_mm is not None:
            return
        if _gripped(scene):
            self._held_at_mm = _height_mm(scene)
            self._lift_mm = max(self._lift_mm, self._held_at_mm)
        else:
            self._release_mm = self._held_at_mm

    @property
    def over(self) -> bool:
        return self._release_mm is not None

    @property
    def failure(self) -> str:
        if self._release_mm is None:
            return "the block is still in the gripper"
        if self._release_mm > _FALL_MM:
            return f"the block fell from {self._release_mm:.0f} mm"
        if self._lift_mm < _FALL_MM:
            return "the block was never lifted"
        return "the block is off the target" if self.figures()["iou"] < _LEAST_IOU else ""

    def progress(self) -> TaskProgress:
        away_mm, height_mm = np.linalg.norm(_error_mm(self._scene)), max(_height_mm(self._scene), 0.0)
        if self._lift_mm < _FALL_MM:
            phase = "Lift the block"
        elif self.figures()["iou"] < _LEAST_IOU:
            phase = "Carry the block over the target"
        else:
            phase = "Lower the block" if height_mm > _FALL_MM else "Open the gripper"
        return TaskProgress(phase, f"{away_mm:.0f} mm from the target, {height_mm:.0f} mm above the table")

    def figures(self) -> dict[str, float]:
        error_mm = _error_mm(self._scene)
        return {
            "iou": round(intersection_over_union(self._scene["block"], self._scene["target"]), 4),
            "error_x_mm": round(error_mm[0], 2),
            "error_y_mm": round(error_mm[1], 2),
            "lift_mm": round(self._lift_mm, 2),
        }


def judge() -> BlockJudge:
    return BlockJudge()


def _error_mm(scene: Scene) -> list[float]:
    return [1000 * (scene["block"].position[axis] - scene["target"].position[axis]) for axis in (0, 1)]


def _height_mm(scene: Scene) -> float:
    return 1000 * (scene["block"].position[2] - scene["block"].size[2] / 2)


def _gripped(scene: Scene) -> bool:
    """Both fingers are at the block."""
    block = scene["block"]
    return all(
        np.linalg.norm(np.subtract(finger.position, block.position))
        < (block.size[0] + finger.size[0]) / 2 + 0.002
        for finger in (scene["left_finger"], scene["right_finger"])
    )
