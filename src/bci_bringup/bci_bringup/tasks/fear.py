"""The fear monitor, which `fear:=MODEL` adds to any task."""

import logging
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from bci_bringup.tasks.arguments import NO_MONITOR, SIMULATED
from bci_bringup.tasks.bags import replays_bag
from bci_bringup.tasks.node_spec import NodeSpec
from bci_bringup.tasks.robots import Robot
from bci_bringup.tasks.task import Task
from bci_core.errors import BciError
from bci_core.messages import FEAR
from bci_decoding.decoders import find_decoder
from bci_decoding.model import Model, save_model
from bci_decoding.online.monitor import load_fear_model
from bci_decoding.preprocessing.trials import same_rate
from bci_decoding.settings import FearMonitorSettings
from bci_intent_fsm.settings import StateMachineSettings

log = logging.getLogger("bci.tasks")


def with_fear_model(task: Task, folder: Path) -> Task:
    """The task, whose `fear` is now the path of a model that has been checked, or empty."""
    arguments, path = task.arguments, ""
    # A replay repeats the stops of the live run, so it can do without the monitor.
    if arguments.fear in ("", NO_MONITOR) or (arguments.fear == SIMULATED and replays_bag(task)):
        if "fear_monitor" in task.file.parameters and not arguments.fear:
            raise BciError("fear_monitor has parameters, but does not run without fear:=MODEL")
    elif arguments.speed > 1:
        raise BciError("the fear monitor keeps up with a replay only at speed 1 or less")
    elif arguments.fear != SIMULATED:
        path = str(Path(arguments.fear).expanduser().resolve())
        load_fear_model(Path(path))
    elif arguments.source != SIMULATED or arguments.replay:
        raise BciError("real signals need a fear model of the same person: give fear:=MODEL, or fear:=none")
    else:
        path = str(folder / "fear.bci")
        save_model(_synthetic_model(task), Path(path))
    return replace(task, arguments=arguments.model_copy(update={"fear": path}))


def fear_nodes(task: Task, model: Model, machine: StateMachineSettings, robot: Robot) -> list[NodeSpec[Any]]:
    """`task` has been through `with_fear_model`, and `model` is the one that gives its commands."""
    if model.decoder == FEAR:
        raise BciError("fear gives no commands; give its model as fear:=MODEL, beside a model of gestures")
    if not task.arguments.fear:
        return []
    if not same_rate(rate := load_fear_model(Path(task.arguments.fear)).rate, model.rate):
        raise BciError(
            f"the fear model is of {rate:g} Hz and the task's of {model.rate:g} Hz; "
            "both read one signal, so train both at its rate"
        )
    node = NodeSpec.of(
        task,
        "bci_decoding",
        "fear_monitor",
        FearMonitorSettings,
        model=task.arguments.fear,
        gestures=tuple(machine.gestures.values()) if find_decoder(model.decoder).facial else (),
        timeout_s=machine.timeout_s,
        stop_after_s=machine.stop_after_s,
    )
    if node.settings.action == "slow" and not robot.slows:
        log.warning("this robot cannot slow down, so fear will stop it")
    return [node.but(use_sim_time=replays_bag(task))]


def _synthetic_model(task: Task) -> Model:
    from bci_decoding.training.trainer import train
    from robot_sim.signals.fright import fright_session
    from robot_sim.signals.synthetic import synthetic_person

    log.info("Calibrating the fear monitor on synthetic signals")
    person = synthetic_person(task.arguments.synthetic, np.random.SeedSequence([task.arguments.seed, 2]))
    return train([fright_session(person, task.arguments.seed + 1)], FEAR, advise=False)
