"""Functions of stacks of symmetric matrices."""

from collections.abc import Callable, Iterable
from itertools import chain

import numpy as np
import scipy

from bci_decoding.preprocessing.windows import Floats


def matrix_function(function: Callable[[Floats], Floats], matrices: Floats) -> Floats:
    """Applies `function` to the eigenvalues, taking those that are not positive as tiny."""
    values, vectors = np.linalg.eigh(matrices)
    return (vectors * function(np.maximum(values, 1e-12))[..., None, :]) @ vectors.swapaxes(-1, -2)


def inverse_root(matrices: Floats) -> Floats:
    return matrix_function(lambda values: values**-0.5, matrices)


def typical_covariance(sample: Iterable[Floats], power_per: int = 1) -> tuple[Floats, Floats]:
    """From batches of (windows, bands, channels, samples), of which none is kept.

    Each band's mean covariance, once every window's is divided by its power; and the median of that power,
    which is the trace over `power_per`.
    """
    total, powers = np.zeros(1), []
    for window in chain.from_iterable(sample):
        covariance = window @ window.swapaxes(1, 2) / window.shape[-1]
        powers.append(np.trace(covariance, axis1=1, axis2=2)[:, None, None] / power_per + 1e-12)
        total = total + covariance / powers[-1]
    return total / len(powers), np.median(powers, axis=0)


def csp_filters(first: Floats, second: Floats, ridge: float, pairs: int) -> Floats:
    """(filters, channels): the `pairs` at each end of the common spatial patterns of two covariances."""
    # The ridge is for duplicate and average-referenced channels, which leave directions with no signal.
    diagonal = ridge * np.eye(len(first))
    filters = scipy.linalg.eigh(first + diagonal, first + second + 2 * diagonal)[1].T
    return np.concatenate([filters[:pairs], filters[-pairs:]]) if len(filters) > 2 * pairs else filters
