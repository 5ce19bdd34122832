"""Band covariances in the tangent space (Barachant et al. 2012), and the slow waveform."""

import math

import numpy as np

from bci_decoding.compiled import kernel, packed, reads, subroutine, writes
from bci_decoding.preprocessing.windows import Floats

_EPSILON = float(np.finfo(np.float64).eps)
_LEAST_EIGENVALUE = 1e-12
# An eigenvalue takes about two. The bound is for matrices that are not numbers.
_MOST_SHIFTS = 40


class TangentSpace:
    """`unmixing` (bands, sources, channels) whitens each band, whose entry in `floors` is then added.

    The features are each band's matrix logarithm, as its upper triangle with the same norm. Then follow the
    means of each source of band 0 over `steps` parts of the window, through arcsinh: a covariance has no sign
    and no order in time, which is what tells eye and jaw movements apart.
    """

    def __init__(self, unmixing: Floats, floors: Floats, steps: int) -> None:
        bands, sources, channels = unmixing.shape
        if steps < 0 or not unmixing.size:
            raise ValueError("its tangent space is empty")
        self._unmixing, self._floors = packed(unmixing, unmixing.shape), packed(floors, (bands,))
        self._steps, self._shape = steps, (bands, channels)
        self._size = bands * sources * (sources + 1) // 2 + sources * steps

    def features(self, windows: Floats) -> Floats:
        """(windows, bands, channels, samples) to (windows, features)."""
        count, samples = len(windows), windows.shape[-1]
        if samples < max(self._steps, 1):
            raise ValueError("its window is too short")
        features = np.empty((count, self._size))
        windows = packed(windows, (count, *self._shape, samples))
        _fill(windows, self._unmixing, self._floors, self._steps, features)
        return features


@subroutine
def _reflect(rows: Floats, first: int, normal: Floats, weights: Floats) -> None:
    """Multiplies `rows`, from `first` on, by I − n nᵀ from the left. `weights` is left holding nᵀ rows."""
    size = len(rows)
    for j in range(size):
        weights[j] = 0.0
    for i in range(first, size):
        for j in range(size):
            weights[j] += normal[i] * rows[i, j]
    for i in range(first, size):
        for j in range(size):
            rows[i, j] -= normal[i] * weights[j]


@subroutine
def _tridiagonalise(matrix: Floats, vectors: Floats, diagonal: Floats, beside: Floats) -> None:
    """Householder's reduction to `vectors` · `matrix` · `vectors`ᵀ. It spoils `matrix`."""
    size = len(matrix)
    normal, weights = np.empty(size), np.empty(size)
    for i in range(size):
        for j in range(size):
            vectors[i, j] = i == j
    for k in range(size - 1):
        square = 0.0
        for j in range(size):
            normal[j] = matrix[k, j] if j > k else 0.0
            square += normal[j] * normal[j]
        diagonal[k], beside[k] = matrix[k, k], -math.copysign(math.sqrt(square), normal[k + 1])
        if square < 1e-200:
            continue
        scale = 1 / math.sqrt(square - normal[k + 1] * beside[k])
        normal[k + 1] -= beside[k]
        for j in range(size):
            normal[j] *= scale
        _reflect(vectors, k + 1, normal, weights)
        _reflect(matrix, k + 1, normal, weights)
        both = 0.0
        for j in range(size):
            both += normal[j] * weights[j]
        for i in range(k + 1, size):
            share = weights[i] - both * normal[i]
            for j in range(size):
                matrix[i, j] -= share * normal[j]
    diagonal[size - 1] = matrix[size - 1, size - 1]


@subroutine
def _chase(diagonal: Floats, beside: Floats, vectors: Floats, first: int, last: int) -> None:
    """One implicit QR step with Wilkinson's shift (Golub and Van Loan, section 8.3)."""
    half, square = (diagonal[last - 1] - diagonal[last]) / 2, beside[last - 1] * beside[last - 1]
    shift = diagonal[last] - square / (half + math.copysign(math.sqrt(half * half + square), half))
    kept, bulge = diagonal[first] - shift, beside[first]
    for k in range(first, last):
        radius = math.sqrt(kept * kept + bulge * bulge)
        cos, sin = (kept / radius, bulge / radius) if radius else (1.0, 0.0)
        if k > first:
            beside[k - 1] = radius
        turn = sin * (diagonal[k + 1] - diagonal[k]) + 2 * cos * beside[k]
        diagonal[k] += sin * turn
        diagonal[k + 1] -= sin * turn
        beside[k] = kept = cos * turn - beside[k]
        if k + 1 < last:
            bulge = sin * beside[k + 1]
            beside[k + 1] *= cos
        for j in range(len(vectors)):
            upper, lower = vectors[k, j], vectors[k + 1, j]
            vectors[k, j], vectors[k + 1, j] = cos * upper + sin * lower, cos * lower - sin * upper


@subroutine
def _logarithm(matrix: Floats) -> None:
    """In place, of a symmetric matrix. At this size LAPACK takes several times as long."""
    size = len(matrix)
    vectors, values, beside = np.empty((size, size)), np.empty(size), np.empty(size)
    _tridiagonalise(matrix, vectors, values, beside)
    for last in range(size - 1, 0, -1):
        for _ in range(_MOST_SHIFTS):
            first = last
            while first and abs(beside[first - 1]) > _EPSILON * (abs(values[first - 1]) + abs(values[first])):
                first -= 1
            if first == last:
                break
            _chase(values, beside, vectors, first, last)
    for i in range(size):
        values[i] = math.log(_LEAST_EIGENVALUE if values[i] < _LEAST_EIGENVALUE else values[i])
        for j in range(size):
            matrix[i, j] = 0.0
    for k in range(size):
        for i in range(size):
            weight = values[k] * vectors[k, i]
            for j in range(size):
                matrix[i, j] += weight * vectors[k, j]


@kernel(reads(4), reads(3), reads(1), int, writes(2))
def _fill(windows: Floats, unmixing: Floats, floors: Floats, steps: int, features: Floats) -> None:
    (bands, size, _), samples = unmixing.shape, windows.shape[3]
    sources, matrix = np.empty((size, samples)), np.empty((size, size))
    for w in range(len(windows)):
        place, slow = 0, features.shape[1] - size * steps
        for band in range(bands):
            np.dot(unmixing[band], windows[w, band], sources)
            np.dot(sources, sources.T, matrix)
            for i in range(size):
                for j in range(size):
                    matrix[i, j] /= samples
                matrix[i, i] += floors[band]
            _logarithm(matrix)
            for i in range(size):
                for j in range(i, size):
                    features[w, place] = matrix[i, j] * (1.0 if i == j else math.sqrt(2))
                    place += 1
                for step in range(0 if band else steps):
                    part, total = sources[i, step * samples // steps : (step + 1) * samples // steps], 0.0
                    for t in range(len(part)):
                        total += part[t]
                    features[w, slow + i * steps + step] = math.asinh(total / len(part))
