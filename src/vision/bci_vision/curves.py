"""Open and closed polylines, (points, 2)."""

import numpy as np
from numpy.typing import NDArray
from scipy.signal import savgol_filter

from bci_vision.pictures import Points


def travelled(points: Points) -> NDArray[np.float64]:
    """The distance along the line to each point."""
    return np.concatenate([[0.0], np.cumsum(np.linalg.norm(np.diff(points, axis=0), axis=1))])


def resampled(points: Points, spacing: float, closed: bool = False) -> Points:
    """Evenly, at most `spacing` apart. A closed line does not repeat its first point."""
    line = np.vstack([points, points[:1]]) if closed else points
    along = travelled(line)
    steps = max(int(np.ceil(along[-1] / spacing)), 1)
    at = np.linspace(0, along[-1], steps + (not closed), endpoint=not closed)
    return np.column_stack([np.interp(at, along, axis) for axis in line.T])


def smoothed(points: Points, span: float, closed: bool = False) -> Points:
    """By parabolas fitted to `span` points, which do not shrink a curve as a mean would."""
    window = (min(round(span), len(points)) - 1) | 1
    window -= 2 * (window > len(points))
    if window < 5:
        return points
    return savgol_filter(points, window, 2, axis=0, mode="wrap" if closed else "interp")


def unit(vectors: Points) -> Points:
    return vectors / np.maximum(np.linalg.norm(vectors, axis=-1, keepdims=True), 1e-12)


def turned(vectors: Points) -> Points:
    """By a right angle."""
    return vectors[..., ::-1] * (-1, 1)
