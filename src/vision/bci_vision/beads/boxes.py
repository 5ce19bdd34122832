"""Boxes round beads, as YOLO's text files hold them, and how found beads are scored against them."""

import math
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pydantic import Field
from scipy.optimize import linear_sum_assignment

from bci_core.errors import BciError
from bci_core.settings import Settings
from bci_core.text import open_text, printable
from bci_vision.beads.tracing import Bead

Boxes = NDArray[Any]
"""(boxes, 2, 2): the top left and the bottom right corner, as shares of the picture's width and height."""

_MARGIN, _LEAST_INSIDE, _LEAST_SPAN = 0.02, 0.8, 0.6


class BoxScore(Settings):
    right: int = Field(ge=0, description="Beads that match a box.")
    beads: int = Field(ge=0)
    boxes: int = Field(ge=0)

    @property
    def recall(self) -> float:
        return self.right / max(self.boxes, 1)

    @property
    def precision(self) -> float:
        return self.right / max(self.beads, 1)

    def __str__(self) -> str:
        return "recall {recall:.2f} of {boxes} boxes, precision {precision:.2f} of {beads} beads".format(
            **self.figures()
        )

    def figures(self) -> dict[str, float]:
        return self.model_dump() | {"recall": round(self.recall, 3), "precision": round(self.precision, 3)}


def read_boxes(path: Path) -> Boxes:
    """A line is `class x y width height`, of the box's middle and in shares. Every class is a bead."""
    boxes = []
    with open_text(path) as file:
        for number, line in enumerate(file, 1):
            if not (text := line.partition("#")[0].strip()):
                continue
            if (box := _box(text)) is None:
                raise BciError(
                    f'{path}, line {number}: "{printable(text)}" is no box; write the class, the middle\'s x '
                    "and y, the width and the height, as shares of the picture: 0 0.5 0.5 0.1 0.8"
                )
            boxes.append(box)
    return np.reshape(boxes, (-1, 2, 2)).clip(0, 1)


def _box(text: str) -> list[float] | None:
    words = text.split()
    # With five words, a comma in one is a decimal comma.
    words = [word.replace(",", ".").rstrip(".") for word in words] if len(words) == 5 else text.split(",")
    try:
        x, y, width, height = map(float, words[1:])
    except ValueError:
        return None
    if not (
        math.isfinite(x + y) and 0 <= min(x, y) <= max(x, y) <= 1 and 0 < width <= 1.01 and 0 < height <= 1.01
    ):
        return None
    return [x - width / 2, y - height / 2, x + width / 2, y + height / 2]


def score(photos: Iterable[tuple[Sequence[Bead], Boxes, tuple[int, ...]]]) -> BoxScore:
    """Of each photo's beads, its boxes and its shape. Each bead and each box counts once."""
    right = beads = boxes = 0
    for found, true, shape in photos:
        size = np.array(shape[1::-1])
        table = [[_matches(bead.points, box * size, _MARGIN * size) for box in true] for bead in found]
        matches = np.reshape(table, (len(found), len(true)))
        right += int(matches[linear_sum_assignment(matches, maximize=True)].sum())
        beads, boxes = beads + len(found), boxes + len(true)
    return BoxScore(right=right, beads=beads, boxes=boxes)


def _matches(points: NDArray[Any], box: NDArray[Any], margin: NDArray[Any]) -> bool:
    inside = ((points >= box[0] - margin) & (points <= box[1] + margin)).all(axis=1)
    sides = box[1] - box[0]
    return bool(
        inside.mean() >= _LEAST_INSIDE and np.ptp(points[inside, sides.argmax()]) >= _LEAST_SPAN * sides.max()
    )
