"""The sparse Bayesian extreme learning machine (Luo, Vong and Wong 2014).

Its hidden layer is random and stays so. Each output weight has a Gaussian prior with a precision of its own,
which the evidence sets. Most precisions grow without bound, and their hidden units are dropped.
"""

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import cho_factor, cho_solve
from scipy.special import expit

from bci_decoding.preprocessing.windows import Floats

HIDDEN_UNITS = 150
_ROUNDS, _NEWTON_STEPS = 100, 25
_PRUNED = 1e4
# Separable examples would otherwise drive a weight to infinity.
_LEAST_PRECISION = 1e-5


def random_layer(inputs: int) -> tuple[Floats, Floats]:
    """Weights and biases, scaled so that standardised inputs do not saturate the units."""
    random = np.random.default_rng(0)
    weights = random.uniform(-1, 1, (inputs, HIDDEN_UNITS)) * np.sqrt(3 / inputs)
    return weights, random.uniform(-1, 1, HIDDEN_UNITS)


def sparse_bayesian_weights(hidden: Floats, targets: NDArray[np.bool_], counts: Floats) -> Floats:
    """Log-odds weights for the columns of `hidden`, most of them exactly 0. An example counts `counts` times.

    A Laplace approximation of the posterior alternates with MacKay's update α ← (1 - α Σii) / w².
    """
    weights, precisions = np.zeros(hidden.shape[1]), np.full(hidden.shape[1], 0.1)
    for _ in range(_ROUNDS):
        kept = precisions < _PRUNED
        weights[~kept] = 0
        if not kept.any():
            break
        old = precisions[kept]
        weights[kept], variances = _posterior(hidden[:, kept], targets, counts, old, weights[kept])
        new = np.maximum(1 - old * variances, 1e-12) / (weights[kept] ** 2 + 1e-18)
        precisions[kept] = np.maximum(new, _LEAST_PRECISION)
        if np.abs(np.log(precisions[kept] / old)).max() < 0.01:
            break
    return weights


def _posterior(
    hidden: Floats, targets: NDArray[np.bool_], counts: Floats, precisions: Floats, weights: Floats
) -> tuple[Floats, Floats]:
    """Its mode and variances, by Newton's method from `weights`."""
    signs = np.where(targets, 1.0, -1.0)

    def cost(tried: Floats) -> float:
        return float(counts @ np.logaddexp(0, -signs * (hidden @ tried)) + precisions @ tried**2 / 2)

    for _ in range(_NEWTON_STEPS):
        chances = expit(hidden @ weights)
        gradient = hidden.T @ (counts * (targets - chances)) - precisions * weights
        curvature = cho_factor((hidden.T * (counts * chances * (1 - chances))) @ hidden + np.diag(precisions))
        step = cho_solve(curvature, gradient)
        if step @ gradient < 1e-4:
            break
        before = cost(weights)
        while cost(weights + step) > before:
            step /= 2
        weights = weights + step
    return weights, np.diag(cho_solve(curvature, np.eye(len(weights))))
