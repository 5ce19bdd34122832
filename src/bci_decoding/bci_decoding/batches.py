"""Working through many windows a few at a time, so that no intermediate result grows with a recording."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

_VALUES = 1 << 21


def batch_size(*shape: int) -> int:
    """How many windows of this shape make a batch."""
    return max(_VALUES // max(math.prod(shape), 1), 1)


def batches(array: NDArray[Any]) -> Iterator[slice]:
    """Along the first axis."""
    size = batch_size(*array.shape[1:])
    return (slice(first, first + size) for first in range(0, len(array), size))


class Rows:
    """Gathers batches into one `array` of at `most` so many rows. Joining a list would hold each twice."""

    def __init__(self, most: int) -> None:
        self._most = most
        self._room: NDArray[Any] = np.empty(0)
        self.array = self._room

    def extend(self, batch: NDArray[Any]) -> None:
        if not (filled := len(self.array)):
            self._room = np.empty((self._most, *batch.shape[1:]), batch.dtype)
        self.array = self._room[: filled + len(batch)]
        self.array[filled:] = batch
