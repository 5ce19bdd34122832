"""Finding weld beads (Li 2020, 2.2): a mask, its skeleton, and the separate beads in that."""

from collections.abc import Callable

from bci_vision.beads.ridges import ridge_beads, ridge_mask
from bci_vision.beads.ripples import rippled_beads
from bci_vision.beads.tracing import Bead, beads_in_mask
from bci_vision.pictures import Mask, Picture
from bci_vision.settings import LEAST_CONFIDENCE

__all__ = ["Bead", "beads_in_mask", "find_beads", "ridge_mask"]


def find_beads(
    picture: Picture,
    segmenter: Callable[[Picture], Mask] | None = None,
    least_confidence: float = LEAST_CONFIDENCE,
) -> list[Bead]:
    """Longest first, in pixels. `segmenter` gives a mask of the picture's size, and may have `beads` too."""
    if segmenter is None:
        found = _untrained(picture)
    else:
        found = segmenter.beads(picture) if hasattr(segmenter, "beads") else beads_in_mask(segmenter(picture))
    return sorted((bead for bead in found if bead.confidence >= least_confidence), key=lambda b: -b.length)


def _untrained(picture: Picture) -> list[Bead]:
    """What the first view of the picture finds that finds anything for sure.

    Ripples come first, since a long plate on a table, or the gap between two, is a perfect ridge.
    """
    doubtful: list[Bead] = []
    for search in (rippled_beads, ridge_beads, lambda picture: rippled_beads(picture, whole=True)):
        found = search(picture)
        if any(bead.confidence >= LEAST_CONFIDENCE for bead in found):
            return found
        doubtful = doubtful or found
    return doubtful
