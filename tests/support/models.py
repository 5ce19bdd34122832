"""The frozen sample models, and ways to damage a model file.

Each sample was trained on synthetic signals. Never write one anew: users hold files like them.
"""

import io
import json
import zipfile
from pathlib import Path

import numpy as np

from bci_core.messages import Event, SignalInfo
from bci_core.recording import Recording
from bci_decoding.online.stream import decode

FOLDER = Path(__file__).parents[1] / "bci_decoding" / "models"
SAMPLES = sorted(FOLDER.glob("*.bci"))


def probe_of(sample):
    """The stored signal on which the sample's answers were taken."""
    with np.load(sample.with_suffix(".npz")) as answers:
        name = str(answers["probe"])
    with np.load(FOLDER / "probes" / f"{name}.npz") as probe:
        names = tuple(probe["names"].tolist())
        info = SignalInfo(names, ("eeg",) * len(names), float(probe["rate"]))
        events = tuple(Event(onset, duration, "unread") for onset, duration in probe["cues"].tolist())
        return Recording(info, probe["microvolts"].astype(np.float32), events, name=name, synthetic=True)


def answers_of(model, recording):
    """What a sample's .npz holds beside the name of its `probe`."""
    intents = [intent for intent in decode(model, recording) if intent.probabilities]
    return {
        "ends": np.array([intent.index for intent in intents]),
        "accepted": np.array([intent.accepted for intent in intents]),
        "abstained": np.array([bool(intent.reason) for intent in intents]),
        "probabilities": np.float32([[*intent.probabilities.values()] for intent in intents]),
    }


def npy(array, **options):
    content = io.BytesIO()
    np.save(content, array, **options)
    return content.getvalue()


def altered(original, path, members=(), **header):
    """A sound archive with other `members`, of which None is left out, and other keys in its header."""
    with (
        zipfile.ZipFile(original) as old,
        zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as new,
    ):
        content = {name: old.read(name) for name in old.namelist()}
        content["model.json"] = json.dumps(json.loads(content["model.json"]) | header)
        for name, value in (content | dict(members)).items():
            if value is not None:
                new.writestr(name, value)
    return path
