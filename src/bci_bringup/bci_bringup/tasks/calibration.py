"""The model that a run decodes with: the user's own, or one trained on the spot."""

import logging
from pathlib import Path
from typing import NamedTuple

import numpy as np

from bci_acquisition.files import read_recording
from bci_acquisition.files.options import ReadOptions
from bci_bringup.tasks.arguments import SIMULATED
from bci_bringup.tasks.task import Task
from bci_core.channels import match
from bci_core.errors import BciError
from bci_core.recording import Recording
from bci_decoding.model import Model, load_model, save_model

log = logging.getLogger("bci.tasks")


def reading_options(task: Task) -> ReadOptions:
    return ReadOptions.parse(task.file.parameters.get("reading", {}), "reading")


class ChosenModel(NamedTuple):
    model: Model
    path: Path
    recorded: bool
    """Whether the simulated operator emits recorded trials."""


def calibrate_task(task: Task, folder: Path) -> ChosenModel:
    arguments = task.arguments
    if arguments.model and arguments.train:
        raise BciError("give either model:= or train:=, not both")
    if not (arguments.model or arguments.train) and (arguments.source != SIMULATED or arguments.replay):
        raise BciError(
            "real signals need a model of the same person: give model:=FILE or recordings to train on, "
            "or calibrate with: bci console"
        )
    if arguments.train and arguments.source == SIMULATED and not arguments.replay:
        raise BciError(
            "the simulated operator needs other trials of the same person to emit: give them as replay"
        )
    options = reading_options(task)
    held_out = [read_recording(Path(path).expanduser(), options) for path in arguments.replay]
    recorded = bool(held_out) and not any(recording.synthetic for recording in held_out)
    if arguments.model:
        path = Path(arguments.model).expanduser().resolve()
        model = load_model(path)
        if arguments.decoder not in (model.decoder, task.own.arguments.get("decoder")):
            raise BciError(f"{path} is a model of {model.decoder}; decoder:= chooses only what is trained")
        return ChosenModel(model, path, recorded)

    from bci_decoding.training.trainer import train

    recordings = [read_recording(Path(path).expanduser(), options) for path in arguments.train]
    for replayed in held_out:
        _check_held_out(replayed, recordings)
    model = train(recordings or [_synthetic_session(arguments.synthetic, arguments.seed)], arguments.decoder)
    path = folder / "model.bci"
    save_model(model, path)
    return ChosenModel(model, path, recorded)


def _check_held_out(replayed: Recording, training: list[Recording]) -> None:
    match(training[0].info.names, replayed.info.names, replayed.name)
    if any(np.array_equal(replayed.microvolts, one.microvolts, equal_nan=True) for one in training):
        raise BciError(f"{replayed.name} is also trained on; replay trials that the model has not seen")


def _synthetic_session(person: str, seed: int) -> Recording:
    from robot_sim.signals.synthetic import synthetic_calibration

    log.info("Calibrating on synthetic signals")
    # Another stream of random numbers than the operator will draw from the same seed.
    return synthetic_calibration(person, np.random.SeedSequence([seed, 1]))
