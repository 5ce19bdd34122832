"""Sample entropy (Richman and Moorman 2000)."""

import math

import numpy as np

from bci_decoding.compiled import on_first_call
from bci_decoding.preprocessing.windows import Floats

# Above this, Li et al. 2018 and Lu et al. 2022 take a component for muscle.
MUSCLE_ENTROPY = 0.45


def sample_entropy(
    series: Floats, order: int = 2, tolerance: float = 0.2, deviation: Floats | None = None
) -> Floats:
    """-ln(A / B) along the last axis: B pairs of stretches match over `order` samples, and A over one more.

    Samples match within `tolerance` times `deviation`, which is each series' own standard deviation unless
    given. Where no pair matches, the entropy is infinite.
    """
    shape = series.shape[:-1]
    radii = np.broadcast_to(tolerance * (series.std(axis=-1) if deviation is None else deviation), shape)
    rows = np.array(series, np.float64, order="C").reshape(-1, series.shape[-1])
    counts = (_matches(row, order, float(radius)) for row, radius in zip(rows, radii.flat, strict=True))
    return np.reshape([math.log(short / long) if long else math.inf for short, long in counts], shape)


@on_first_call()
def _matches(series: Floats, order: int, radius: float) -> tuple[int, int]:
    """Lag by lag and without branches, so that the loops compile to vector instructions."""
    starts = len(series) - order
    close, whole = np.empty(len(series), np.uint8), np.empty(len(series), np.uint8)
    short = long = 0
    for lag in range(1, starts):
        pairs, later = starts - lag, series[lag:]
        for t in range(len(later)):
            close[t] = whole[t] = abs(series[t] - later[t]) <= radius
        for step in range(1, order):
            shifted = close[step:]
            for t in range(pairs):
                whole[t] &= shifted[t]
        following = close[order:]
        for t in range(pairs):
            short += whole[t]
            long += whole[t] & following[t]
    return short, long
