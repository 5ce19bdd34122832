"""The decoders by name. Each is imported only when it is used."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal

from bci_core.errors import BciError
from bci_core.plugins import Plugins
from bci_core.settings import Settings

if TYPE_CHECKING:
    from bci_decoding.decoders.base import Arrays, Candidate, WindowClassifier
    from bci_decoding.model import Model
    from bci_decoding.training.calibration import Calibration

DECODERS = Plugins("bci.decoders", "decoder")
PACKAGE_NAME = r"^[A-Za-z0-9][A-Za-z0-9._-]{0,99}$"


class MissingPart(BciError):
    """A sound model needs something that is not installed. The message goes on from the file's name."""


@dataclass(frozen=True)
class PaperScores:
    """A paper's own scores: a `table` by row and column, which `caption` explains, and single `figures`.

    `further` tables go by their keys in the JSON.
    """

    caption: str = ""
    table: dict[str, dict[str, float]] = field(default_factory=dict)
    figures: dict[str, float] = field(default_factory=dict)
    further: dict[str, "PaperScores"] = field(default_factory=dict)

    @property
    def tables(self) -> dict[str, "PaperScores"]:
        return {name: one for name, one in ({"comparison": self} | self.further).items() if one.table}


@dataclass(frozen=True)
class Decoder:
    """`candidates` takes the calibration and an instance of `options`, and gives the quickest first.

    `least_evidence_s` is the lowest threshold that training may set, however clean the calibration.
    `tolerance` is the least factor between the outlier score of most held-out windows and its limit.
    `doubt_rate` is the extra evidence that it asks for each second of signal past that limit.
    `skip_s` is the time at each trial's start that `evaluate` does not score.
    `validity` is the rule that it takes unless the user names one.
    `compare` scores the alternatives that its paper weighed, for `evaluate`; see `fci`.
    `trainer` makes the model in its own way, from the calibration, its name, its options and the settings.
    A `facial` decoder's gestures look like a fright, so they excuse an alarm of the fear monitor.
    A `locked` decoder decides once a stimulus onset. Any other that has no `needs_rest` can do without
    training, and has the option `trained`.
    """

    candidates: Callable[["Calibration", Any], Iterator["Candidate"]]
    load: Callable[["Arrays"], "WindowClassifier"]
    options: type[Settings]
    least_evidence_s: float = 0.1
    tolerance: float = 1.0
    doubt_rate: float = 2.0
    skip_s: float = 0.0
    validity: Literal["evidence", "vote"] = "evidence"
    compare: Callable[..., PaperScores] | None = None
    trainer: Callable[..., "Model"] | None = None
    needs_rest: bool = True
    locked: bool = False
    facial: bool = False


def find_decoder(name: str) -> Decoder:
    decoder: Decoder = DECODERS.load(name)
    return decoder


def foreign_package(name: str) -> str | None:
    """The installed package that offers a decoder, unless that is the suite itself."""
    package = DECODERS.package_of(name) if name in DECODERS else ""
    return package if package not in ("", DECODERS.package_of("face")) else None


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
