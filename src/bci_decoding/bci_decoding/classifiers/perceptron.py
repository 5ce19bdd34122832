"""Fitting a perceptron with one hidden layer of rectifiers, by Adam (Kingma and Ba 2015)."""

import math
from typing import NamedTuple

import numpy as np
from numba import float32

from bci_decoding.compiled import kernel, reads, writes
from bci_decoding.decoders.base import Integers
from bci_decoding.preprocessing.windows import Singles

_BATCH = 128
_RATE = 3e-3
_WEIGHT_DECAY = 1e-3
_INPUT_NOISE = 0.2
_NOISE_ROWS = 1024


class Perceptron(NamedTuple):
    """logits = max(x @ hidden + hidden_biases, 0) @ output + output_biases."""

    hidden: Singles
    hidden_biases: Singles
    output: Singles
    output_biases: Singles


def fit_perceptron(
    inputs: Singles, labels: Integers, units: int, steps: int, random: np.random.Generator
) -> Perceptron:
    """`inputs` is (examples, features), standardised and shuffled, and holds more than a batch.

    Each batch gets new noise and the rate falls to zero, neither of which scikit-learn's perceptron offers.
    """
    (count, size), wanted = inputs.shape, np.eye(labels.max() + 1, dtype=np.float32)
    net = Perceptron(
        random.standard_normal((size, units), np.float32) / math.sqrt(size),
        np.zeros(units, np.float32),
        random.standard_normal((units, len(wanted)), np.float32) * np.float32(0.05),
        np.zeros(len(wanted), np.float32),
    )
    flat = [weights.reshape(-1) for weights in net]
    means, squares = ([np.zeros_like(weights) for weights in flat] for _ in range(2))
    noise = _INPUT_NOISE * random.standard_normal((_NOISE_ROWS + _BATCH, size), np.float32)
    decays, truth = np.array([_WEIGHT_DECAY, 0, _WEIGHT_DECAY, 0], np.float32), wanted[labels]
    for step, (row, noisy) in enumerate(random.integers([count - _BATCH, _NOISE_ROWS], size=(steps, 2))):
        batch = inputs[row : row + _BATCH] + noise[noisy : noisy + _BATCH]
        active = np.asarray(batch @ net.hidden, np.float32)
        _rectify(active, net.hidden_biases)
        logits = active @ net.output
        _below_largest(logits, net.output_biases)
        odds = np.exp(logits)
        errors = (odds / odds.sum(axis=1, keepdims=True) - truth[row : row + _BATCH]) / _BATCH
        blame, blame_sums = errors @ net.output.T, np.zeros(units, np.float32)
        _keep_active(blame, active, blame_sums)
        gradients = (
            np.asarray(batch.T @ blame, np.float32),
            blame_sums,
            active.T @ errors,
            errors.sum(axis=0),
        )
        rate = _RATE * (1 - step / steps) * math.sqrt(1 - 0.99 ** (step + 1))
        for weights, gradient, mean, square, decay in zip(
            flat, gradients, means, squares, decays, strict=True
        ):
            _adam(weights, gradient.reshape(-1), mean, square, decay, rate)
    return net


@kernel(writes(2, np.float32), reads(1, np.float32), exact=True)
def _rectify(sums: Singles, biases: Singles) -> None:
    for row in range(len(sums)):
        for unit in range(len(biases)):
            total = sums[row, unit] + biases[unit]
            sums[row, unit] = np.float32(0) if total < 0 else total


@kernel(writes(2, np.float32), reads(1, np.float32), exact=True)
def _below_largest(sums: Singles, biases: Singles) -> None:
    """To the logits less the largest of their row, and no lower than −20."""
    for row in range(len(sums)):
        top = np.float32(-np.inf)
        for label in range(len(biases)):
            sums[row, label] += biases[label]
            top = max(top, sums[row, label])
        for label in range(len(biases)):
            below = sums[row, label] - top
            sums[row, label] = np.float32(-20) if below < -20 else below


@kernel(writes(2, np.float32), reads(2, np.float32), writes(1, np.float32), exact=True)
def _keep_active(blame: Singles, active: Singles, sums: Singles) -> None:
    for row in range(len(blame)):
        for unit in range(len(sums)):
            own = blame[row, unit] * np.float32(active[row, unit] > 0)
            blame[row, unit] = own
            sums[unit] += own


_CHANGED = writes(1, np.float32)


@kernel(_CHANGED, reads(1, np.float32), _CHANGED, _CHANGED, float32, float32, exact=True)
def _adam(
    weights: Singles, gradients: Singles, means: Singles, squares: Singles, decay: np.float32, rate: float
) -> None:
    for k in range(len(weights)):
        # A dead unit's weights would else decay into subnormal numbers, which are many times slower.
        gradient = gradients[k] + decay * weights[k] + np.float32(1e-12)
        mean = means[k] + np.float32(0.1) * (gradient - means[k])
        square = squares[k] + np.float32(0.01) * (gradient * gradient + np.float32(1e-14) - squares[k])
        means[k], squares[k] = mean, square
        weights[k] -= rate * mean / np.sqrt(square)
