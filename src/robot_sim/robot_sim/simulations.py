"""What the simulated person is after, and who judges it, for any task."""

from typing import Any

from bci_core.errors import BciError
from robot_sim.goal import GoalJudge, GoalStrategy
from robot_sim.moves import ChoosingStrategy, Moves, SteppingStrategy, moves_of_goal
from robot_sim.scene import Scene
from robot_sim.settings import OperatorSettings, RefereeSettings
from robot_sim.tasks import Judge, Strategy, find_task


class _NoGoal:
    over, failure = False, "the task has no goal"

    def watch(self, scene: Scene) -> None:
        pass

    def figures(self) -> dict[str, float]:
        return {}


def strategy_of(settings: OperatorSettings) -> Strategy:
    task: Any = find_task(settings.task) if settings.task else None
    if settings.assisted:
        return ChoosingStrategy(moves_of(settings))
    if settings.goal and settings.workspace:
        return GoalStrategy(settings.goal, settings.steps, settings.workspace)
    if settings.workspace and hasattr(task, "moves") and not hasattr(task, "strategy"):
        return SteppingStrategy(task.moves(), settings.steps, settings.workspace)
    return find_task(settings.task).strategy() if task else lambda scene: None


def moves_of(settings: OperatorSettings) -> Moves:
    if settings.goal and settings.goal.move:
        return moves_of_goal(settings.goal)
    if not (settings.goal or settings.task) or settings.rest_only:
        return lambda scene: {}
    if settings.goal or not (moves := getattr(find_task(settings.task), "moves", None)):
        raise BciError(
            "the simulated operator has nothing to pick and place here; give the task a goal with move and to"
        )
    found: Moves = moves()
    return found


def judge_of(settings: OperatorSettings | RefereeSettings) -> Judge:
    if settings.goal:
        return GoalJudge(settings.goal)
    return find_task(settings.task).judge() if settings.task else _NoGoal()
