"""Left against right on a public recording, leaving one run out. docs/arm-movements.md explains it."""

import os
from pathlib import Path
from typing import Any

import numpy as np

from bci_acquisition.files import read_recording
from bci_acquisition.files.options import ReadOptions
from bci_core.errors import BciError
from bci_core.messages import REST
from bci_core.recording import Recording
from bci_decoding.decoders.erd_cmc.comparison import compare
from bci_decoding.decoders.erd_cmc.options import ErdCmcOptions
from bci_decoding.model import Model
from bci_decoding.online.stream import decode
from bci_decoding.training.trainer import train

RUNS = ("S001R03.edf", "S001R07.edf", "S001R11.edf")


def _hits(model: Model, recording: Recording) -> list[bool]:
    """For each movement, whether its side was the likelier over the windows that lie within it."""
    intents = [intent for intent in decode(model, recording) if intent.probabilities]
    ends = np.array([intent.index for intent in intents])
    odds = np.log([i.probabilities["right"] / i.probabilities["left"] for i in intents])
    spans = ((trial.label, recording.span(trial)) for trial in recording.events if trial.label != REST)
    return [
        (odds[(span.start + model.preprocessor.window <= ends) & (ends <= span.stop)].sum() > 0)
        == (label == "right")
        for label, span in spans
    ]


def run() -> dict[str, Any]:
    folder = Path(os.environ.get("BCI_DATA", "")) / "motor"
    if not folder.is_dir():
        raise BciError(f"set BCI_DATA to the folder that holds motor/{RUNS[0]}; see docs/arm-movements.md")
    reading = ReadOptions.parse({"rename": "T0=rest,T1=left,T2=right"}, "motor")
    runs = [read_recording(folder / name, reading) for name in RUNS]
    hits = [
        hit
        for held_out in runs
        for hit in _hits(train([one for one in runs if one is not held_out], "motor", advise=False), held_out)
    ]
    steps = compare(runs, (), False, ErdCmcOptions()).table
    accuracy = {"motor": float(np.mean(hits))} | {
        f"erd-cmc, {name}": row["step 1"] for name, row in steps.items()
    }
    return {"signals": "recorded", "trials": len(hits), "left_against_right": accuracy}


def show(result: dict[str, Any]) -> None:
    print(f"Left against right, on {result['trials']} recorded trials, leaving one run out")
    for name, accuracy in result["left_against_right"].items():
        print(f"  {name:<16}{accuracy:.3f}")
