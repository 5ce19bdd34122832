"""sFE-Net as one compiled call. On a single window, ONNX Runtime spends most of its time between layers."""

import math
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bci_core.networks.runner import Network, stored_weights
from bci_decoding.compiled import kernel, packed, reads, subroutine, writes
from bci_decoding.preprocessing.windows import Floats, Singles

_WIDTH = _POOL = 3
_LAYERS = 7
# For a product of matrices BLAS first copies the weights, which so few rows do not repay.
_FEW = 6


def whitened_network(
    content: NDArray[np.uint8], whitener: Floats, samples: int
) -> Callable[[Floats], Floats]:
    """(windows, channels, samples) to logits. The ONNX file has the say: if it answers otherwise, it runs."""
    network = Network(content)

    def stored(windows: Floats) -> Floats:
        return network(whitener @ windows)

    with suppress(ValueError):
        compiled = CompiledNet(stored_weights(content), whitener, samples)
        probes: Any = np.linalg.solve(
            whitener, np.random.default_rng(0).normal(size=(8, len(whitener), samples))
        )
        expected = stored(probes)
        if np.abs(packed(compiled(probes), expected.shape) - expected).max() < 1e-4 * np.abs(expected).max():
            return compiled
    return stored


class CompiledNet:
    """`weights` are those of an exported `SfeNet`. Any that do not fit its layers raise ValueError."""

    def __init__(self, weights: list[Singles], whitener: Floats, samples: int) -> None:
        if [array.ndim for array in weights] != [3, 1, 3, 1, 3, 3, 2, 2, 1, 2, 1, 2, 1]:
            raise ValueError("its network has other layers")
        first, first_biases, second, second_biases, given, recalled, gate_biases, *dense = weights
        convolutions: list[NDArray[Any]] = [first.swapaxes(1, 2) @ whitener, second.swapaxes(1, 2)]
        matrices = [*(own.reshape(len(own), -1) for own in convolutions), *given, *recalled, *dense[::2]]
        biases = [first_biases, second_biases, *gate_biases.reshape(2, -1), *dense[1::2]]
        units, sizes = recalled.shape[2], [len(own) for own in biases]
        inputs = [_WIDTH * whitener.shape[1], _WIDTH * sizes[0], sizes[1], units, units, *sizes[4:6]]
        if not all(inputs) or sizes[2:4] != [3 * units] * 2 or (samples - _WIDTH + 1) // _POOL < _WIDTH:
            raise ValueError("its network has other sizes")
        shapes = list(zip(inputs, sizes, strict=True))
        layers = zip(matrices, shapes, biases, strict=True)
        stacked = [np.vstack([packed(matrix.T, shape), bias]).ravel() for matrix, shape, bias in layers]
        self._weights, self._shapes = np.concatenate(stacked, dtype=np.float32), np.array(shapes)
        self._window, self._labels = (whitener.shape[1], samples), sizes[-1]

    def __call__(self, windows: NDArray[Any]) -> Floats:
        logits = np.empty((len(windows), self._labels))
        _forward(packed(windows, (len(windows), *self._window)), self._weights, self._shapes, logits)
        return logits


@subroutine
def _layer(steps: Singles, weights: Singles, shapes: NDArray[np.int64], layer: int, floor: float) -> Singles:
    """A convolution along (steps, channels), of width 1 if the layer is dense. A `floor` of 0 is ReLU."""
    start, size, outputs, channels = 0, shapes[layer, 0], shapes[layer, 1], steps.shape[1]
    for earlier in range(layer):
        start += (shapes[earlier, 0] + 1) * shapes[earlier, 1]
    own = weights[start : start + (size + 1) * outputs].reshape(size + 1, outputs)
    patches = np.empty((len(steps) - size // channels + 1, size), np.float32)
    flat, result = steps.reshape(steps.size), np.empty((len(patches), outputs), np.float32)
    for t in range(len(patches)):
        later = flat[t * channels :]
        for k in range(size):
            patches[t, k] = later[k]
    if len(patches) > _FEW:
        np.dot(patches, own[:size], result)
    elif patches.any():
        for t in range(len(patches)):
            np.dot(patches[t], own[:size], result[t])
    else:
        result[:] = 0  # as the GRU's first state is
    for t in range(len(result)):
        for k in range(outputs):
            value = result[t, k] + own[size, k]
            result[t, k] = floor if value < floor else value
    return result


@subroutine
def _squash(values: Singles) -> None:
    """The logistic function in place, within 1e-7. Unlike `exp`, a power of its series runs in vectors."""
    for k in range(len(values)):
        x: Any = np.float64(values[k])
        x = (-20.0 if x < -20 else 20.0 if x > 20 else x) * (-1 / 64)
        power = 1 + x * (1 + x * (1 / 2 + x * (1 / 6 + x * (1 / 24 + x * (1 / 120)))))
        for _ in range(6):
            power *= power
        values[k] = 1 / (1 + power)


@kernel(reads(3), reads(1, np.float32), reads(2, np.int64), writes(2))
def _forward(windows: Floats, weights: Singles, shapes: NDArray[np.int64], logits: Floats) -> None:
    """`weights` has each layer's matrix of its entry in `shapes`, and then its biases."""
    (count, channels, samples), units = windows.shape, shapes[3, 0]
    steps = np.empty((samples, channels), np.float32)
    # As variables, so that `_layer` is compiled once and not for each constant.
    first, second, giving, recalling, wide, narrow, last = range(_LAYERS)
    for w in range(count):
        for t in range(samples):
            for c in range(channels):
                steps[t, c] = windows[w, c, t]
        found = _layer(steps, weights, shapes, first, 0.0)
        pooled = np.empty((len(found) // _POOL, found.shape[1]), np.float32)
        for t in range(len(pooled)):
            for c in range(found.shape[1]):
                pooled[t, c] = max(found[_POOL * t, c], found[_POOL * t + 1, c], found[_POOL * t + 2, c])
        given = _layer(_layer(pooled, weights, shapes, second, 0.0), weights, shapes, giving, -math.inf)
        state = np.zeros((1, units), np.float32)
        for t in range(len(given)):
            recalled = _layer(state, weights, shapes, recalling, -math.inf)
            # ONNX orders a GRU's gates as update, reset and proposal.
            gates, drives = given[t, : 2 * units], given[t, 2 * units :]
            for u in range(2 * units):
                gates[u] += recalled[0, u]
            _squash(gates)
            for u in range(units):
                drives[u] = 2 * (drives[u] + gates[units + u] * recalled[0, 2 * units + u])
            _squash(drives)
            for u in range(units):
                proposal = 2 * drives[u] - 1  # which makes it tanh
                state[0, u] = proposal + gates[u] * (state[0, u] - proposal)
        hidden = _layer(_layer(state, weights, shapes, wide, 0.0), weights, shapes, narrow, 0.0)
        found = _layer(hidden, weights, shapes, last, -math.inf)
        for label in range(logits.shape[1]):
            logits[w, label] = found[0, label]
