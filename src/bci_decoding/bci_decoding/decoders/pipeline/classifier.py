"""A scikit-learn estimator as a window classifier. It sees (windows, bands × channels, samples) in volts."""

import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from functools import cached_property
from typing import Any

import numpy as np

from bci_core.errors import BciError
from bci_core.text import printable
from bci_decoding.decoders import MissingPart
from bci_decoding.decoders.base import Arrays, Integers, Scores, WindowClassifier, loudness
from bci_decoding.decoders.pipeline.storage import pack, unpack
from bci_decoding.preprocessing.windows import Floats

_LEAST_PROBABILITY = 1e-12
# Training only ever softens logits, so margins and bare labels begin too sharp.
_SHARPNESS = 10.0
_BATCH = 512


class PipelineClassifier(WindowClassifier):
    """Unfitted, it has the user's `estimator`. Fitted, it runs the stored copy, in training too.

    Leading covariances learn nothing, so they are the features, and are made once for all folds.
    """

    def __init__(self, arrays: Arrays, estimator: Any = None, whole_windows: bool = True) -> None:
        super().__init__(arrays)
        self._given, self.whole_windows = estimator, whole_windows

    @cached_property
    def _parts(self) -> tuple[Any, Any]:
        """The step that makes the features, if there is one, and what follows it."""
        if self._given is None:
            with _quietly():
                first, rest = unpack(self.arrays)
            return first, rest
        from pyriemann.estimation import BlockCovariances, Covariances

        steps = getattr(self._given, "steps", [])
        if len(steps) > 1 and type(steps[0][1]) in (Covariances, BlockCovariances):
            return steps[0][1], self._given[1:]
        return None, self._given

    def check(self, shape: tuple[int, ...]) -> None:
        self._parts  # noqa: B018
        if tuple(self.arrays["shape"]) != shape:
            raise ValueError("its pipeline takes other windows")
        try:
            found = self._probe()
        except Exception as error:
            raise ValueError(f"its pipeline does not run: {error}") from None
        if found.shape != self.arrays["probe"].shape or not _alike(found, self.arrays["probe"]):
            raise MissingPart(
                "holds a pipeline that is damaged, or no longer answers as it did when it was trained; "
                "install the versions of its libraries that it was trained with, or train anew"
            )

    def features(self, windows: Floats) -> Floats:
        volts = 1e-6 * windows.reshape(len(windows), -1, windows.shape[-1])
        if (first := self._parts[0]) is None:
            return volts
        with _quietly():
            matrices = first.transform(volts)
        # Training keeps features in single precision, in which a matrix can cease to be positive definite.
        rounded = matrices.astype(np.float32)
        return np.stack([rounded, matrices - rounded], axis=1)

    def activity(self, features: Floats, labels: Integers) -> Floats:
        power = features.var(axis=-1) if self._parts[0] is None else np.einsum("wcc->wc", features[:, 0])
        return loudness(1e12 * power, labels)

    def fitted(self, features: Floats, labels: Integers) -> WindowClassifier:
        from sklearn.base import clone

        (first, rest), most = self._parts, int(self.arrays["examples"])
        groups = (np.flatnonzero(labels == label) for label in np.unique(labels))
        rows = np.sort(np.concatenate([own[:: -(-len(own) // most)] for own in groups]))
        inputs, count = self._inputs(features[rows]), int(labels.max()) + 1
        try:
            with _quietly():
                estimator = clone(rest).fit(inputs, labels[rows])
                estimator = getattr(estimator, "best_estimator_", estimator)
                expected = _logits(estimator, inputs[:8], count)
                stored = PipelineClassifier(
                    self.arrays | pack((first, estimator)) | {"labels": np.array(count)}
                )
                kept = _alike(_logits(stored._parts[1], inputs[:8], count), expected)
                stored.arrays["probe"] = stored._probe()
        except BciError:
            raise
        except Exception as error:
            raise BciError(
                f"the pipeline fails on windows of (channels, samples) in volts: {type(error).__name__}: "
                + printable(" ".join(str(error).split()), 300)
            ) from error
        if not kept:
            raise BciError(
                "the pipeline answers otherwise once it is stored; it must keep all that it learns in "
                "its attributes, and predict without chance"
            )
        return stored

    def scores(self, features: Floats) -> Scores:
        """A window on which the pipeline fails, as that of a flat channel may, is rejected."""
        with _quietly():
            batches = (features[start : start + _BATCH] for start in range(0, len(features), _BATCH))
            logits = np.concatenate([self._logits_or_nan(self._inputs(batch)) for batch in batches])
        failed = ~np.isfinite(logits).all(axis=1)
        return Scores.unmeasured(np.where(failed[:, None], 0.0, logits), failed)

    def _logits_or_nan(self, inputs: Floats) -> Floats:
        try:
            return _logits(self._parts[1], inputs, int(self.arrays["labels"]))
        except Exception:
            if len(inputs) == 1:
                return np.full((1, self.arrays["probe"].shape[1]), np.nan)
            return np.concatenate([self._logits_or_nan(one[None]) for one in inputs])

    def _inputs(self, features: Floats) -> Floats:
        return features.astype(np.float64) if self._parts[0] is None else features.sum(axis=1, dtype=float)

    def _probe(self) -> Floats:
        """The logits of noise that never changes. They show whether a new library computes alike."""
        noise = np.random.RandomState(0).normal(0, 10, (2, *self.arrays["shape"]))
        with _quietly():
            inputs = self._inputs(self.features(noise))
            return np.nan_to_num(_logits(self._parts[1], inputs, int(self.arrays["labels"])))


def _logits(estimator: Any, inputs: Floats, labels: int) -> Floats:
    if hasattr(estimator, "predict_proba"):
        logits = np.log(np.maximum(estimator.predict_proba(inputs), _LEAST_PROBABILITY))
    elif hasattr(estimator, "decision_function"):
        margins = _SHARPNESS * estimator.decision_function(inputs).reshape(len(inputs), -1)
        logits = Scores.unmeasured(margins).logits
    else:
        logits = _SHARPNESS * (estimator.predict(inputs)[:, None] == np.arange(min(labels, 1000)))
    if logits.shape != (len(inputs), labels):
        raise ValueError(f"it gives {logits.shape[1]} scores for {labels} labels")
    return np.asarray(logits, np.float64)


def _alike(first: Floats, second: Floats) -> bool:
    return bool(np.allclose(first, second, rtol=1e-2, atol=1e-2, equal_nan=True))


@contextmanager
def _quietly() -> Iterator[None]:
    """Every fold and window would say the same, and MNE would print it among the rows of `decode`."""
    mne = sys.modules.get("mne")
    with (
        np.errstate(all="ignore"),
        warnings.catch_warnings(action="ignore"),
        mne.use_log_level("error") if mne else nullcontext(),
    ):
        yield
