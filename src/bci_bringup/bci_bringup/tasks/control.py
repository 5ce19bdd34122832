"""Fits a task to the person: the scheme for their reliable gestures, its pace, and how they switch on."""

import logging
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

from bci_bringup.tasks.gestures import UNUSED, assign_gestures
from bci_bringup.tasks.robots import Robot
from bci_bringup.tasks.schemes import machine_as_given, needed_gestures
from bci_bringup.tasks.task import Task, merge
from bci_core.errors import BciError
from bci_core.labels import spelt_as
from bci_decoding.model import Model
from bci_intent_fsm.schemes import SCHEMES
from bci_intent_fsm.settings import SWITCH

log = logging.getLogger("bci.tasks")

FOR_FEW_GESTURES = ("modes", "menu", "scanning")
"""The schemes that are tried after the task's own, in turn."""

# Reliabilities: of a gesture that is counted on; of one that still serves where every command has its own;
# and of a person's best, which is better than nothing.
_RELIABLE, _PASSABLE, _LAST_RESORT = 0.5, 0.25, 0.1
_NUDGE_S = 1.0
_BY_LOOKING = "goals"


class Control(NamedTuple):
    task: Task
    """With the state machine's parameters that follow from the model."""

    gestures: dict[str, str]


def fit_control(task: Task, robot: Robot, model: Model) -> Control:
    """The first scheme that the person has enough gestures for. What the user has set stays."""
    task = _with_model_spelling(task, model)
    if robot.offers and "cycles" in model.arrays and not _scheme_given(task):
        task = _with_parameters(task, {"scheme": _BY_LOOKING})
    *earlier, last = candidates(task, robot)
    for candidate in (*earlier, last):
        try:
            gestures = _assign(candidate, robot, model, last_resort=candidate is last)
            return Control(_with_pace(candidate, model, gestures), gestures)
        except TooFew as error:
            if candidate is last:
                raise _explained(error, task, model) from None
    raise AssertionError("there is always a candidate")


class TooFew(BciError):
    pass


def candidates(task: Task, robot: Robot) -> list[Task]:
    """The task under each scheme that it could have, and that has the roles which the user names."""
    if robot.offers and (name := _scheme_given(task)) and SCHEMES.load(name).flickers:
        task = _with_parameters(task, {"flicker": {"scheme": name}})
    machine = machine_as_given(task)
    if robot.offers and machine.scheme in ("direct", "select_then_hold"):
        raise BciError(
            f'the scheme "{machine.scheme}" cannot choose among goals; use {", ".join(FOR_FEW_GESTURES)} or '
            f"{_BY_LOOKING}, or move by steps with arm_bridge.pick_and_place.enabled:=false"
        )
    if machine.scheme or machine.flicker:
        needed_gestures(task, robot)
        return [task]
    tasks = [] if robot.offers else [task]
    if robot.commands or robot.offers:
        tasks += [_with_parameters(task, {"scheme": name}) for name in FOR_FEW_GESTURES]
    fitting, errors = [], []
    for candidate in tasks:
        try:
            needed_gestures(candidate, robot)
            fitting.append(candidate)
        except BciError as error:
            errors.append(error)
    if not fitting:
        raise errors[0]
    return fitting


def _scheme_given(task: Task) -> str:
    return str(task.file.parameters.get("state_machine", {}).get("scheme") or "")


def _assign(task: Task, robot: Robot, model: Model, last_resort: bool) -> dict[str, str]:
    machine, chosen = machine_as_given(task), task.file.gestures
    needed = needed_gestures(task, robot)
    usable = _usable(task, model, machine.lists, bool(machine.flicker), last_resort)
    usable |= {label: model.reliability[label] for label in chosen.values() if label in model.reliability}
    # With a highlight, the switch has a gesture to itself only if one is to spare.
    roles = {role: label for role, label in needed.items() if role != SWITCH or not machine.lists}
    roles = {role: label for role, label in roles.items() if chosen.get(role) != UNUSED}
    taken = {label for role, label in chosen.items() if role in roles}
    if len(usable) - len(taken) < len(roles.keys() - chosen.keys()):
        raise TooFew(f'the scheme "{machine.scheme_name}" needs {len(roles)} gestures ({", ".join(roles)})')
    if machine.lists and (len(usable) == len(roles) or chosen.get(SWITCH) in taken):
        switch = chosen.get(SWITCH) or _waking(model, usable)
        others = {role: label for role, label in chosen.items() if role != SWITCH}
        return {SWITCH: switch} | assign_gestures(roles, others, usable, "")
    if machine.lists:
        return assign_gestures(dict.fromkeys(needed, ""), chosen, usable, _waking(model, usable))
    return assign_gestures(needed, chosen, usable, model.switch if model.switch in usable else "")


def _usable(task: Task, model: Model, lists: bool, flickers: bool, last_resort: bool) -> dict[str, float]:
    reliability = model.reliability
    if task.arguments.use:
        return {label: reliability[label] for label in task.arguments.use}
    if flickers or not model.report.scores.trials:
        return dict(reliability)
    if not lists:
        return {label: own for label, own in reliability.items() if own >= _PASSABLE}
    best = max(reliability, key=reliability.__getitem__)
    reliable = {
        label: reliability[label] for label in model.report.best_set if reliability[label] >= _RELIABLE
    }
    return reliable or (
        {best: reliability[best]} if last_resort and reliability[best] >= _LAST_RESORT else {}
    )


def _waking(model: Model, usable: Mapping[str, float]) -> str:
    """The gesture with the shortest pattern, and of those the one that training proposes."""

    def rank(label: str) -> tuple[int, bool, float]:
        times = model.wake[label].times if label in model.wake else 1
        return times, label != model.switch, -usable[label]

    return min(usable, key=rank)


def _explained(error: TooFew, task: Task, model: Model) -> BciError:
    if task.arguments.use:
        return BciError(f"{error}, and the gestures of use:= are too few")
    known = ", ".join(f"{label} {own:.2f}" for label, own in model.reliability.items())
    return BciError(
        f"{error}, and the model's reliable gestures are too few (their reliability: {known}); calibrate "
        "more, leave the choice of scheme and gestures to the task, or name the gestures to count in use:="
    )


def _with_model_spelling(task: Task, model: Model) -> Task:
    def spelt(where: str, label: str) -> str:
        if (known := spelt_as(label, model.reliability)) not in model.reliability:
            raise BciError(
                f'{where}: the model has no gesture "{label}"; it has {", ".join(model.reliability)}'
            )
        return known

    use = tuple(dict.fromkeys(spelt("use", label) for label in task.arguments.use))
    gestures = {
        role: label
        if label == UNUSED and label not in model.reliability
        else spelt(f"gestures.{role}", label)
        for role, label in task.file.gestures.items()
    }
    for role, label in gestures.items():
        if use and label not in (*use, UNUSED):
            raise BciError(f'gestures.{role}: "{label}" is not among the gestures of use:=')
    return replace(
        task,
        arguments=task.arguments.model_copy(update={"use": use}),
        file=task.file.model_copy(update={"gestures": gestures}),
    )


def _with_pace(task: Task, model: Model, gestures: Mapping[str, str]) -> Task:
    machine = machine_as_given(task)
    if machine.flicker or not gestures:
        return task
    if weak := [label for label in dict.fromkeys(gestures.values()) if model.reliability[label] < _RELIABLE]:
        log.warning("%s often failed in calibration; expect misses, or calibrate more", ", ".join(weak))
    usual: dict[str, Any] = {"onset_s": min(round(model.preprocessor.window / model.rate / 2, 3), 10)}
    if (delay_s := model.report.scores.delay_s) is not None:
        usual["delay_s"] = min(round(delay_s, 3), 10)
    if model.validity.longest_s and machine.lists:
        usual["nudge_s"] = _NUDGE_S  # such a decoder's gestures cannot be held
    if wake := model.wake.get(gestures.get(SWITCH, "")):
        usual["wake"] = wake.model_dump()
    given = machine.model_dump(include=set(usual), exclude_unset=True)
    return _with_parameters(task, merge(usual, given))


def _with_parameters(task: Task, values: dict[str, Any]) -> Task:
    parameters = merge(task.file.parameters, {"state_machine": values})
    return replace(task, file=task.file.model_copy(update={"parameters": parameters}))
