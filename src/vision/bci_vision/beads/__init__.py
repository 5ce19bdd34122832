"""Finding weld beads (Li 2020, 2.2): a mask, its skeleton, and the separate beads in that."""

from collections.abc import Callable

from bci_vision.beads.ridges import ridge_mask
from bci_vision.beads.tracing import Bead, beads_in_mask
from bci_vision.pictures import Mask, Picture

__all__ = ["Bead", "beads_in_mask", "find_beads"]


def find_beads(picture: Picture, segmenter: Callable[[Picture], Mask] = ridge_mask) -> list[Bead]:
    """Longest first, in pixels. `segmenter` gives a mask of the picture's size."""
    return beads_in_mask(segmenter(picture))
