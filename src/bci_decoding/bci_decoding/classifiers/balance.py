"""Equal numbers of examples of each label, for classifiers that take no weights or are slow on many."""

import numpy as np

from bci_decoding.decoders.base import Integers


def balanced_rows(labels: Integers, each: int) -> Integers:
    """Up to `each` rows a label, evenly spread in time. A rare label's rows repeat."""
    groups = [np.flatnonzero(labels == label) for label in np.unique(labels)]
    count = min(each, max(map(len, groups)))
    return np.concatenate([rows[np.arange(count) * len(rows) // count] for rows in groups])
