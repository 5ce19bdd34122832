"""How a person gets objects to their places: by telling the pick-and-place skill, or step by step."""

import math
from collections.abc import Callable, Mapping

from bci_core.choices import HALT
from bci_core.pick_and_place import CHOOSE_AGAIN, GO_AHEAD, HAND_BACK, PUT_BACK, RESUME, Dialogue
from robot_bridges.arm.settings import Box as Workspace
from robot_bridges.arm.settings import Step
from robot_sim.goal import GoalJudge, GoalStrategy
from robot_sim.scene import Scene
from robot_sim.task_scene import Goal
from robot_sim.tasks import IntendedCommand, StepReader

Moves = Callable[[Scene], Mapping[str, str]]
"""What is to be moved now, and where to, by their names in the scene. "" is back where it came from."""

ON_ITS_PLACE_MM = 25.0
_SAME_M = 0.04
"""Between a mark on the page and a thing in the scene, within which they are seen to be the same."""
_WAIT = IntendedCommand("")


def moves_of_goal(goal: Goal) -> Moves:
    def moves(scene: Scene) -> dict[str, str]:
        (judge := GoalJudge(goal)).watch(scene)
        return {} if judge.over else {goal.move: goal.to}

    return moves


class ChoosingStrategy:
    """It reads the skill's `dialogue` on the page, confirms a right plan, and halts a wrong one."""

    def __init__(self, moves: Moves) -> None:
        self._moves = moves
        self.dialogue = Dialogue()
        self._known_as: dict[str, str] = {}
        self._approved = ("", "")

    def __call__(self, scene: Scene, /) -> IntendedCommand | None:
        dialogue, wanted = self.dialogue, self._moves(scene)
        options, plan = dialogue.options, (dialogue.object, dialogue.place)
        self._recognise(scene, wanted)
        # A plan stays right to its end, when its object is in place and no longer wanted.
        if not dialogue.place or self._fits(*plan, scene, wanted):
            self._approved = plan
        if options == (HALT,):
            return _WAIT if plan == self._approved else IntendedCommand(HALT)
        if not wanted:
            return None
        if go := next((name for name in (GO_AHEAD, RESUME) if name in options), None):
            return IntendedCommand(go if plan == self._approved else CHOOSE_AGAIN)
        if dialogue.object:
            right = [name for name in options if self._fits(dialogue.object, name, scene, wanted)]
        else:
            right = [name for name in options if self._known_as.get(name) in wanted]
        ways_out = [name for name in (HAND_BACK, CHOOSE_AGAIN, PUT_BACK) if name in options]
        return IntendedCommand([*right, *ways_out, ""][0])

    def _recognise(self, scene: Scene, wanted: Mapping[str, str]) -> None:
        for shown in self.dialogue.known:
            for name in wanted:
                if not shown.is_place and math.dist(shown.position[:2], scene[name].position[:2]) < _SAME_M:
                    self._known_as[shown.name] = name

    def _fits(self, thing: str, place: str, scene: Scene, wanted: Mapping[str, str]) -> bool:
        if (target := wanted.get(self._known_as.get(thing, ""))) is None:
            return False
        if not target:
            return place == PUT_BACK
        spots = (one.position for one in self.dialogue.known if one.is_place and one.name == place)
        return any(math.dist(spot[:2], scene[target].position[:2]) < _SAME_M for spot in spots)


class SteppingStrategy(StepReader):
    """One object after another, the nearest first."""

    def __init__(self, moves: Moves, steps: Mapping[str, Step], workspace: Workspace) -> None:
        super().__init__()
        self._moves, self._steps, self._workspace = moves, steps, workspace
        self._present: GoalStrategy | None = None

    def __call__(self, scene: Scene, /) -> IntendedCommand | None:
        if self._present:
            self._present.sizes = self.sizes
            if wish := self._present(scene):
                return wish
        if not (wanted := {name: to for name, to in self._moves(scene).items() if to}):
            return None
        name = min(wanted, key=lambda name: math.dist(scene[name].position, scene["palm"].position))
        goal = Goal(move=name, to=wanted[name], within_mm=ON_ITS_PLACE_MM)
        self._present = GoalStrategy(goal, self._steps, self._workspace)
        self._present.sizes = self.sizes
        return self._present(scene)
