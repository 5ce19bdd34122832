"""Small classifiers that are stored as arrays, and need only NumPy to decide.

Each is a hidden layer (none, logistic units or Gaussian kernels) and a linear margin for each pair of labels.
"""

import warnings
from collections.abc import Callable
from itertools import combinations
from typing import Literal

import numpy as np
from scipy.spatial.distance import cdist
from scipy.special import expit, log_softmax, logsumexp

from bci_decoding.classifiers.sbelm import random_layer, sparse_bayesian_weights
from bci_decoding.decoders.base import Arrays, Integers
from bci_decoding.preprocessing.windows import Floats

Kind = Literal["lda", "mlp", "svm", "sbelm"]

_HIDDEN_UNITS = 20
# An SVM's margin of 1 is a confident one, and training can only soften probabilities.
_SVM_SHARPNESS = 5.0


def fit_classifier(kind: Kind, features: Floats, labels: Integers) -> Arrays:
    """`labels` run from 0 without a gap, and there are two or more. Every label counts alike."""
    mean, scale = features.mean(axis=0, dtype=np.float64), features.std(axis=0, dtype=np.float64) + 1e-9
    return {"mean": mean, "scale": scale} | KINDS[kind]((features - mean) / scale, labels)


def margins(arrays: Arrays, features: Floats) -> Floats:
    """(examples, pairs): the log odds of each pair's later label. Pairs run (0, 1), (0, 2), ..."""
    hidden = (features - arrays["mean"]) / arrays["scale"]
    if "inner" in arrays:
        hidden = expit(hidden @ arrays["inner"] + arrays["inner_biases"])
    elif "support" in arrays:
        hidden = np.exp(-arrays["gamma"] * cdist(hidden, arrays["support"], "sqeuclidean"))
    return np.asarray(hidden @ arrays["weights"] + arrays["biases"])


def log_probabilities(arrays: Arrays, features: Floats) -> Floats:
    """(examples, labels), by pairwise coupling: p(i) ∝ 1 / Σ odds of j over i (Price et al. 1995)."""
    pairs = margins(arrays, features)
    count = round((1 + np.sqrt(1 + 8 * pairs.shape[1])) / 2)
    odds = np.zeros((len(pairs), count, count))
    first, second = np.triu_indices(count, 1)
    odds[:, first, second], odds[:, second, first] = pairs, -pairs
    return np.asarray(log_softmax(-logsumexp(odds, axis=2), axis=1))


def _pairs(labels: Integers) -> list[tuple[int, int]]:
    return list(combinations(range(labels.max() + 1), 2))


def _as_pairs(weights: Floats, biases: Floats, labels: Integers) -> Arrays:
    """From an output for each label. With two labels, scikit-learn gives their margin already."""
    if len(biases) > 1:
        first, second = np.array(_pairs(labels)).T
        weights, biases = weights[:, second] - weights[:, first], biases[second] - biases[first]
    return {"weights": weights, "biases": biases}


def _lda(inputs: Floats, labels: Integers) -> Arrays:
    from sklearn.discriminant_analysis import LinearDiscriminantAnalysis

    count = labels.max() + 1
    lda = LinearDiscriminantAnalysis("lsqr", "auto", np.full(count, 1 / count)).fit(inputs, labels)
    return _as_pairs(lda.coef_.T, lda.intercept_, labels)


def _mlp(inputs: Floats, labels: Integers) -> Arrays:
    from sklearn.exceptions import ConvergenceWarning
    from sklearn.neural_network import MLPClassifier

    network = MLPClassifier((_HIDDEN_UNITS,), "logistic", solver="lbfgs", alpha=0.3, random_state=0)
    with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
        network.fit(inputs, labels, sample_weight=_balance(labels))
    inner = {"inner": network.coefs_[0], "inner_biases": network.intercepts_[0]}
    return inner | _as_pairs(network.coefs_[1], network.intercepts_[1], labels)


def gaussian_svm(inputs: Floats, labels: Integers, penalty: float = 1.0) -> Arrays:
    """For standardised `inputs`. `penalty` is C."""
    from sklearn.svm import SVC

    pairs, gamma = _pairs(labels), 1 / inputs.shape[1]
    weights, biases = np.zeros((len(inputs), len(pairs))), np.zeros(len(pairs))
    for column, pair in enumerate(pairs):
        rows = np.flatnonzero(np.isin(labels, pair))
        machine = SVC(C=penalty, gamma=gamma, class_weight="balanced").fit(inputs[rows], labels[rows])
        weights[rows[machine.support_], column], biases[column] = machine.dual_coef_[0], machine.intercept_[0]
    used = weights.any(axis=1)
    outer = {"weights": _SVM_SHARPNESS * weights[used], "biases": _SVM_SHARPNESS * biases}
    return {"support": inputs[used], "gamma": np.array(gamma)} | outer


def _sbelm(inputs: Floats, labels: Integers) -> Arrays:
    inner, inner_biases = random_layer(inputs.shape[1])
    hidden = np.column_stack([np.ones(len(inputs)), expit(inputs @ inner + inner_biases)])
    columns = []
    for pair in _pairs(labels):
        rows = np.isin(labels, pair)
        later = labels[rows] == pair[1]
        columns.append(sparse_bayesian_weights(hidden[rows], later, _balance(later.astype(int))))
    biases, *outer = np.array(columns).T
    used = np.any(outer, axis=1)
    return {
        "inner": inner[:, used],
        "inner_biases": inner_biases[used],
        "weights": np.array(outer)[used],
        "biases": biases,
    }


def _balance(labels: Integers) -> Floats:
    counts = np.bincount(labels)
    return np.asarray(counts.mean() / counts[labels])


KINDS: dict[Kind, Callable[[Floats, Integers], Arrays]] = {
    "lda": _lda,
    "mlp": _mlp,
    "svm": gaussian_svm,
    "sbelm": _sbelm,
}
