"""The state machine of a task: its scheme, the commands that it may give, and the gestures that it needs."""

from collections.abc import Iterable, Mapping
from typing import Any

from bci_bringup.tasks.gestures import UNUSED
from bci_bringup.tasks.node_spec import NodeSpec
from bci_bringup.tasks.robots import Robot
from bci_bringup.tasks.task import Task, TaskFile
from bci_core.choices import NEXT, NO, SWITCH_OFF, UNDO
from bci_core.errors import BciError
from bci_core.messages import FEAR, RELEASE
from bci_intent_fsm.schemes import SCHEMES
from bci_intent_fsm.settings import SWITCH, Axis, StateMachineSettings


def plan_machine(task: Task, robot: Robot, gestures: dict[str, str]) -> NodeSpec[StateMachineSettings]:
    """A user can require more interlocks, but not fewer. Which commands are held is the bridge's to say."""
    node = _as_given(task, gestures)
    given, scheme = node.settings, SCHEMES.load(node.settings.scheme_name)
    monitor = (FEAR,) if task.arguments.fear else ()
    wiring = {
        "interlocks": tuple(dict.fromkeys((*robot.interlocks, *monitor, *given.interlocks))),
        "held": robot.held,
        "robot_slows": robot.slows,
        "buttons": tuple(dict.fromkeys((*given.buttons, *robot.commands))),
        "offers": robot.offers,
        "axes": given.axes or {key: Axis(**axis._asdict()) for key, axis in robot.axes.items()},
        "confirmed": tuple(dict.fromkeys((*robot.confirmed, *given.confirmed))),
        "commands": () if scheme.flickers else _commands(task.file, given, robot),
        "stages": given.stages if scheme.staged else {},
        "options": SCHEMES.options(given.scheme_name, given.options).model_dump(mode="json"),
    }
    return node.but(settings=given.model_copy(update=wiring))


def needed_gestures(task: Task, robot: Robot) -> dict[str, str]:
    """For the switch and each role of the scheme, most vital first, the task's default label or ""."""
    machine = plan_machine(task, robot, {SWITCH: SWITCH}).settings
    roles = (SWITCH, *roles_of(machine))
    if machine.stages:  # a command in a stage may have a gesture of its own too
        roles += tuple(
            name for name in (*task.file.default_gestures, *task.file.gestures) if name in robot.commands
        )
    _check(task, robot, roles)
    # A command that the user does without still counts in telling whether the labels are the task's.
    usual = {
        role: label
        for role, label in task.file.default_gestures.items()
        if role in roles or task.file.gestures.get(role) == UNUSED
    }
    ordered = {**usual, **{role: "" for role in roles if role not in usual}}
    return ordered if SWITCH in usual else {SWITCH: "", **ordered}


def roles_of(machine: StateMachineSettings) -> tuple[str, ...]:
    name = machine.scheme_name
    try:
        return tuple(SCHEMES.load(name).roles(machine))
    except BciError:
        raise
    except Exception as error:
        raise BciError(f'the scheme "{name}" failed: {type(error).__name__}: {error}') from error


def check_names(where: str, given: Iterable[str], known: Iterable[str]) -> None:
    known = tuple(dict.fromkeys(known))
    if unknown := [name for name in given if name not in known]:
        raise BciError(f'{where}: "{unknown[0]}" is not one of {", ".join(known)}')


def machine_as_given(task: Task) -> StateMachineSettings:
    """Before anything that follows from the robot or the model."""
    return _as_given(task, {SWITCH: SWITCH}).settings


def _as_given(task: Task, gestures: Mapping[str, str]) -> NodeSpec[StateMachineSettings]:
    return NodeSpec.of(task, "bci_intent_fsm", "state_machine", StateMachineSettings, gestures=gestures)


def _commands(file: TaskFile, machine: StateMachineSettings, robot: Robot) -> tuple[str, ...]:
    """Those that the task has gestures or stages for. If its gestures name none, all of the robot's."""
    selecting = _selecting(machine)
    direct = [name for name in robot.commands if name not in selecting]
    named = [name for name in file.default_gestures if name in direct]
    usual = [*named, *machine.staged_commands]
    if not usual and file.default_gestures.keys() != {SWITCH}:
        usual = direct
    wanted = [name for name in machine.commands or usual if file.gestures.get(name) != UNUSED]
    added = [name for name, label in file.gestures.items() if name in direct and label != UNUSED]
    return tuple(dict.fromkeys([*wanted, *added]))


def _selecting(machine: StateMachineSettings) -> list[str]:
    return [*machine.stages, *(gesture for stage in machine.stages.values() for gesture in stage)]


def _check(task: Task, robot: Robot, roles: tuple[str, ...]) -> None:
    """Every gesture must lead to something that the bridge can do."""
    machine, file = machine_as_given(task), task.file
    own_names = {SWITCH, RELEASE, *((NEXT, NO, UNDO, SWITCH_OFF) if machine.lists else ())}
    if reserved := own_names & set(robot.commands):
        raise BciError(f'parameters of {robot.bridge.name}: the name "{min(reserved)}" is reserved')
    usable = [*roles, *_selecting(machine), *robot.commands]
    own: dict[str, Any] = task.own.parameters.get("state_machine", {})
    if machine.scheme != own.get("scheme", ""):
        usable += task.own.default_gestures  # the roles of the task's own scheme
    check_names("gestures", [*file.gestures, *file.default_gestures], usable)
    check_names("state_machine.criteria", machine.criteria, usable)
    for key in ("commands", "buttons", "order", "confirmed"):
        if key != "order" or machine.order != tuple(own.get("order", ())):
            check_names(f"state_machine.{key}", getattr(machine, key), robot.commands)
    for name, axis in machine.axes.items():
        check_names(f"state_machine.axes.{name}", axis.commands, robot.commands)
    for selection, stage in machine.stages.items():
        check_names(f"state_machine.stages.{selection}", stage.values(), robot.commands)
    if idle := [name for name, label in file.gestures.items() if name not in roles and label != UNUSED]:
        raise BciError(
            f'gestures.{idle[0]}: the scheme "{machine.scheme_name}" has no such gesture; '
            f"it has {', '.join(roles)}"
        )
