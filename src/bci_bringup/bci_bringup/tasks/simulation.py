"""The simulated person, the referee and the scene of a task. Only a simulated run imports this."""

import uuid
from pathlib import Path
from typing import Any

from bci_bringup.tasks.calibration import reading_options
from bci_bringup.tasks.node_spec import NodeSpec
from bci_bringup.tasks.task import Task, installed_tasks
from bci_core.errors import BciError
from bci_intent_fsm.settings import StateMachineSettings
from robot_bridges.arm.settings import ArmBridgeSettings
from robot_sim.settings import OperatorSettings, RefereeSettings
from robot_sim.simulations import moves_of
from robot_sim.task_scene import Goal, TaskScene
from robot_sim.tasks import SIMULATIONS


def simulation_of(task: Task) -> str:
    """The one that the file names. With none and no scene, that of an installed task which it only varies."""
    file = task.file
    if file.simulation:
        SIMULATIONS.load(file.simulation)
    if file.simulation or file.scene or file.goal:
        return file.simulation
    alike = (
        other.simulation
        for other in installed_tasks().values()
        if (other.bridge, other.default_gestures.keys()) == (file.bridge, file.default_gestures.keys())
        and other.default_gestures
        and not other.scene
    )
    return next(alike, "")


def scene_of(task: Task) -> TaskScene:
    return TaskScene.parse(task.file.scene, f"{task.name}: scene")


def person_nodes(task: Task, machine: StateMachineSettings, two_streams: bool) -> list[NodeSpec[Any]]:
    """The operator and the referee."""
    arguments, stream = task.arguments, f"simulated-operator-{uuid.uuid4().hex[:8]}"
    goal = _goal(task)
    shared = {"task": simulation_of(task), "goal": goal and goal.model_dump(), "held": machine.held}
    if machine.flicker and not (shared["task"] or goal):
        raise BciError(f"{task.name} needs a simulation for its operator, as in the line `simulation: weld`")
    operator = NodeSpec.of(
        task,
        "robot_sim",
        "simulated_operator",
        OperatorSettings,
        stream=stream,
        emg_stream=f"{stream}-emg" if two_streams else "",
        fearful=bool(arguments.fear) and not arguments.replay,
        flicker=machine.flicker and machine.flicker.model_dump(),
        synthetic=arguments.synthetic,
        recordings=[str(Path(path).expanduser().resolve()) for path in arguments.replay],
        reading=reading_options(task).model_dump(),
        seed=arguments.seed,
        **machine.model_dump(include={"gestures", "stages", "scheme", "options", "commands"}),
        **(
            _arm(task).model_dump(include={"steps", "workspace"}) if goal or task.file.bridge == "arm" else {}
        ),
        assisted=machine.offers and task.file.bridge == "arm",
        **shared,
    )
    if operator.settings.assisted:
        moves_of(operator.settings)  # a task with nothing to move shows now
    rest_only = operator.settings.rest_only
    referee = NodeSpec.of(task, "robot_sim", "referee", RefereeSettings, rest_only=rest_only, **shared)
    if referee.settings.result_file and not (goal or shared["task"] or rest_only):
        raise BciError(f"{task.name} has nothing to score; give it a goal or a simulation (docs/tasks.md)")
    return [operator, referee.but(ends_run=True)]


def referee_nodes(task: Task, machine: StateMachineSettings) -> list[NodeSpec[Any]]:
    """For a simulated robot that anyone but the simulated operator drives, if the task has a goal."""
    goal, simulation = _goal(task), simulation_of(task)
    if not (goal or simulation):
        return []
    wiring = {"task": simulation, "goal": goal and goal.model_dump(), "held": machine.held, "operator": False}
    return [NodeSpec.of(task, "robot_sim", "referee", RefereeSettings, **wiring)]


def _arm(task: Task) -> ArmBridgeSettings:
    return NodeSpec.of(task, "robot_bridges", "arm_bridge", ArmBridgeSettings).settings


def _goal(task: Task) -> Goal | None:
    if not task.file.goal:
        return None
    goal = Goal.parse(task.file.goal, f"{task.name}: goal")
    problem = goal.misfit(scene_of(task))
    if goal.move and len({step.opening for step in _arm(task).steps.values()} - {None}) < 2:
        problem = problem or "to carry something, the arm needs a step that opens and one that closes"
    if problem:
        raise BciError(f"{task.name}: goal: {problem}")
    return goal
