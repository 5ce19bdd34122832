"""Running the fitted network and its check of familiarity, with all channels or without some."""

import math

import numpy as np
from numpy.typing import NDArray

from bci_decoding.compiled import kernel, packed, reads, subroutine, writes
from bci_decoding.decoders.base import Arrays, Integers, Scores
from bci_decoding.features.envelopes import Envelopes
from bci_decoding.preprocessing.windows import Floats, Singles

MEASURES = 3
LOST = 3.0
"""The network's input for a lost channel. Its features are then zero."""
# Of a Gaussian mixture that takes overlapping windows for independent.
_OVERCONFIDENCE = 3.0


class CompiledNetwork:
    """The arrays, checked and laid out for the kernel, with the `bad` channels folded in."""

    def __init__(self, arrays: Arrays, layout: Envelopes, bad: NDArray[np.bool_]) -> None:
        size, own = layout.rows * layout.channels, layout.own_rows * layout.channels
        (units, self._labels), (parts, axes) = arrays["output"].shape, arrays["shapes"].shape[:2]
        hidden = packed(arrays["hidden"], (size + layout.channels, units), np.float32)
        whitener, centres = packed(arrays["whitener"], (own, own)), packed(arrays["centres"], (parts, own))
        owners, radii = packed(arrays["owners"], (parts,), np.int64), packed(arrays["radii"], (parts,))
        usual = packed(arrays["usual"], (self._labels, MEASURES))
        if not np.array_equal(np.unique(owners), np.arange(self._labels)):
            raise ValueError("the parts of its mixture do not fit its labels")
        if (radii <= 0).any() or (usual <= 0).any():
            raise ValueError("the spreads of its mixture are impossible")
        kept = layout.untouched(bad).ravel()
        if bad.any():
            # The marginal of a Gaussian: no distance counts along what the lost features could explain.
            free = np.linalg.qr(whitener[~kept[:own]].T)[0]
            whitener, centres = whitener - whitener @ free @ free.T, centres - centres @ free @ free.T
        biases = packed(arrays["hidden_biases"], (units,)) + LOST * hidden[size:][bad].sum(axis=0)
        # Unlike the network, the discriminant has not learnt to do without a channel.
        linear_owners = packed(arrays["linear_owners"], (len(arrays["linear"]),), np.int64)
        linear = packed(arrays["linear"], (len(linear_owners), size + 1), np.float32)[
            : 0 if bad.any() else None
        ]
        if len(linear_owners) and not np.array_equal(np.unique(linear_owners), np.arange(1, self._labels)):
            raise ValueError("the parts of its discriminant do not fit its labels")
        pairs = (self._labels, size - own)
        shares = [1, 1 - bad.mean(), max(kept[own:].sum(), 1)]
        self._size = size
        self._arrays = (
            packed(arrays["means"], (size,), np.float32),
            packed(packed(arrays["scales"], (size,)) * kept, (size,), np.float32),
            packed(hidden[:size].T, (units, size), np.float32),
            packed(biases, (units,), np.float32),
            packed(arrays["output"].T, (self._labels, units), np.float32),
            packed(arrays["output_biases"], (self._labels,), np.float32),
            linear,
            np.searchsorted(np.sort(linear_owners), np.arange(self._labels + 1)),
            packed(whitener.T, (own, own), np.float32),
            packed(centres, (parts, own), np.float32),
            owners,
            packed(arrays["axes"].T, (axes, own), np.float32),
            packed(arrays["shapes"].swapaxes(1, 2), (parts, axes, axes), np.float32),
            packed(arrays["pair_means"], pairs, np.float32),
            packed(packed(arrays["pair_scales"], pairs) * kept[own:], pairs, np.float32),
            usual[owners] * np.column_stack([np.ones(parts), radii, np.ones(parts)]) * np.sqrt(shares),
        )

    def scores(self, features: Floats, labels: Integers | None = None) -> Scores:
        """The outlier scores are from the likeliest label, or from these `labels`."""
        count = len(features)
        logits, distances = np.empty((count, self._labels)), np.empty((count, MEASURES))
        given = _LIKELIEST if labels is None else packed(labels, (count,), np.int64)
        _score(packed(features, (count, self._size), np.float32), given, *self._arrays, logits, distances)
        return Scores(logits, distances)


_LIKELIEST = np.empty(0, np.int64)


@subroutine
def _multiply(matrix: Singles, vector: Singles, product: Singles) -> None:
    """A longer `vector` is cut to the matrix's width."""
    for row in range(len(matrix)):
        weights, total = matrix[row], np.float32(0)
        for k in range(len(weights)):
            total += weights[k] * vector[k]
        product[row] = total


@subroutine
def _distance(first: Singles, second: Singles) -> float:
    total = np.float32(0)
    for k in range(len(first)):
        total += (first[k] - second[k]) * (first[k] - second[k])
    return math.sqrt(total)


@subroutine
def _log_sum(logits: Floats) -> float:
    top, total = logits.max(), 0.0
    for logit in logits:
        total += math.exp(logit - top)
    return float(top + math.log(total))


_VECTOR, _MATRIX = reads(1, np.float32), reads(2, np.float32)


@kernel(
    *(
        _MATRIX,
        reads(1, np.int64),
        _VECTOR,
        _VECTOR,
        _MATRIX,
        _VECTOR,
        _MATRIX,
        _VECTOR,
        _MATRIX,
        reads(1, np.int64),
    ),
    *(
        _MATRIX,
        _MATRIX,
        reads(1, np.int64),
        _MATRIX,
        reads(3, np.float32),
        _MATRIX,
        _MATRIX,
        reads(2),
        writes(2),
        writes(2),
    ),
)
def _score(
    features: Singles,
    given: Integers,
    means: Singles,
    scales: Singles,
    hidden: Singles,
    hidden_biases: Singles,
    output: Singles,
    output_biases: Singles,
    linear: Singles,
    linear_firsts: Integers,
    whitener: Singles,
    centres: Singles,
    owners: Integers,
    axes: Singles,
    shapes: Singles,
    pair_means: Singles,
    pair_scales: Singles,
    usual: Floats,
    logits: Floats,
    distances: Floats,
) -> None:
    """`distances` are from the label's nearest part, along the axes where parts differ and in all, and
    from the label's correlations.
    """
    # The last input is 1, for the biases of `linear`.
    inputs, active = np.ones(len(means) + 1, np.float32), np.empty(len(hidden), np.float32)
    opinions = np.empty(len(linear), np.float32)
    votes, white = np.empty(len(output), np.float32), np.empty(len(whitener), np.float32)
    along, shaped = np.empty(len(axes), np.float32), np.empty(len(axes), np.float32)
    for w in range(len(features)):
        for f in range(len(means)):
            inputs[f] = (features[w, f] - means[f]) * scales[f]
        _multiply(hidden, inputs, active)
        for unit in range(len(active)):
            active[unit] = max(active[unit] + hidden_biases[unit], np.float32(0))
        _multiply(output, active, votes)
        for label in range(len(votes)):
            logits[w, label] = votes[label] + output_biases[label]
        if len(linear):
            _multiply(linear, inputs, opinions)
            before = _log_sum(logits[w, 1:])
            for label in range(1, len(votes)):
                opinion = _log_sum(
                    opinions[linear_firsts[label] : linear_firsts[label + 1]].astype(np.float64)
                )
                logits[w, label] = (logits[w, label] + opinion / _OVERCONFIDENCE) / 2
            # Whether it is a gesture at all stays the network's decision.
            logits[w, 0] += _log_sum(logits[w, 1:]) - before
        best = given[w] if len(given) else np.argmax(logits[w])
        _multiply(whitener, inputs, white)
        nearest, least = 0, math.inf
        for part in range(len(centres)):
            distance = _distance(white, centres[part]) if owners[part] == best else math.inf
            if distance < least:
                nearest, least = part, distance
        for f in range(len(white)):
            white[f] -= centres[nearest, f]
        _multiply(axes, white, along)
        _multiply(shapes[nearest], along, shaped)
        total = 0.0
        for k in range(len(shaped)):
            total += shaped[k] * shaped[k]
        distances[w, 0], distances[w, 1] = math.sqrt(total) / usual[nearest, 0], least / usual[nearest, 1]
        total, correlations = 0.0, inputs[len(white) : len(means)]
        for k in range(len(correlations)):
            total += ((correlations[k] - pair_means[best, k]) * pair_scales[best, k]) ** 2
        distances[w, 2] = math.sqrt(total) / usual[nearest, 2]
