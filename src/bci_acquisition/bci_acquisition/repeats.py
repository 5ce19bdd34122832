"""Samples that came twice, as when a radio link sends a packet again."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray


def repeated(stamps: NDArray[np.float64], values: Iterable[NDArray[np.float32]]) -> NDArray[np.bool_]:
    """Which samples have both the stamp and the values of an earlier one.

    Samples that were stamped together can be equal by chance, so one such pair proves nothing.
    """
    found = np.zeros(len(stamps), bool)
    if (stamps[1:] > stamps[:-1]).all():
        return found
    prints = np.zeros(len(stamps))
    for number, row in enumerate(values):
        prints += np.nan_to_num(row, posinf=0, neginf=0) * np.sqrt(np.float64(number + np.pi))
    order = np.argsort(stamps, kind="stable")
    prints = prints[order]
    shared = np.r_[False, np.diff(stamps[order]) == 0]
    equal = np.r_[False, np.diff(prints) == 0]
    is_flat = np.mean(equal[~shared][1:]) > 0.5 if np.count_nonzero(~shared) > 1 else True
    if not is_flat and np.count_nonzero(shared & equal) >= 0.9 * np.count_nonzero(shared):
        found[order[shared & equal]] = True
        return found
    # Where a packet has one stamp for all its samples, its repeat makes a run with two equal halves.
    starts = np.flatnonzero(~shared)
    halves, odd = np.divmod(np.diff(starts, append=len(stamps)), 2)
    likely = (halves >= 4) & (odd == 0) & (prints[starts] == prints[starts + halves])
    for start, half in zip(starts[likely], halves[likely], strict=True):
        first, second = prints[start : start + 2 * half].reshape(2, half)
        if (first == second).all() and len(set(first)) >= 4:
            found[order[start + half : start + 2 * half]] = True
    return found


def drop_samples(values: Iterable[NDArray[np.float32]], dropped: NDArray[np.bool_]) -> None:
    """In place: the kept samples move to the front of each row."""
    kept = np.flatnonzero(~dropped)
    for row in values:
        row[: len(kept)] = row[kept]
