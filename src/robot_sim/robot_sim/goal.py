"""The strategy and the judge of a task file's `goal`, for an arm with any steps along the axes."""

from collections.abc import Mapping

import numpy as np

from robot_bridges.arm.settings import Box as Workspace
from robot_bridges.arm.settings import Step
from robot_bridges.joints import Vector
from robot_sim.scene import Box, Scene
from robot_sim.task_scene import Goal
from robot_sim.tasks import IntendedCommand, StepReader

# All lengths here are in millimetres.
_OPEN, _CLEARANCE, _FALL = 93.0, 15.0, 12.0
_PAD_REACH = 12.0
"""From the grasp down to the fingers' tips."""
_HELD = 16.0
"""What a held move covers before a person has let go, at a gentle speed."""
_OWN = ("table", "palm", "left_finger", "right_finger")


class GoalStrategy(StepReader):
    """Rise over whatever stands in the way, cross, descend, and work the gripper."""

    def __init__(self, goal: Goal, steps: Mapping[str, Step], workspace: Workspace) -> None:
        super().__init__()
        self._goal, self._steps = goal, steps
        self._low, self._high = 1000 * np.array(workspace.low_m), 1000 * np.array(workspace.high_m)
        openings = {name: step.opening for name, step in steps.items() if step.opening is not None}
        self._open = IntendedCommand(max(openings, key=openings.__getitem__)) if openings else None
        self._close = IntendedCommand(min(openings, key=openings.__getitem__)) if openings else None

    def __call__(self, scene: Scene) -> IntendedCommand | None:
        goal, tool = self._goal, _tool(scene)
        target = scene[goal.to]
        if not goal.move:
            return self._towards(scene, _at(target), _PAD_REACH, goal.within_mm / 2)
        thing = scene[goal.move]
        if not _gripped(scene, thing):
            if not _failure(goal, scene):
                return None
            if _gap(scene) < _OPEN:
                return self._open
            # Near the top of a tall thing, so that the palm stays clear of it.
            grasp = np.array([*_at(thing)[:2], max(_at(thing)[2], _top(thing) - 30)])
            room = (_OPEN - 1000 * min(thing.size[:2])) / 2
            near = min(room - 3, 250 * min(thing.size[:2]), 8)
            return self._towards(scene, grasp, _PAD_REACH, near) or self._close
        half = 500 * thing.size[2]
        place = np.array([*_at(target)[:2], _top(target) + half]) if goal.release else _at(target)
        grip = tool - _at(thing)
        step = self._towards(scene, place + grip, grip[2] + half, goal.within_mm / 2, carried=goal.move)
        return step or (self._open if goal.release else None)

    def _towards(
        self, scene: Scene, aim: Vector, below: float, near: float, carried: str = ""
    ) -> IntendedCommand | None:
        """`below` is how far the fingers, or what they carry, reach down from the grasp."""
        tool = _tool(scene)
        error = aim - tool
        if across := self._step(tool, 0, error[0], near) or self._step(tool, 1, error[1], near):
            standing = (box for name, box in scene.items() if name not in (*_OWN, carried))
            tops = [_top(box) for box in standing if box.rgba[3] == 1]
            rise = max([0.0, *tops]) + below + _CLEARANCE - tool[2]
            return (rise > 0 and self._step(tool, 2, rise, 0)) or across
        if carried and self._goal.release:
            return self._step(tool, 2, min(error[2], 0), 1, overshoot=False)
        return self._step(tool, 2, error[2], near)

    def _step(
        self, tool: Vector, axis: int, error: float, near: float, overshoot: bool = True
    ) -> IntendedCommand | None:
        """The command that leaves the least of `error`. With a `near` of 0, any that gets past it will do."""
        moves = {name: move for name, move in self._moves(tool, axis).items() if move * error > 0}
        if abs(error) <= near or not moves:
            return None
        name = min(moves, key=lambda name: abs(error - moves[name]))
        move, past = moves[name], abs(moves[name]) - abs(error)
        if name in self.sizes:  # a reversal shortens the step
            if not overshoot and past > 0.5:
                return self._step(tool, axis, -error, 0) if abs(error) > _FALL / 2 else None
            return IntendedCommand(name, many=bool(overshoot and error / move > 3.5))
        if not overshoot and past > 0.5:
            return None
        # Going farther off pays only if shorter steps lead back.
        back = [one for one in self._moves(tool + move * np.eye(3)[axis], axis).values() if one * move < 0]
        if near and past >= abs(error) - 0.5 and not any(abs(one) < 2 * abs(error) - 0.5 for one in back):
            return None
        return IntendedCommand(name, many=bool(error / move > 3.5))

    def _moves(self, tool: Vector, axis: int) -> dict[str, float]:
        """How far each command goes along this axis alone. Steps end at the workspace's walls."""
        moves = {}
        for name, step in self._steps.items():
            move = np.array(step.move_mm(tool[2] - self._low[2]))
            if move[axis] and np.count_nonzero(move) == 1:
                length = np.sign(move[axis]) * _HELD if step.while_held else move[axis]
                length = np.sign(length) * self.sizes.get(name, abs(length))
                moves[name] = float(
                    np.clip(tool[axis] + length, self._low[axis], self._high[axis]) - tool[axis]
                )
        return {name: move for name, move in moves.items() if abs(move) > 0.5}


class GoalJudge:
    def __init__(self, goal: Goal) -> None:
        self._goal = goal
        self._scene: Scene = {}
        self._held_at: float | None = None
        self._fell = 0.0

    def watch(self, scene: Scene) -> None:
        self._scene = scene
        if thing := scene.get(self._goal.move):
            if _gripped(scene, thing):
                self._held_at = _at(thing)[2]
            elif self._held_at is not None:
                self._fell = max(self._fell, self._held_at - _at(thing)[2])

    @property
    def over(self) -> bool:
        return bool(self._scene) and not _failure(self._goal, self._scene)

    @property
    def failure(self) -> str:
        if self._fell > _FALL:
            return f"{self._goal.move} fell {self._fell:.0f} mm"
        return _failure(self._goal, self._scene) if self._scene else "the scene was never seen"

    def figures(self) -> dict[str, float]:
        return {"error_mm": round(_error(self._goal, self._scene), 2)}


def _failure(goal: Goal, scene: Scene) -> str:
    if (error := _error(goal, scene)) > goal.within_mm:
        return f"{goal.move or 'the gripper'} is {error:.0f} mm from {goal.to}"
    if goal.move and goal.release == _gripped(scene, scene[goal.move]):
        return f"{goal.move} is {'still' if goal.release else 'not'} in the gripper"
    return ""


def _error(goal: Goal, scene: Scene) -> float:
    error = (_at(scene[goal.move]) if goal.move else _tool(scene)) - _at(scene[goal.to])
    return float(np.linalg.norm(error[:2] if goal.move and goal.release else error))


def _at(box: Box) -> Vector:
    return 1000 * np.array(box.position)


def _top(box: Box) -> float:
    return 1000 * (box.position[2] + box.size[2] / 2)


def _tool(scene: Scene) -> Vector:
    return (_at(scene["left_finger"]) + _at(scene["right_finger"])) / 2


def _gap(scene: Scene) -> float:
    left, right = scene["left_finger"], scene["right_finger"]
    return float(np.linalg.norm(_at(left) - _at(right)) - 1000 * left.size[0])


def _gripped(scene: Scene, thing: Box) -> bool:
    """It is between the fingers, and they are as far apart as it is wide."""
    between = np.abs(_tool(scene) - _at(thing)) < 500 * np.array(thing.size) + (0, 0, _PAD_REACH)
    widths = [1000 * width for width in thing.size[:2]]
    if thing.shape == "box" and abs(thing.orientation[0] * thing.orientation[3]) > 0.05:
        widths.append(
            float(np.clip(_gap(scene), min(widths), np.linalg.norm(widths)))
        )  # turned, and held askew
    return bool(between.all()) and any(abs(_gap(scene) - width) < 2.5 for width in widths)
