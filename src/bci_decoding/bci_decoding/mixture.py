"""Mixture discriminant analysis (Hastie and Tibshirani 1996), with distances that reveal strange windows.

A label is a few Gaussians, for the phases and strengths of its gesture. All share one covariance.
"""

import numpy as np
from scipy.linalg import cholesky, solve_triangular

from bci_decoding.method import Arrays, Integers, Scores
from bci_decoding.windows import Floats

PARTS = 5
SHRINKAGE = 0.1
_WINDOWS_A_PART = 40


def fit_mixture(features: Floats, labels: Integers) -> Arrays:
    """`features` is (windows, features)."""
    size = features.shape[1]
    centres, owners, shares = [], [], []
    scatter = np.zeros((size, size))
    for label in np.unique(labels):
        own = features[labels == label]
        parts = _cluster(own, int(np.clip(len(own) // _WINDOWS_A_PART, 1, PARTS)))
        means = np.array([own[parts == part].mean(axis=0) for part in range(parts.max() + 1)])
        deviations = own - means[parts]
        scatter += deviations.T @ deviations
        centres += list(means)
        owners += [label] * len(means)
        shares += list(np.bincount(parts) / len(own))
    scatter /= len(features)
    # Overlapping windows are far from independent, so the usual estimates of shrinkage come out too low.
    shrinkage = max(SHRINKAGE, size / (size + len(features) / 2))
    covariance = (1 - shrinkage) * scatter + (shrinkage * np.trace(scatter) / size + 1e-9) * np.eye(size)
    whitener = solve_triangular(cholesky(covariance, lower=True), np.eye(size), lower=True).T
    white = np.array(centres) @ whitener
    axes = np.linalg.svd(white - white.mean(axis=0), full_matrices=False)[2][: max(len(white) - 1, 1)].T
    return {
        "whitener": whitener.astype(np.float32),
        "axes": axes,
        "centres": white,
        "owners": np.array(owners),
        "log_shares": np.log(shares),
    }


def mixture_scores(arrays: Arrays, features: Floats) -> Scores:
    """Strangeness is the distance from the nearest part: where labels differ, and in all directions."""
    centres, axes, owners = arrays["centres"], arrays["axes"], arrays["owners"]
    white = (features.astype(np.float32) @ arrays["whitener"]).astype(np.float64)
    squares = (white**2).sum(axis=1)[:, None] - 2 * white @ centres.T + (centres**2).sum(axis=1)
    likelihoods = arrays["log_shares"] - squares / 2
    logits = np.logaddexp.reduceat(likelihoods, np.searchsorted(owners, np.arange(owners[-1] + 1)), axis=1)
    offsets = white - centres[likelihoods.argmax(axis=1)]
    distances = [np.linalg.norm(offsets @ axes, axis=1), np.linalg.norm(offsets, axis=1)]
    return Scores(logits, np.stack(distances, axis=1))


def _cluster(points: Floats, count: int) -> Integers:
    """K-means, begun from equal slices along the main axis so that it needs no seed."""
    centred = points - points.mean(axis=0)
    axis = centred[np.argmax((centred**2).sum(axis=1))]
    for _ in range(5):
        axis = centred.T @ (centred @ axis)
        axis /= np.linalg.norm(axis) or 1.0
    parts = np.argsort(np.argsort(centred @ axis)) * count // len(points)
    for _ in range(8):
        members = (parts == np.unique(parts)[:, None]).astype(points.dtype)
        means = members @ centred / members.sum(axis=1, keepdims=True)
        parts = np.argmax(centred @ means.T - (means**2).sum(axis=1) / 2, axis=1)
    return np.unique(parts, return_inverse=True)[1]
