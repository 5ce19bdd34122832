"""Pairs of channels, and energy against variance (Li et al. 2018, Figure 6)."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np
from threadpoolctl import threadpool_limits

from bci_core.recording import Recording
from bci_decoding.decoders.base import Candidate, Integers, WindowClassifier
from bci_decoding.evaluation.window_splits import Part, balanced_accuracy, window_splits
from bci_decoding.preprocessing.windows import Floats
from bci_decoding.training.calibration import Calibration

_FEATURES = {"energy": [0], "variance": [1], "both": [0, 1]}


def compare(
    calibration: Calibration,
    candidate: Candidate,
    rows: Sequence[int],
    test: Sequence[Recording],
    skip_s: float,
) -> dict[str, dict[str, float]]:
    """`rows` stand for FC5, FC6, C3 and C4. Muscle is removed from all four together, as in the decoder."""
    classifier = type(candidate.classifier)(candidate.classifier.arrays | {"rows": np.array(rows)})
    if not (splits := window_splits(calibration, replace(candidate, classifier=classifier), test, skip_s)):
        return {}
    columns = np.arange(splits[0][0][0].shape[1]).reshape(2, -1, len(rows))
    every, half = list(range(len(rows))), (len(rows) + 1) // 2
    with threadpool_limits(1):
        return {
            "+".join(calibration.channels[rows[place]] for place in places): {
                name: balanced_accuracy(
                    splits, partial(_guess, classifier, columns[kinds][..., places].ravel())
                )
                for name, kinds in _FEATURES.items()
            }
            for places in filter(None, (every, every[:half], every[half:]))
        }


def _guess(classifier: WindowClassifier, columns: Integers, learnt: Part, held_out: Floats) -> Integers:
    fitted = classifier.fitted(learnt[0][:, columns], learnt[1])
    return np.asarray(fitted.scores(held_out[:, columns]).logits.argmax(axis=1))
