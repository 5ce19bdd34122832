"""What a decoder's file provides. Cross-validation, calibration and validity are the same for all."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bci_decoding.windows import Floats, Frontend

Arrays = dict[str, NDArray[Any]]
Integers = NDArray[np.int64]


@dataclass(frozen=True, eq=False)
class Scores:
    """`logits` is (windows, labels). `strangeness` is (windows, measures), for the likeliest label.

    Training sets a limit on each measure, past which the decoder abstains.
    """

    logits: Floats
    strangeness: Floats


class Method(ABC):
    """A way from windows to scores. Everything that it knows is in `arrays`, which the model file stores.

    Labels are numbered as in the model, where rest is 0.
    """

    def __init__(self, arrays: Arrays) -> None:
        self.arrays = arrays

    @abstractmethod
    def features(self, windows: Floats) -> Floats:
        """(windows, bands, channels, samples) to (windows, features). Fitting must not change them."""

    @abstractmethod
    def activity(self, features: Floats, labels: Integers) -> Floats:
        """How strongly each window shows its cued label, on any scale, before fitting. It reveals the lag."""

    @abstractmethod
    def fitted(self, features: Floats, labels: Integers) -> "Method":
        """A copy that has learnt these examples."""

    @abstractmethod
    def updated(self, features: Floats, labels: Integers) -> "Method":
        """A copy of a fitted method, drawn towards a few new examples of some of its labels."""

    @abstractmethod
    def scores(self, features: Floats) -> Scores: ...


@dataclass(frozen=True)
class Candidate:
    """One of the settings among which training chooses.

    Consecutive candidates with the very same `frontend` object must have the same features, made once.
    """

    name: str
    frontend: Frontend
    method: Method
