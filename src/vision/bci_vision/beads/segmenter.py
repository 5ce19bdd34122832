"""A trained bead segmenter, run through ONNX Runtime, and its file."""

from dataclasses import replace
from pathlib import Path
from typing import Any, Literal

import cv2
import numpy as np
from numpy.typing import NDArray
from pydantic import Field
from scipy.special import expit

from bci_core.archive import damaged, read_archive, write_archive
from bci_core.errors import BciError
from bci_core.networks.runner import Network
from bci_core.settings import Settings
from bci_vision.beads.boxes import BoxScore
from bci_vision.beads.crests import beads_along_crests
from bci_vision.beads.skeleton import depth_along
from bci_vision.beads.tracing import Bead, beads_in_mask
from bci_vision.pictures import Mask, Picture, as_rgb, rescaled, shrunk
from bci_vision.settings import SegmenterTraining

FORMAT = "bci-bead-segmenter"
VERSION = 2


class SegmenterHeader(Settings):
    format: str = FORMAT
    version: int = Field(VERSION, ge=1)
    training: SegmenterTraining
    photos: int = Field(ge=1, description="How many it learnt from.")
    held_out: tuple[str, ...] = Field((), description="The photos that its score is of.")
    iou: float | None = Field(None, ge=0, le=1, description="Of its masks with theirs.")
    labels: Literal["masks", "boxes"] = Field("masks", description="What it learnt from.")
    score: BoxScore | None = Field(None, description="Of its beads against their boxes.")


class Segmenter:
    """Called with a picture, it gives the mask of its beads. A wrong `network` raises ValueError."""

    def __init__(self, header: SegmenterHeader, network: NDArray[np.uint8]) -> None:
        self.header, self.network = header, network
        self._run = Network(network, threads=2)
        size = header.training.size_px
        logits = self._run(np.zeros((1, 3, size, size)))
        if logits.shape != (1, 2, size, size) or not np.isfinite(logits).all():
            raise ValueError("its network gives no mask")

    def __call__(self, picture: Picture) -> Mask:
        return cv2.resize(self._odds(picture), picture.shape[1::-1]) > 0

    def beads(self, picture: Picture) -> list[Bead]:
        """With doubtful ones. A bead's confidence is the network's along it."""
        odds = self._odds(picture)
        if self.header.labels == "boxes":
            return beads_along_crests(odds, picture)
        beads, chances = beads_in_mask(cv2.resize(odds, picture.shape[1::-1]) > 0), expit(odds)
        along = (depth_along(rescaled(bead.points, picture.shape, odds.shape), chances) for bead in beads)
        return [replace(bead, confidence=float(one.mean())) for bead, one in zip(beads, along, strict=True)]

    def _odds(self, picture: Picture) -> NDArray[Any]:
        size = self.header.training.size_px
        small = fitted(as_rgb(picture), size)
        rows, columns = small.shape[:2]
        square = cv2.copyMakeBorder(small, 0, size - rows, 0, size - columns, cv2.BORDER_REFLECT)
        background, bead = self._run(as_input(square[None]))[0, :, :rows, :columns]
        return np.asarray(bead - background, np.float32)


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
