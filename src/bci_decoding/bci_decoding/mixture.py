"""Mixture discriminant analysis (Hastie and Tibshirani 1996), with distances that reveal strange windows.

A label is a few Gaussian parts, for the phases and strengths of its gesture. One shared covariance decides
among labels. Each part's own spread then decides whether the window is like that part at all.
"""

import numpy as np
from scipy.linalg import cholesky, solve_triangular

from bci_decoding.method import Arrays, Integers, Scores, check_range, check_shapes
from bci_decoding.windows import Floats

_MOST_PARTS = 7
_MOST_AXES = 64
_WINDOWS_A_PART = 40
_SHRINKAGE = 0.25


def fit_mixture(features: Floats, labels: Integers) -> Arrays:
    """`features` is (windows, features)."""
    parts = np.zeros(len(labels), np.int64)
    owners: list[int] = []
    for label in np.unique(labels):
        own = labels == label
        found = _cluster(features[own], int(np.clip(own.sum() // _WINDOWS_A_PART, 1, _MOST_PARTS)))
        parts[own] = len(owners) + found
        owners += [label] * (found.max() + 1)
    means = _means(features, parts)
    deviations = features - means[parts]
    # Overlapping windows are far from independent, so the usual estimates of shrinkage come out too low.
    shrinkage = max(_SHRINKAGE, features.shape[1] / (features.shape[1] + len(features) / 2))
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


def check_mixture(arrays: Arrays) -> None:
    """A window meets only the nearest part, so it says nothing of the others."""
    parts, axes = len(arrays["centres"]), arrays["axes"].shape[1]
    check_shapes(arrays, owners=(parts,), radii=(parts,), shapes=(parts, axes, axes))
    check_range(arrays, "radii", 1e-6, np.inf)
    if not np.isin(np.diff(arrays["owners"], prepend=-1), (0, 1)).all():
        raise ValueError("a label has no part")


def mixture_scores(arrays: Arrays, features: Floats) -> Scores:
    """Strangeness is the distance from the nearest part: along the axes where parts differ, and along all."""
    white, likelihoods = _likelihoods(arrays, features)
    owners = arrays["owners"]
    logits = np.logaddexp.reduceat(likelihoods, np.searchsorted(owners, np.arange(owners[-1] + 1)), axis=1)
    nearest = _nearest(arrays, likelihoods, logits.argmax(axis=1))
    offsets = white - arrays["centres"][nearest]
    along = offsets @ arrays["axes"]
    for part in set(nearest.tolist()):
        along[nearest == part] @= arrays["shapes"][part]
    distances = [np.linalg.norm(along, axis=1), np.linalg.norm(offsets, axis=1) / arrays["radii"][nearest]]
    return Scores(logits, np.stack(distances, axis=1))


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


def _likelihoods(arrays: Arrays, features: Floats) -> tuple[Floats, Floats]:
    centres = arrays["centres"]
    white = (features.astype(np.float32) @ arrays["whitener"]).astype(np.float64)
    return white, white @ centres.T + arrays["log_shares"] - np.einsum("pf,pf->p", centres, centres) / 2


def _nearest(arrays: Arrays, likelihoods: Floats, labels: Integers) -> Integers:
    return np.where(arrays["owners"] == labels[:, None], likelihoods, -np.inf).argmax(axis=1)


def _whitener(covariance: Floats, shrinkage: float) -> Floats:
    identity = np.eye(len(covariance))
    shrunk = (1 - shrinkage) * covariance + (shrinkage * covariance.diagonal().mean() + 1e-6) * identity
    return solve_triangular(cholesky(shrunk, lower=True), identity, lower=True).T


def _spreads(along: Floats, squares: Floats, parts: Integers) -> tuple[Floats, Floats]:
    """Each part's whitener along the axes, and its radius. A small part leans on the average of all."""
    prior = _WINDOWS_A_PART * along.T @ along / len(along)
    weights = np.bincount(parts) + _WINDOWS_A_PART
    scatters = (along[parts == part].T @ along[parts == part] for part in range(len(weights)))
    shapes = [_whitener((own + prior) / weight, 0) for own, weight in zip(scatters, weights, strict=True)]
    radii = np.sqrt((np.bincount(parts, squares) + _WINDOWS_A_PART * squares.mean()) / weights + 1e-6)
    return np.array(shapes), radii


def _means(points: Floats, parts: Integers) -> Floats:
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
