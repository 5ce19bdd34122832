"""An example as another camera might have seen another plate. Import this only to train."""

from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray

from bci_vision.beads.examples import Example, is_long

LOSS_PX = 8
_CORE, _LEAST_CORE_PX = 0.5, 8
_BEAD_WEIGHT, _RIM_WEIGHT = 2.0, 0.3


def random_view(
    example: Example, size: int, random: np.random.Generator
) -> tuple[NDArray[Any], NDArray[Any]]:
    """A square picture; and how much each cell of `LOSS_PX` counts as bead and as background, (2, n, n)."""
    angle = random.uniform(0, 360) if random.random() < 0.4 else 90 * random.integers(4) + random.normal(0, 4)
    stretch = np.exp(random.uniform(-0.35, 0.4) + random.uniform(-0.25, 0.25, 2)) * (
        random.choice([-1, 1]),
        1,
    )
    warp = cv2.getRotationMatrix2D((0, 0), angle, 1)
    warp[:, :2] *= stretch
    warp[:, 2] = size / 2 - warp[:, :2] @ (random.uniform(0.35, 0.65, 2) * example.mask.shape[::-1])
    picture, weights = (
        cv2.warpAffine(layers, warp, (size, size), borderMode=cv2.BORDER_REFLECT)
        for layers in (example.picture.astype(np.float32) / 255, _weights(example))
    )
    cells = cv2.resize(weights, (size // LOSS_PX,) * 2, interpolation=cv2.INTER_AREA)
    return 255 * _weathered(picture, random), cells.transpose(2, 0, 1)


def _weights(example: Example) -> NDArray[Any]:
    bead, background = example.mask.astype(np.float32), (~example.mask).astype(np.float32)
    if example.boxes is not None:
        bead[:] = 0
        for box in np.rint(example.boxes * example.mask.shape[::-1]).astype(int):
            sides = box[1] - box[0]
            if is_long(box):
                cv2.rectangle(background, *box.tolist(), _RIM_WEIGHT, cv2.FILLED)
                inset = round(max(0, min((1 - _CORE) * sides.min(), sides.min() - _LEAST_CORE_PX)) / 2)
                box[:, sides.argmin()] += (inset, -inset)
                cv2.rectangle(bead, *box.tolist(), 1, cv2.FILLED)
    return np.dstack([_BEAD_WEIGHT * bead, background * (1 - bead)])


def _weathered(picture: NDArray[Any], random: np.random.Generator) -> NDArray[Any]:
    """With stains, scale and other light, so that a rough or rusty plate is not taken for a bead."""

    def field(cells: int, channels: int) -> NDArray[Any]:
        values = random.standard_normal((cells, cells, channels), np.float32)
        return np.atleast_3d(cv2.resize(values, picture.shape[:2], interpolation=cv2.INTER_CUBIC))

    grey = picture.mean(axis=2, keepdims=True)
    picture = grey + (picture - grey) * random.uniform(0, 1.5)
    if random.random() < 0.6:
        dark = np.clip(4 * (np.percentile(grey, 80) - cv2.GaussianBlur(grey, (0, 0), 3)[..., None]), 0, 1)
        rust = np.clip(field(8, 1) + 0.5 * field(40, 1), 0, 1.5) * np.array([0.14, 0.04, -0.04])
        grain = field(int(random.integers(len(picture) // 4, len(picture))), 1) * np.abs(1 + field(8, 1))
        picture = picture + dark * (rust * random.uniform(0, 1.5) + grain * random.uniform(0, 0.07))
    picture = picture.clip(0, 1) ** np.exp(random.uniform(-0.5, 0.4)) * random.uniform(0.8, 1.2)
    return np.asarray((picture + random.uniform(-0.12, 0.15)).clip(0, 1))
