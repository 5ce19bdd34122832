"""The thinning of Zhang and Suen (1984).

A pixel needs three neighbours to be removed, as Lü and Wang (1986) amended it. With the original two, which
scikit-image has, a band at 45° is eaten away from its ends.
"""

from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray

from bci_vision.pictures import Mask

# One bit for each neighbour, clockwise from north.
_BITS = np.array([[128, 1, 2], [64, 0, 4], [32, 16, 8]], np.float32)


def _removable() -> list[NDArray[Any]]:
    """For each of the two passes, by a pixel's neighbourhood."""
    ring = (np.arange(256)[:, None] >> np.arange(8)) & 1
    north, east, south, west = ring.T[::2]
    count, rises = ring.sum(axis=1), (ring < np.roll(ring, -1, axis=1)).sum(axis=1)
    border = (count >= 3) & (count <= 6) & (rises == 1)
    inner = (east & south & (north | west), north & west & (east | south))
    return [(border & (side == 0)).astype(np.uint8) for side in inner]


_PASSES = _removable()


def zhang_suen(mask: Mask) -> Mask:
    pixels, before = mask.astype(np.uint8), -1
    while (count := cv2.countNonZero(pixels)) != before:
        before = count
        for removable in _PASSES:
            pixels &= ~cv2.LUT(cv2.filter2D(pixels, -1, _BITS, borderType=cv2.BORDER_CONSTANT), removable)
    return pixels > 0
