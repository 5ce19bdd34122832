"""Joins pieces of signal that were not recorded in a row."""

import numpy as np
from numpy.typing import NDArray

FADE_S = 20.0


def splice(last: NDArray[np.float32], piece: NDArray[np.float32], rate: float) -> NDArray[np.float32]:
    """`piece` (channels, samples), shifted to follow the sample `last` (channels,) without a step.

    The shift fades, far more slowly than any EEG rhythm, so that the level does not wander off.
    """
    fade = np.exp(-np.arange(piece.shape[1]) / (FADE_S * rate))
    return (piece + np.outer(last - piece[:, 0], fade)).astype(np.float32)
