"""What a decoder's file provides. Cross-validation, calibration and validity are the same for all."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from bci_core.errors import BciError
from bci_decoding.preprocessing.windows import Floats, Preprocessor

Arrays = dict[str, NDArray[Any]]
Integers = NDArray[np.int64]


@dataclass(frozen=True, eq=False)
class Scores:
    """`logits` is (windows, labels). `outlier_score` is (windows, measures), for the likeliest label.

    Training sets a limit on each measure, past which the decoder abstains. Infinity is past any limit.
    """

    logits: Floats
    outlier_score: Floats

    @classmethod
    def unmeasured(cls, logits: Floats, rejected: NDArray[np.bool_] | bool = False) -> "Scores":
        """Of a classifier that knows no outlier score. A single column is the log odds of label 1."""
        outlier_score = np.empty((len(logits), 1))
        outlier_score.fill(1)
        outlier_score[rejected] = np.inf
        return cls(logits if logits.shape[1] > 1 else logits * [0, 1], outlier_score)


class WindowClassifier(ABC):
    """A way from windows to scores. Everything that it knows is in `arrays`, which the model file stores.

    Labels are numbered as in the model, where rest is 0.
    """

    whole_windows = False
    """Learn from every window that lies within a trial, as papers do, and not by `activity`."""

    steady_channels = True
    """Each label has its own power on each channel, so another is a fault. If not, only a flat channel is."""

    kinds_of_rest = False
    """In training, give each kind of rest, such as rest/ordinary, a negative label of its own."""

    def __init__(self, arrays: Arrays) -> None:
        self.arrays = arrays

    @property
    def brief(self) -> bool:
        """Whether a window holds a whole gesture, as one event. `activity` is then the energy of that."""
        return False

    @property
    def stride(self) -> int:
        """Hops from one result to the next. The windows between repeat it, so a method may be slow."""
        return 1

    @property
    def switch(self) -> int | None:
        """The label that the method has prepared to be the switch, if any."""
        return None

    def check(self, shape: tuple[int, ...]) -> None:  # noqa: B027
        """Raise ValueError for stored arrays that a first window would not expose, or would take long over.

        `shape` is a window's: (bands, channels, samples).
        """

    @abstractmethod
    def features(self, windows: Floats) -> Floats:
        """(windows, bands, channels, samples) to (windows, features). Fitting must not change them."""

    def activity(self, features: Floats, labels: Integers) -> Floats:
        """How strongly each window shows its cued label, on any scale, before fitting. It reveals the lag.

        Training does not ask a method that learns from `whole_windows`, or a stimulus-locked one.
        """
        return np.ones(len(labels))

    @abstractmethod
    def fitted(self, features: Floats, labels: Integers) -> "WindowClassifier":
        """A copy that has learnt these examples."""

    def fitted_on(self, features: Floats, labels: Integers, rows: NDArray[np.bool_]) -> "WindowClassifier":
        """As `fitted` on these `rows`. A method that looks at few of them can spare their copy."""
        return self.fitted(features[rows], labels[rows])

    def rough(self) -> Self:
        """One that learns nearly as well in far less time, for the many fits of cross-validation."""
        return self

    def updated(self, features: Floats, labels: Integers) -> "WindowClassifier":
        """A copy of a fitted method, drawn towards a few new examples of some of its labels."""
        raise BciError("this decoder cannot learn from a few more trials; re-centre it, or train anew on all")

    @abstractmethod
    def scores(self, features: Floats) -> Scores: ...

    def follower(self, channels: tuple[str, ...]) -> Callable[[Floats], Scores]:
        """`scores` for the results of one unbroken signal in turn, for a method that remembers them."""
        return self.scores


@dataclass(frozen=True, eq=False)
class Alignment:
    """How today's electrodes differ. `gains` (bands, channels) undo it, but for a ring's `turn`.

    `bad` marks the channels that no gain makes fit. There are no `gains` if too little was seen to tell them.
    """

    gains: Floats | None
    turn: float
    bad: NDArray[np.bool_]


class AdaptiveClassifier(WindowClassifier):
    """One that can do without a few channels, and follow electrodes that have moved.

    Its outlier scores are 1 at the edge of what it knows. A model of it also follows drift while it runs.
    """

    @property
    @abstractmethod
    def spare_channels(self) -> int:
        """How many it can do without."""

    @property
    @abstractmethod
    def left_out(self) -> NDArray[np.bool_]:
        """The channels that it does without."""

    @property
    @abstractmethod
    def ring(self) -> bool:
        """Whether the channels lie in a ring that can be put on turned, as an armband's do."""

    @abstractmethod
    def without(self, bad: NDArray[np.bool_]) -> "AdaptiveClassifier":
        """A copy whose `left_out` is `bad`."""

    def veto(self, hop_s: float, window_s: float) -> Callable[[Floats, bool, bool], bool] | None:
        """A function of each window's features, whether they look like a gesture, and whether a gap came
        before. It says whether the earlier windows rule the gesture out.
        """
        return None

    @abstractmethod
    def alignment(self, features: Floats, labels: Integers) -> Alignment:
        """From some of today's windows. The channels that are `left_out` count as bad."""

    @abstractmethod
    def turned(self, electrodes: float) -> "AdaptiveClassifier":
        """A copy for a ring that is turned by so many electrodes."""

    @abstractmethod
    def updated(self, features: Floats, labels: Integers, turn: float = 0.0) -> "AdaptiveClassifier": ...


def check_range(arrays: Arrays, name: str, least: float, most: float) -> None:
    if not (arrays[name].size and least <= arrays[name].min() and arrays[name].max() <= most):
        raise ValueError(f"{name} is out of range")


def check_shapes(arrays: Arrays, **shapes: tuple[int, ...]) -> None:
    for name, shape in shapes.items():
        if arrays[name].shape != shape:
            raise ValueError(f"{name} has the wrong shape")


def loudness(powers: Floats, labels: Integers) -> Floats:
    """An `activity` for (windows, features) that grow with the signal: their log distance from rest."""
    levels = np.log(powers + 1e-6)
    return np.linalg.norm(levels - np.median(levels[labels == 0], axis=0), axis=1)


@dataclass(frozen=True)
class Strictness:
    """For an `AdaptiveClassifier`: the lowest threshold, and the lowest limit on its outlier scores.

    `longest_s` and `slower` are as in `ValiditySettings`.
    """

    least_evidence_s: float
    tolerance: float
    longest_s: float | None = None
    slower: dict[str, float] = field(default_factory=dict)


@dataclass(frozen=True)
class Candidate:
    """One of the settings among which training chooses.

    Consecutive candidates with the very same `preprocessor` object must have the same features, made once.
    A `fallback` departs from the decoder's method, so it is tried only if that gives too few commands.
    `same_day` takes the same windows. It serves beside the other while the electrodes sit as they did.
    """

    name: str
    preprocessor: Preprocessor
    classifier: WindowClassifier
    fallback: bool = False
    strictness: Strictness | None = None
    same_day: "WindowClassifier | None" = None
