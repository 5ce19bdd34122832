"""Recall and precision of finding parts in the real photos of nuts and bolts, in $BCI_DATA/parts."""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import linear_sum_assignment

from bci_core.errors import BciError
from bci_vision.parts import METHODS, find_parts
from bci_vision.photos import read_photo

DEVELOPMENT = {*range(4), *range(9, 15), *range(22, 26), *range(29, 37), *range(47, 51), *range(54, 59)}
"""The photos that the default was designed on. Photos that resemble each other are on one side."""


def matches(centers: NDArray[Any], boxes: NDArray[Any]) -> int:
    """Boxes (x, y, width, height) that hold a centre. Each centre and each box counts once."""
    inside = (np.abs(centers[:, None] - boxes[:, :2]) <= boxes[:, 2:] / 2).all(axis=2)
    return int(inside[linear_sum_assignment(inside, maximize=True)].sum())


def counts(photo: Path, method: str) -> tuple[int, int, int]:
    """Right, reported and true parts."""
    picture = read_photo(photo)
    boxes = np.loadtxt(photo.with_suffix(".txt"), ndmin=2)[:, 1:] * np.tile(picture.shape[1::-1], 2)
    centers = np.reshape([part.center for part in find_parts(picture, method)], (-1, 2))
    return matches(centers, boxes), len(centers), len(boxes)


def scores(rows: Iterable[tuple[int, int, int]]) -> dict[str, Any]:
    table = np.reshape(list(rows), (-1, 3))
    right, reported, true = map(int, table.sum(axis=0))
    shares = {"recall": right / max(true, 1), "precision": right / max(reported, 1)}
    return {"photos": len(table), "parts": true, **shares}


def run() -> dict[str, Any]:
    photos = sorted(Path(os.environ.get("BCI_DATA", ""), "parts").glob("[0-9][0-9][0-9].jpg"))
    if not photos:
        raise BciError("set BCI_DATA to the folder that holds parts/, the photos with their boxes")
    result: dict[str, Any] = {"images": "recorded"}
    for method in METHODS:
        rows = {int(photo.stem): counts(photo, method) for photo in photos}
        result[method] = {
            "development": scores(row for number, row in rows.items() if number in DEVELOPMENT),
            "held_out": scores(row for number, row in rows.items() if number not in DEVELOPMENT),
            "all": scores(rows.values()),
        }
    return result


def show(result: dict[str, Any]) -> None:
    print(f"{'method':10}{'recorded photos':20}{'parts':>6}{'recall':>8}{'precision':>11}")
    for method in METHODS:
        for name, row in result[method].items():
            photos = f"{row['photos']} {name.replace('_', ' ')}"
            print(f"{method:10}{photos:20}{row['parts']:6}{row['recall']:8.3f}{row['precision']:11.3f}")
