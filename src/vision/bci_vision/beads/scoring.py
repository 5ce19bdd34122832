"""Recall and precision over a folder of photos with boxes."""

from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

from bci_core.progress import Progress
from bci_vision.beads import Bead, find_beads
from bci_vision.beads.boxes import Boxes, BoxScore, score
from bci_vision.beads.examples import boxed_photos
from bci_vision.photos import read_photo
from bci_vision.pictures import Mask, Picture


def score_photos(
    photos: Path, labels: Path, segmenter: Callable[[Picture], Mask] | None, least_confidence: float
) -> BoxScore:
    def results() -> Iterator[tuple[Sequence[Bead], Boxes, tuple[int, ...]]]:
        progress, labelled = Progress(), boxed_photos(photos, labels)
        for number, (path, boxes) in enumerate(labelled, 1):
            picture = read_photo(path)
            yield find_beads(picture, segmenter, least_confidence), boxes, picture.shape
            progress.tell(f"photo {number} of {len(labelled)}")

    return score(results())
