"""Step one tells the arm by common spatial patterns, and step two its movement by coherence."""

import numpy as np

from bci_decoding.classifiers import Kind, fit_classifier, log_probabilities
from bci_decoding.decoders.base import Arrays, Integers
from bci_decoding.decoders.erd_cmc.options import LEFT, RIGHT
from bci_decoding.features.matrices import csp_filters
from bci_decoding.preprocessing.windows import Floats


def fit_patterns(kind: Kind, covariances: Floats, classes: Integers, pairs: int) -> Arrays:
    """Eqs. 3 to 7 for `classes` of 0 and 1, and a classifier on the first and last `pairs` filters."""
    filters = _filters(covariances, classes, pairs)
    return {"filters": filters} | fit_classifier(kind, _variances(filters, covariances), classes)


def quick_odds(covariances: Floats, classes: Integers, held_out: Floats, pairs: int) -> Floats:
    """The log odds of class 1 for `held_out`, by CSP and Fisher's discriminant. It is fitted very often."""
    filters = _filters(covariances, classes, pairs)
    features = _variances(filters, covariances)
    means = np.array([features[classes == one].mean(axis=0) for one in (0, 1)])
    within = np.cov(features - means[classes], rowvar=False)
    within += (0.1 * within.diagonal().mean() + 1e-9) * np.eye(len(within))
    return (_variances(filters, held_out) - means.mean(axis=0)) @ np.linalg.solve(within, means[1] - means[0])


def _filters(covariances: Floats, classes: Integers, pairs: int) -> Floats:
    first, second = (covariances[classes == one].mean(axis=0, dtype=np.float64) for one in (0, 1))
    return csp_filters(first, second, 1e-5 / len(first), pairs)


def pattern_logs(arrays: Arrays, covariances: Floats) -> Floats:
    """(examples, 2) log probabilities."""
    return log_probabilities(arrays, _variances(arrays["filters"], covariances))


def _variances(filters: Floats, covariances: Floats) -> Floats:
    """Eq. 8."""
    variances = np.maximum(np.vecdot(filters @ covariances, filters), 1e-20)
    return np.log(variances / variances.sum(axis=1, keepdims=True))


def fit_movements(
    kind: Kind, coherences: Floats, labels: Integers, sides: Integers, arms: Integers
) -> Arrays:
    """A classifier for each arm that has several movements.

    `coherences` is (examples, muscles, 2, bins). `sides` has the arm of each label, `arms` of each muscle.
    """
    arrays: Arrays = {}
    for side in (LEFT, RIGHT):
        own, rows = np.flatnonzero(sides == side), sides[labels] == side
        if len(own) > 1:
            values = _of_arm(coherences[rows], arms, side)
            arrays |= nested(f"arm{side}", fit_classifier(kind, values, np.searchsorted(own, labels[rows])))
    return arrays


def movement_logs(arrays: Arrays, coherences: Floats, sides: Integers, arms: Integers) -> Floats:
    """(examples, labels): each label's log probability, given that it is its own arm that moves."""
    logs = np.zeros((len(coherences), len(sides)))
    for side in (LEFT, RIGHT):
        if (sides == side).sum() > 1:
            values = _of_arm(coherences, arms, side)
            logs[:, sides == side] = log_probabilities(part(f"arm{side}", arrays), values)
    return logs


def _of_arm(coherences: Floats, arms: Integers, side: int) -> Floats:
    """With the paper's three muscles an arm, 72 values."""
    return coherences[:, arms == side].reshape(len(coherences), -1)


def nested(name: str, arrays: Arrays) -> Arrays:
    return {f"{name}/{key}": array for key, array in arrays.items()}


def part(name: str, arrays: Arrays) -> Arrays:
    return {
        key.removeprefix(f"{name}/"): array for key, array in arrays.items() if key.startswith(f"{name}/")
    }
