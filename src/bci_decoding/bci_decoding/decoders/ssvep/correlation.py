"""Canonical correlation, for many windows and references at once."""

import numpy as np

from bci_decoding.features.matrices import inverse_root
from bci_decoding.preprocessing.windows import Floats

_RANK_TOLERANCE = 1e-10


def centred(signals: Floats) -> Floats:
    return signals - signals.mean(axis=-1, keepdims=True)


def basis(signals: Floats) -> Floats:
    """Orthonormal rows that span the centred (..., rows, samples). Rows beyond its rank are zero."""
    signals = centred(signals.astype(np.float64))
    values, vectors = np.linalg.eigh(signals @ signals.swapaxes(-1, -2))
    kept = values > _RANK_TOLERANCE * values[..., -1:] + 1e-18
    scales = kept / np.sqrt(np.where(kept, values, 1))
    return (vectors * scales[..., None, :]).swapaxes(-1, -2) @ signals


def sinusoids(cycles: Floats, harmonics: int, samples: int, phases: Floats | float = 0.0) -> Floats:
    """Eq. 2.1 of Li 2020 as (targets, 2 harmonics, samples). Those that would alias are zero.

    `cycles` is each target's frequency in cycles a sample, and `phases` are in cycles.
    """
    multiples, shifts = (np.outer(each, np.arange(1, harmonics + 1))[..., None] for each in (cycles, phases))
    angles = 2 * np.pi * (multiples * np.arange(1, samples + 1) + shifts)
    return np.concatenate([wave(angles) * (multiples < 0.5) for wave in (np.cos, np.sin)], axis=1)


def references(cycles: Floats, harmonics: int, samples: int) -> Floats:
    """An orthonormal basis of each target's `sinusoids`."""
    return basis(sinusoids(cycles, harmonics, samples))


def canonical_correlations(windows: Floats, bases: Floats) -> Floats:
    """Eq. 2.2, from (..., channels, samples) and bases (targets, rows, samples) to (..., targets)."""
    targets, rows, samples = bases.shape
    cross = basis(windows) @ bases.reshape(-1, samples).T
    cross = np.moveaxis(cross.reshape(*cross.shape[:-1], targets, rows), -2, -3)
    if cross.shape[-2] > rows:
        cross = cross.swapaxes(-1, -2)
    return np.sqrt(np.clip(np.linalg.eigvalsh(cross @ cross.swapaxes(-1, -2))[..., -1], 0, 1))


def whitener(windows: Floats) -> Floats:
    """The matrix that gives the channels of (windows, channels, samples) unit variance and no correlation."""
    covariance = (windows @ windows.swapaxes(1, 2)).mean(axis=0, dtype=np.float64) / windows.shape[-1]
    return inverse_root(covariance + 1e-6 * np.trace(covariance) / len(covariance) * np.eye(len(covariance)))
