"""Finds losses in a device's own sample counter, which shows them where jittering stamps cannot."""

import numpy as np
from numpy.typing import NDArray

TRUSTED_AFTER = 32
"""Even steps in a row. Some devices count packets, or put other things into this channel."""
LARGEST_EXACT = 2**24
"""A float32 cannot count further in steps of one."""


class Counter:
    def __init__(self) -> None:
        self._last = np.nan
        self._step = 0.0
        self._even_steps = 0

    def losses(self, counts: NDArray[np.float32]) -> dict[int, int]:
        """How many samples are missing before each position. A counter that wraps round loses nothing."""
        counts = np.where(np.abs(counts) < LARGEST_EXACT, counts, np.nan)
        found = {}
        for position, count in enumerate(counts.tolist()):
            step, self._last = count - self._last, count
            if step == self._step > 0:
                self._even_steps += 1
            elif not step < 0:
                if self._even_steps >= TRUSTED_AFTER and step > 0 and step % self._step == 0:
                    found[position] = round(step / self._step) - 1
                self._step, self._even_steps = step, 0
        return found
