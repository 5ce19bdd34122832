"""A trained bead segmenter, run through ONNX Runtime, and its file."""

from pathlib import Path
from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from bci_core.archive import damaged, read_archive, write_archive
from bci_core.errors import BciError
from bci_core.networks.runner import Network
from bci_core.settings import Settings
from bci_vision.pictures import Mask, Picture, as_rgb, shrunk
from bci_vision.settings import SegmenterTraining

FORMAT = "bci-bead-segmenter"
VERSION = 1


class SegmenterHeader(Settings):
    format: str = FORMAT
    version: int = Field(VERSION, ge=1)
    training: SegmenterTraining
    photos: int = Field(ge=1, description="How many it learnt from.")
    held_out: tuple[str, ...] = Field((), description="The photos that it was scored on instead.")
    iou: float | None = Field(None, ge=0, le=1, description="Of its masks with theirs.")


class Segmenter:
    """Called with a picture, it gives the mask of its beads. A wrong `network` raises ValueError."""

    def __init__(self, header: SegmenterHeader, network: NDArray[np.uint8]) -> None:
        self.header, self.network = header, network
        self._run = Network(network)
        size = header.training.size_px
        logits = self._run(np.zeros((1, 3, size, size)))
        if logits.shape != (1, 2, size, size) or not np.isfinite(logits).all():
            raise ValueError("its network gives no mask")

    def __call__(self, picture: Picture) -> Mask:
        size = self.header.training.size_px
        small = fitted(as_rgb(picture), size)
        rows, columns = small.shape[:2]
        square = cv2.copyMakeBorder(small, 0, size - rows, 0, size - columns, cv2.BORDER_REFLECT)
        background, bead = self._run(as_input(square[None]))[0, :, :rows, :columns]
        return cv2.resize((bead - background).astype(np.float32), picture.shape[1::-1]) > 0


def fitted(picture: Picture, size: int) -> Picture:
    """With `size` as its longer side."""
    factor = size / max(picture.shape[:2])
    return shrunk(picture, size) if factor <= 1 else cv2.resize(picture, None, fx=factor, fy=factor)


def as_input(pictures: NDArray[Any]) -> NDArray[Any]:
    """(batch, rows, columns, 3) of 0 to 255, as the network takes it."""
    return np.ascontiguousarray(pictures.transpose(0, 3, 1, 2), np.float32) / 64 - 2


def save_segmenter(segmenter: Segmenter, path: Path) -> None:
    write_archive(path, segmenter.header.model_dump(mode="json"), {"network": segmenter.network})


def load_segmenter(path: Path) -> Segmenter:
    if not path.exists():
        raise BciError(f"{path}: no such model file; make one with bci vision train")
    header, arrays = read_archive(path, VERSION)
    if not isinstance(header, dict) or header.get("format") != FORMAT:
        raise BciError(f"{path} is not a bead segmenter; make one with bci vision train")
    try:
        return Segmenter(
            SegmenterHeader.parse(header, str(path)), arrays.get("network", np.zeros(0, np.uint8))
        )
    except ValueError as error:
        raise damaged(path, str(error)) from None
