"""Fitting a perceptron with one hidden layer of rectifiers, by Adam (Kingma and Ba 2015)."""

import math
from typing import NamedTuple

import numpy as np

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
    means, squares = ([np.zeros_like(weights) for weights in net] for _ in range(2))
    noise = _INPUT_NOISE * random.standard_normal((_NOISE_ROWS + _BATCH, size), np.float32)
    for step, (row, noisy) in enumerate(random.integers([count - _BATCH, _NOISE_ROWS], size=(steps, 2))):
        batch = inputs[row : row + _BATCH] + noise[noisy : noisy + _BATCH]
        active = np.maximum(batch @ net.hidden + net.hidden_biases, 0)
        logits = active @ net.output + net.output_biases
        odds = np.exp(np.maximum(logits - logits.max(axis=1, keepdims=True), -20))
        errors = (odds / odds.sum(axis=1, keepdims=True) - wanted[labels[row : row + _BATCH]]) / _BATCH
        blame = (errors @ net.output.T) * (active > 0)
        gradients = (
            batch.T @ blame + _WEIGHT_DECAY * net.hidden,
            blame.sum(axis=0),
            active.T @ errors + _WEIGHT_DECAY * net.output,
            errors.sum(axis=0),
        )
        rate = _RATE * (1 - step / steps) * math.sqrt(1 - 0.99 ** (step + 1))
        for weights, gradient, mean, square in zip(net, gradients, means, squares, strict=True):
            # A dead unit's weights would else decay into subnormal numbers, which are many times slower.
            gradient += 1e-12
            mean += 0.1 * (gradient - mean)
            square += 0.01 * (gradient * gradient + 1e-14 - square)
            weights -= rate * mean / np.sqrt(square)
    return net
