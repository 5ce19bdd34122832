"""Recall and precision of finding weld beads in the real photos of $BCI_DATA/welds."""

import time
from statistics import median
from typing import Any

from bci_core.errors import BciError
from bci_core.extras import require_extra
from bci_vision.beads import find_beads
from bci_vision.beads.boxes import score
from bci_vision.beads.examples import boxed_photos, read_examples
from bci_vision.beads.segmenter import Segmenter
from bci_vision.photos import read_photo
from bci_vision.settings import BOX_BACKBONE, PRETRAINED_STEPS, SegmenterTraining
from benchmarks._recorded import data_folder

SETS = ("set1", "set2")
VIDEOS = ("1", "2")
UNTRAINED = "untrained"


def run(only: str = "") -> dict[str, Any]:
    """A set's name stands for training on it, and scoring on the other."""
    if only not in ("", UNTRAINED, *SETS):
        raise BciError(f'there is no part "{only}"; choose from {UNTRAINED}, {", ".join(SETS)}')
    rows = []
    for part in [only] if only else [UNTRAINED, *SETS]:
        began = time.monotonic()
        segmenter = None if part == UNTRAINED else _trained(part)
        method = {"trained_on": part, "training_s": round(time.monotonic() - began)}
        rows += [
            method | _scored(name, video, segmenter) for name in SETS if name != part for video in VIDEOS
        ]
    return {"images": "recorded", "rows": rows}


def _trained(name: str) -> Segmenter:
    require_extra("torch", "torch", "onnx", "huggingface_hub", "safetensors")
    from bci_vision.beads.training import train_segmenter

    folder = data_folder() / "welds" / name
    settings = SegmenterTraining(backbone=BOX_BACKBONE, steps=PRETRAINED_STEPS)
    return train_segmenter(read_examples(folder, folder, settings.size_px), settings)


def _scored(name: str, video: str, segmenter: Segmenter | None) -> dict[str, Any]:
    folder, results, seconds = data_folder() / "welds" / name, [], []
    for path, boxes in boxed_photos(folder, folder):
        if path.name.startswith(f"{video}-"):
            picture, began = read_photo(path), time.monotonic()
            results.append((find_beads(picture, segmenter), boxes, picture.shape))
            seconds.append(time.monotonic() - began)
    return {"set": name, "video": video, "photo_s": round(median(seconds), 2), **score(results).figures()}


def show(result: dict[str, Any]) -> None:
    line = (
        "{trained_on} ({training_s} s) on {set}, video {video}: recall {recall:.2f} "
        "of {boxes} boxes, precision {precision:.2f}; {photo_s:.2f} s a photo"
    )
    for row in result["rows"]:
        print(line.format(**row))
