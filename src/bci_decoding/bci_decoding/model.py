"""A trained model and its file: a ZIP archive of JSON and NumPy arrays, in which nothing can run."""

import json
import zipfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from bci_core.errors import BciError
from bci_decoding.method import Arrays
from bci_decoding.windows import Floats, Frontend
from bci_intent_fsm.validity import ValiditySettings


@dataclass(frozen=True, eq=False)
class Model:
    decoder: str
    labels: tuple[str, ...]
    channels: tuple[str, ...]
    rate: float
    frontend: Frontend
    arrays: Arrays
    temperature: float
    limits: Floats
    validity: ValiditySettings
    reliability: dict[str, float]
    switch: str


_PLAIN = ("decoder", "labels", "channels", "rate", "temperature", "reliability", "switch")


def save_model(model: Model, path: Path) -> None:
    header = {name: getattr(model, name) for name in _PLAIN}
    header |= {"version": 0, "window": model.frontend.window, "hop": model.frontend.hop}
    arrays = {f"method/{name}": array for name, array in model.arrays.items()} | {"limits": model.limits}
    arrays |= {f"filters/{band}": sections for band, sections in enumerate(model.frontend.filters)}
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("model.json", json.dumps(header | {"validity": model.validity.model_dump()}))
        for name, array in arrays.items():
            with archive.open(f"{name}.npy", "w") as file:
                np.save(file, array, allow_pickle=False)


def load_model(path: Path) -> Model:
    try:
        with np.load(path, allow_pickle=False) as archive:
            header = json.loads(archive["model.json"])
            filters = tuple(archive[name] for name in archive if name.startswith("filters/"))
            return Model(
                **{name: tuple(v) if isinstance(v := header[name], list) else v for name in _PLAIN},  # type: ignore[arg-type]
                frontend=Frontend(filters, header["window"], header["hop"]),
                arrays={name[7:]: archive[name] for name in archive if name.startswith("method/")},
                limits=archive["limits"],
                validity=ValiditySettings.parse(header["validity"], str(path)),
            )
    except (OSError, ValueError, KeyError, zipfile.BadZipFile) as error:
        raise BciError(f"{path} is not a model: {error}") from None
