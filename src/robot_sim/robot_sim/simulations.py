"""What the simulated person is after, and who judges it, for any task."""

from robot_sim.goal import GoalJudge, GoalStrategy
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
    if settings.goal and settings.workspace:
        return GoalStrategy(settings.goal, settings.steps, settings.workspace)
    return find_task(settings.task).strategy() if settings.task else lambda scene: None


def judge_of(settings: OperatorSettings | RefereeSettings) -> Judge:
    if settings.goal:
        return GoalJudge(settings.goal)
    return find_task(settings.task).judge() if settings.task else _NoGoal()
