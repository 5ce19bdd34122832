"""Single windows, split by trial, for the papers' own comparisons of classifiers, channels and features."""

from collections.abc import Callable, Sequence

import numpy as np

from bci_core.recording import Recording
from bci_decoding.decoders.base import Candidate, Integers
from bci_decoding.preprocessing.windows import Floats
from bci_decoding.training.calibration import Calibration
from bci_decoding.training.examples import Examples, Mask, examples_of, performed

Part = tuple[Floats, Integers]
"""Features and labels."""


def window_splits(
    calibration: Calibration, candidate: Candidate, test: Sequence[Recording], skip_s: float
) -> list[tuple[Part, Part]]:
    """What to learn from and what to score, for each fold or for `test`; none if there is nothing to score.

    `test` have been through `known_trials`. Windows are scored from `skip_s` into their trial.
    """

    def scored(examples: Examples) -> Mask:
        return (examples.cued >= 0) & (examples.since_s >= skip_s)

    examples = examples_of(calibration, candidate)
    learnt = performed(examples, candidate, candidate.preprocessor.window / calibration.rate)[0]
    splits = []
    if not test:
        once = scored(examples) & (examples.runs < len(calibration.recordings))
        for fold in np.unique(examples.folds[once, 1]):
            seen, own = (examples.folds != fold).all(axis=1), examples.folds[:, 1] == fold
            splits.append((_part(examples, learnt & seen), _part(examples, once & own)))
    else:
        held_out = examples_of(calibration.over(test), candidate)
        splits.append((_part(examples, learnt), _part(held_out, scored(held_out))))
    return splits if all(len(labels) for _, (_, labels) in splits) else []


def balanced_accuracy(
    splits: Sequence[tuple[Part, Part]], guess: Callable[[Part, Floats], Integers]
) -> float:
    """`guess` learns from a part, and labels other features."""
    truth = np.concatenate([labels for _, (_, labels) in splits])
    right = truth == np.concatenate([guess(learnt, held_out) for learnt, (held_out, _) in splits])
    return float(np.mean([right[truth == label].mean() for label in np.unique(truth)]))


def _part(examples: Examples, chosen: Mask) -> Part:
    return examples.features[chosen], examples.cued[chosen]
