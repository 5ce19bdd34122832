"""The options of `erd-cmc`, and the arm that each label belongs to."""

import re
from collections.abc import Sequence

import numpy as np
from pydantic import Field

from bci_core.errors import BciError
from bci_core.settings import Settings
from bci_decoding.classifiers import Kind
from bci_decoding.decoders.base import Integers
from bci_decoding.preprocessing.filters import Band

LEFT, RIGHT, BOTH, NEITHER = 0, 1, 2, -1
_WORDS = {"left": LEFT, "l": LEFT, "right": RIGHT, "r": RIGHT, "both": BOTH}


class ErdCmcOptions(Settings):
    classifier: Kind = Field(default="sbelm", description="Of both steps.")
    window_s: float | None = Field(
        default=None, ge=1, le=4, description="The live window in seconds, instead of choosing one."
    )
    band_hz: Band | None = Field(default=None, description="The band of step one, instead of choosing one.")
    pairs: int = Field(default=2, ge=1, le=10, description="Pairs of spatial filters.")
    artefact: float = Field(
        default=2.5,
        gt=1,
        le=1000,
        description="EEG that peaks this far above the usual trial is an artefact.",
    )
    fatigue: float = Field(
        default=0.1, gt=0, le=1, description="The fall in a muscle's median frequency that gives a warning."
    )
    compare: bool = Field(default=True, description="Let evaluate score each step with each classifier.")


def sides_of(labels: Sequence[str]) -> Integers:
    """For each of a model's labels, the arm that it names. Rest, the first, has `NEITHER`."""
    sides = [NEITHER]
    for label in labels[1:]:
        words = re.split(r"[\W_\d]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", label).casefold())
        named = {_WORDS[word] for word in words if word in _WORDS}
        if len(named) != 1:
            raise BciError(
                f'erd-cmc cannot tell which arm "{label}" moves; put left or right into it, '
                f"as in --rename {label}=left_fist"
            )
        sides.append(named.pop())
    if not {LEFT, RIGHT} <= set(sides) or sides.count(BOTH) > 1:
        raise BciError(
            f"erd-cmc needs movements of the left and of the right arm, and at most one of both; "
            f"found {', '.join(labels[1:])}"
        )
    return np.array(sides)
