"""The decoders by name. Each is imported only when it is used."""

import importlib
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal

from bci_core.errors import BciError
from bci_core.settings import Settings

if TYPE_CHECKING:
    from bci_decoding.calibration import Calibration
    from bci_decoding.method import Arrays, Candidate, Method
    from bci_decoding.model import Model

DECODERS = {
    "face": "bci_decoding.decoders.gestures:FACE",
    "emg": "bci_decoding.decoders.gestures:EMG",
    "motor": "bci_decoding.decoders.motor:MOTOR",
    "erd-cmc": "bci_decoding.decoders.erd_cmc:ERD_CMC",
    "fear": "bci_decoding.decoders.fear:FEAR",
    "sfe": "bci_decoding.decoders.sfe:SFE",
    "fe-bci": "bci_decoding.decoders.fe_bci:FE_BCI",
    "fci": "bci_decoding.decoders.fci:FCI",
    "ssvep": "bci_decoding.decoders.ssvep:SSVEP",
    "cca": "bci_decoding.decoders.cca:CCA",
    "fbcca": "bci_decoding.decoders.cca:FBCCA",
    "it-cca": "bci_decoding.decoders.it_cca:IT_CCA",
    "svm": "bci_decoding.decoders.flicker_svm:SVM",
    "psd-svm": "bci_decoding.decoders.flicker_svm:PSD_SVM",
    "cca-svm": "bci_decoding.decoders.flicker_svm:CCA_SVM",
    "cnn-cca": "bci_decoding.decoders.cnn_cca:CNN_CCA",
    "trca": "bci_decoding.decoders.trca:TRCA",
    "tdca": "bci_decoding.decoders.tdca:TDCA",
    "conv-ca": "bci_decoding.decoders.conv_ca:CONV_CA",
}


@dataclass(frozen=True)
class Comparison:
    """A paper's own scores: a `table` by row and column, which `caption` explains, and single `figures`."""

    caption: str = ""
    table: dict[str, dict[str, float]] = field(default_factory=dict)
    figures: dict[str, float] = field(default_factory=dict)


@dataclass(frozen=True)
class Decoder:
    """`candidates` takes the calibration and an instance of `options`, and gives the quickest first.

    `least_evidence_s` is the lowest threshold that training may set, however clean the calibration.
    `tolerance` is the least factor between the strangeness of most held-out windows and its limit.
    `doubt_rate` is the extra evidence that it asks for each second of signal past that limit.
    `skip_s` is the time at each trial's start that `evaluate` does not score.
    `validity` is the rule that it takes unless the user names one.
    `compare` scores the alternatives that its paper weighed, for `evaluate`; see `fci`.
    `trainer` makes the model in its own way, from the calibration, its name, its options and the settings.
    A `locked` decoder decides once a stimulus onset. Any other that has no `needs_rest` can do without
    training, and has the option `trained`.
    """

    candidates: Callable[["Calibration", Any], Iterator["Candidate"]]
    load: Callable[["Arrays"], "Method"]
    options: type[Settings]
    least_evidence_s: float = 0.1
    tolerance: float = 1.0
    doubt_rate: float = 2.0
    skip_s: float = 0.0
    validity: Literal["evidence", "vote"] = "evidence"
    compare: Callable[..., Comparison] | None = None
    trainer: Callable[..., "Model"] | None = None
    needs_rest: bool = True
    locked: bool = False


def find_decoder(name: str) -> Decoder:
    if name not in DECODERS:
        raise BciError(f'there is no decoder "{name}"; choose from {", ".join(DECODERS)}')
    module, attribute = DECODERS[name].split(":")
    decoder: Decoder = getattr(importlib.import_module(module), attribute)
    return decoder


def share_options(names: Sequence[str], options: Mapping[str, Any]) -> dict[str, dict[str, Any]]:
    """For each decoder, those of `options` that it has. One that none of them has is a mistake."""
    classes = {name: find_decoder(name).options for name in names}
    known = {key for kind in classes.values() for key in kind.model_fields}
    shared = {}
    for name, kind in classes.items():
        shared[name] = {
            key: value for key, value in options.items() if key in kind.model_fields or key not in known
        }
        kind.parse(shared[name], f"options of {name}")
    return shared
