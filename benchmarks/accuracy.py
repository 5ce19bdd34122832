"""The default decoders on public recordings, beside the usual pipeline. docs/accuracy.md explains it."""

import logging
import os
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
from rich.console import Console
from rich.table import Table

from bci_acquisition.files import read_recording
from bci_core.errors import BciError
from bci_core.recording import Recording
from bci_decoding.evaluation.held_out import Evaluation, evaluate, evaluate_model
from bci_decoding.evaluation.scoring import Summary, outcomes_of
from bci_decoding.evaluation.text import figure
from bci_decoding.model import Model
from bci_decoding.online.stream import scored_windows
from bci_decoding.training.trainer import train
from benchmarks._baseline import train_baseline

log = logging.getLogger("bci.bench")

SCORES = ("trial", "right", "wrong", "false_per_min", "delay_s")
FAULTS = ((0, 7), (6, 1), (9, 13))
"""Rows of face-eeg: the flat one, and the one that is five times too large."""


@dataclass(frozen=True)
class DataSet:
    decoder: str
    skip_s: float


SETS = {
    "face-eeg": DataSet("face", 0.25),
    "face-emg": DataSet("emg", 0.2),
    "limb-emg": DataSet("emg", 1),
    "ssvep-idle": DataSet("ssvep", 3),
}


def splits(folder: Path) -> dict[str, tuple[list[Recording], Recording]]:
    """For each person, the recordings to train on and the one to test on."""
    found = {}
    for person in sorted({path.parent for path in folder.rglob("*_raw.fif")}):
        files = sorted(person.glob("session*_raw.fif")) or [person / "train_raw.fif", person / "test_raw.fif"]
        found[person.name] = [read_recording(file) for file in files[:-1]], read_recording(files[-1])
    if not found:
        raise BciError(f"{folder} holds no recording; docs/accuracy.md says what BCI_DATA must hold")
    return found


def mean_scores(summaries: Sequence[Summary]) -> dict[str, float | None]:
    known = {name: [v for s in summaries if (v := getattr(s, name)) is not None] for name in SCORES}
    return {name: float(np.mean(values)) if values else None for name, values in known.items()}


def left_out(training: Recording, test: Recording) -> dict[str, float]:
    """For each gesture, the share of its test trials that give a command when it was not trained on."""
    shares = {}
    for label in sorted({event.label for event in training.events} - {"rest"}):
        model = train([_without(training, label)], "face", advise=False)
        trials = [event for event in test.events if event.label == label]
        decisions = scored_windows(model, test, [test.span(trial) for trial in trials]).decide(model.validity)
        shares[label] = float(np.mean([o.command is not None for o in outcomes_of(decisions, trials, 0)]))
    return shares


def with_faults(model: Model, test: Recording, flat: int, large: int) -> Summary:
    microvolts = test.microvolts.copy()
    microvolts[flat], microvolts[large] = 0, 5 * microvolts[large]
    return evaluate_model(model, [replace(test, microvolts=microvolts)], SETS["face-eeg"].skip_s).summary()


def _without(recording: Recording, label: str) -> Recording:
    """Not even the samples of the label's trials remain."""
    microvolts = recording.microvolts.copy()
    for event in recording.events:
        if event.label == label:
            microvolts[:, recording.span(event)] = np.nan
    return replace(
        recording, microvolts=microvolts, events=tuple(e for e in recording.events if e.label != label)
    )


def run() -> dict[str, Any]:
    folder = Path(os.environ.get("BCI_DATA", ""))
    if not os.environ.get("BCI_DATA") or not folder.is_dir():
        raise BciError("set BCI_DATA to the folder of public recordings that docs/accuracy.md describes")
    data = {name: splits(folder / name) for name in SETS}
    found: dict[str, dict[str, Evaluation]] = {name: {} for name in SETS}
    for name, chosen in SETS.items():
        for person, (training, test) in data[name].items():
            found[name][person] = evaluate(training, chosen.decoder, [test], skip_s=chosen.skip_s)
            log.info(f"{name}, {person}: {mean_scores([found[name][person].summary()])}")
    training, test = data["face-eeg"]["face-eeg"]
    shares = left_out(training[0], test)
    log.info(f"left out: {shares}")
    faulty = [with_faults(found["face-eeg"]["face-eeg"].traces[0].model, test, *rows) for rows in FAULTS]
    log.info(f"faulty channels: {mean_scores(faulty)}")
    sets = {}
    for name, chosen in SETS.items():
        ours = {person: evaluation.summary() for person, evaluation in found[name].items()}
        peers = {
            person: evaluate_model(train_baseline(training, chosen.decoder), [test], chosen.skip_s).summary()
            for person, (training, test) in data[name].items()
        }
        baseline = mean_scores(list(peers.values()))
        log.info(f"{name}, baseline: {baseline}")
        sets[name] = {
            "decoder": chosen.decoder,
            "ours": mean_scores(list(ours.values())),
            "baseline": baseline,
            "people": {person: mean_scores([summary]) for person, summary in ours.items()},
            "baseline_people": {person: mean_scores([summary]) for person, summary in peers.items()},
        }
    return {
        "signals": "recorded",
        "sets": sets,
        "left_out": {"mean": float(np.mean(list(shares.values()))), "classes": shares},
        "faulty_channels": mean_scores(faulty) | {"most_wrong": max(s.wrong or 0 for s in faulty)},
    }


def show(result: dict[str, Any]) -> None:
    table = Table(
        "set", "decoder", "trial", "right", "wrong", "false/min", "delay (s)", title="Recorded signals"
    )
    for name, found in result["sets"].items():
        table.add_row(name, found["decoder"], *(figure(found["ours"][score], 3) for score in SCORES))
        table.add_row(
            "", "baseline", *(figure(found["baseline"][score], 3) for score in SCORES), end_section=True
        )
    Console().print(table)
    print(f"face-eeg, a class left out: {result['left_out']['mean']:.3f} of its trials give a command")
    print(f"face-eeg, a flat channel and one × 5: wrong {result['faulty_channels']['most_wrong']:.3f}")
