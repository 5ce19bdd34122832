"""The decoders by name. Each is imported only when it is used."""

import importlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from bci_core.errors import BciError
from bci_core.settings import Settings

if TYPE_CHECKING:
    from bci_decoding.method import Arrays, Candidate, Method
    from bci_decoding.trials import Calibration

DECODERS = {
    "face": "bci_decoding.decoders.gestures:FACE",
    "emg": "bci_decoding.decoders.gestures:EMG",
}


@dataclass(frozen=True)
class Decoder:
    """`candidates` takes the calibration and an instance of `options`, and gives the quickest first.

    `least_evidence_s` is the lowest threshold that training may set, however clean the calibration.
    """

    candidates: Callable[["Calibration", Any], Iterator["Candidate"]]
    load: Callable[["Arrays"], "Method"]
    options: type[Settings]
    least_evidence_s: float


def find_decoder(name: str) -> Decoder:
    if name not in DECODERS:
        raise BciError(f'there is no decoder "{name}"; choose from {", ".join(DECODERS)}')
    module, attribute = DECODERS[name].split(":")
    decoder: Decoder = getattr(importlib.import_module(module), attribute)
    return decoder
