"""Functions of stacks of symmetric matrices."""

from collections.abc import Callable

import numpy as np

from bci_decoding.windows import Floats


def matrix_function(function: Callable[[Floats], Floats], matrices: Floats) -> Floats:
    """Applies `function` to the eigenvalues, taking those that are not positive as tiny."""
    values, vectors = np.linalg.eigh(matrices)
    return (vectors * function(np.maximum(values, 1e-12))[..., None, :]) @ vectors.swapaxes(-1, -2)


def inverse_root(matrices: Floats) -> Floats:
    return matrix_function(lambda values: values**-0.5, matrices)
