"""Mixture discriminant analysis (Hastie and Tibshirani 1996), with distances that reveal strange windows.

A label is a few Gaussian parts, for the phases and strengths of its gesture. One shared covariance decides
among labels. Each part's own spread then decides whether the window is like that part at all.
"""

import math

import numpy as np
from scipy.linalg import cholesky, solve_triangular

from bci_decoding.compiled import kernel, packed, reads, subroutine, writes
from bci_decoding.decoders.base import Arrays, Integers, Scores
from bci_decoding.preprocessing.windows import Floats, Singles

_MOST_PARTS = 7
_MOST_AXES = 64
_WINDOWS_A_PART = 40
_SHRINKAGE = 0.25


def fit_mixture(
    features: Floats | Singles,
    labels: Integers,
    shrinkage: float = _SHRINKAGE,
    originals: Integers | None = None,
) -> Arrays:
    """`features` is (windows, features). For varied copies, `originals` counts each label's sources."""
    counts = np.bincount(labels) if originals is None else originals
    parts = np.zeros(len(labels), np.int64)
    owners: list[int] = []
    for label in np.unique(labels):
        own = labels == label
        found = _cluster(features[own], int(np.clip(counts[label] // _WINDOWS_A_PART, 1, _MOST_PARTS)))
        parts[own] = len(owners) + found
        owners += [label] * (found.max() + 1)
    means = _means(features, parts)
    deviations = features - means[parts]
    # Overlapping windows are far from independent, so the usual estimates of shrinkage come out too low.
    shrinkage = max(shrinkage, features.shape[1] / (features.shape[1] + len(features) / 2))
    whitener = _whitener(deviations.T @ deviations / len(features), shrinkage).astype(np.float32)
    centres, white = (means @ whitener).astype(np.float64), deviations @ whitener
    directions = np.linalg.svd(centres - centres.mean(axis=0), full_matrices=False)[2]
    axes = directions[: min(len(centres) - 1, _MOST_AXES)].T
    shapes, radii = _spreads(white @ axes, (white**2).sum(axis=1), parts)
    return {
        "whitener": whitener,
        "centres": centres,
        "owners": np.array(owners),
        "log_shares": np.log(np.bincount(parts) / np.bincount(labels)[owners]),
        "axes": axes,
        "shapes": shapes.astype(np.float32),
        "radii": radii,
    }


class Mixture:
    """The arrays of `fit_mixture`, checked and laid out so that a window reads as little memory as it can."""

    def __init__(self, arrays: Arrays) -> None:
        (parts, size), axes = arrays["centres"].shape, arrays["axes"].shape[-1]
        whitener = packed(arrays["whitener"], (size, size), np.float32)
        centres = packed(arrays["centres"], (parts, size), np.float32)
        owners, radii = packed(arrays["owners"], (parts,), np.int64), packed(arrays["radii"], (parts,))
        if owners[0] or not np.isin(np.diff(owners), (0, 1)).all():
            raise ValueError("the parts of its mixture are out of order")
        if np.tril(whitener, -1).any() or (radii <= 0).any():
            raise ValueError("the spreads of its mixture are impossible")
        self._size, self._labels = size, int(owners[-1]) + 1
        self._arrays = (
            whitener.T[np.tril_indices(size)],
            centres,
            packed(arrays["log_shares"], (parts,)) - np.square(centres, dtype=np.float64).sum(axis=1) / 2,
            np.searchsorted(owners, np.arange(self._labels + 1)),
            packed(arrays["axes"].T, (axes, size), np.float32),
            packed(arrays["shapes"].swapaxes(-1, -2), (parts, axes, axes), np.float32),
            radii,
        )

    def scores(self, features: Floats) -> Scores:
        """Outlier scores are distances from the nearest part: along the axes where parts differ, and all."""
        count = len(features)
        logits, distances = np.empty((count, self._labels)), np.empty((count, 2))
        _score(packed(features, (count, self._size), np.float32), *self._arrays, logits, distances)
        return Scores(logits, distances)


def mixture_scores(arrays: Arrays, features: Floats) -> Scores:
    return Mixture(arrays).scores(features)


def moved_mixture(arrays: Arrays, features: Floats, labels: Integers) -> Arrays:
    """The mixture, with each label that occurs moved to its new examples: as a whole, then part by part."""
    moved = arrays | {"centres": arrays["centres"].copy()}
    for whole in (True, True, False):
        white, likelihoods = _likelihoods(moved, features)
        nearest = _nearest(moved, likelihoods, labels)
        offsets = white - moved["centres"][nearest]
        found, groups = (labels, arrays["owners"]) if whole else (nearest, np.arange(len(arrays["owners"])))
        for group in np.unique(found):
            own = offsets[found == group]
            moved["centres"][groups == group] += own.sum(axis=0) / (len(own) + _WINDOWS_A_PART)
    return moved


@subroutine
def _multiply(matrix: Singles, vector: Floats, product: Floats) -> None:
    for row in range(len(matrix)):
        total = 0.0
        for k in range(len(vector)):
            total += matrix[row, k] * vector[k]
        product[row] = total


@subroutine
def _length(vector: Floats) -> float:
    total = 0.0
    for k in range(len(vector)):
        total += vector[k] * vector[k]
    return math.sqrt(total)


@kernel(
    *(reads(2, np.float32), reads(1, np.float32), reads(2, np.float32), reads(1), reads(1, np.int64)),
    *(reads(2, np.float32), reads(3, np.float32), reads(1), writes(2), writes(2)),
)
def _score(
    features: Singles,
    whitener: Singles,
    centres: Singles,
    biases: Floats,
    firsts: Integers,
    axes: Singles,
    shapes: Singles,
    radii: Floats,
    logits: Floats,
    distances: Floats,
) -> None:
    """`whitener` is the triangle's columns, end to end. A label's parts begin at its entry in `firsts`."""
    size = features.shape[1]
    white, likelihoods = np.empty(size), np.empty(len(centres))
    along, shaped = np.empty(len(axes)), np.empty(len(axes))
    for w in range(len(features)):
        for f in range(size):
            column, single = whitener[f * (f + 1) // 2 :], np.float32(0)
            for k in range(f + 1):
                single += features[w, k] * column[k]
            white[f] = single
        _multiply(centres, white, likelihoods)
        best = nearest = 0
        for label in range(len(firsts) - 1):
            top, odds = firsts[label], 0.0
            for part in range(firsts[label], firsts[label + 1]):
                likelihoods[part] += biases[part]
                top = part if likelihoods[part] > likelihoods[top] else top
            for part in range(firsts[label], firsts[label + 1]):
                odds += math.exp(likelihoods[part] - likelihoods[top])
            logits[w, label] = likelihoods[top] + math.log(odds)
            if label == 0 or logits[w, label] > logits[w, best]:
                best, nearest = label, top
        for f in range(size):
            white[f] -= centres[nearest, f]
        distances[w, 1] = _length(white) / radii[nearest]
        _multiply(axes, white, along)
        _multiply(shapes[nearest], along, shaped)
        distances[w, 0] = _length(shaped)


def _likelihoods(arrays: Arrays, features: Floats) -> tuple[Floats, Floats]:
    centres = arrays["centres"]
    white = (features.astype(np.float32) @ arrays["whitener"]).astype(np.float64)
    return white, white @ centres.T + arrays["log_shares"] - np.einsum("pf,pf->p", centres, centres) / 2


def _nearest(arrays: Arrays, likelihoods: Floats, labels: Integers) -> Integers:
    return np.where(arrays["owners"] == labels[:, None], likelihoods, -np.inf).argmax(axis=1)


def _whitener(covariance: Floats, shrinkage: float) -> Floats:
    # In Fortran's order, LAPACK works in place.
    shrunk = np.asarray((1 - shrinkage) * covariance, np.float64, order="F")
    shrunk[np.diag_indices_from(shrunk)] += shrinkage * covariance.diagonal().mean() + 1e-6
    lower = cholesky(shrunk, lower=True, overwrite_a=True)
    return solve_triangular(lower, np.eye(len(lower), order="F"), lower=True, overwrite_b=True).T


def _spreads(along: Floats, squares: Floats, parts: Integers) -> tuple[Floats, Floats]:
    """Each part's whitener along the axes, and its radius. A small part leans on the average of all."""
    prior = _WINDOWS_A_PART * along.T @ along / len(along)
    weights = np.bincount(parts) + _WINDOWS_A_PART
    scatters = (along[parts == part].T @ along[parts == part] for part in range(len(weights)))
    shapes = [_whitener((own + prior) / weight, 0) for own, weight in zip(scatters, weights, strict=True)]
    radii = np.sqrt((np.bincount(parts, squares) + _WINDOWS_A_PART * squares.mean()) / weights + 1e-6)
    return np.array(shapes), radii


def _means(points: Floats | Singles, parts: Integers) -> Floats:
    members = (parts == np.unique(parts)[:, None]).astype(points.dtype)
    return members @ points / members.sum(axis=1, keepdims=True)


def _cluster(points: Floats, count: int) -> Integers:
    """K-means, begun from equal slices along the main axis so that it needs no seed."""
    centred = points - points.mean(axis=0)
    axis = centred[np.argmax((centred**2).sum(axis=1))]
    for _ in range(5):
        axis = centred.T @ (centred @ axis)
        axis /= np.linalg.norm(axis) or 1.0
    parts = np.argsort(np.argsort(centred @ axis)) * count // len(points)
    for _ in range(8):
        means = _means(centred, parts)
        parts = np.argmax(centred @ means.T - (means**2).sum(axis=1) / 2, axis=1)
    return np.unique(parts, return_inverse=True)[1]
