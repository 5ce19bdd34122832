"""A user's photos with their masks, and random batches of them."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray

from bci_core.errors import BciError
from bci_vision.beads.segmenter import as_input, fitted
from bci_vision.photos import photos_in, read_mask, read_photo
from bci_vision.pictures import Mask, Picture

_BATCH = 8
_CROP_PX = 256


@dataclass(frozen=True, eq=False)
class Example:
    name: str
    picture: Picture
    mask: Mask


def read_examples(photos: Path, masks: Path, size: int) -> list[Example]:
    """A mask has its photo's name, with any ending and perhaps "_mask". All are scaled to `size`."""
    pictures, by_name = photos_in(photos), dict[str, list[Path]]()
    for path in photos_in(masks):
        by_name.setdefault(re.sub(r"[-_.]mask$", "", path.stem.lower()), []).append(path)
    if photos.samefile(masks):
        raise BciError(f"{photos} is given for both photos and masks; keep them in two folders")
    if not pictures:
        raise BciError(f"{photos} holds no photos")
    for path in pictures:
        if len(found := by_name.get(path.stem.lower(), [])) != 1:
            raise BciError(f"{path} needs one mask such as {masks / path.stem}.png, and has {len(found)}")
    examples = [_example(path, by_name[path.stem.lower()][0], size) for path in pictures]
    if not any(example.mask.any() for example in examples):
        raise BciError(
            f"no mask in {masks} shows a bead at {size} pixels; draw them wider, or raise --size-px"
        )
    return examples


def _example(photo: Path, mask_file: Path, size: int) -> Example:
    picture, mask = read_photo(photo), read_mask(mask_file)
    if mask.shape != picture.shape[:2]:
        sizes = [f"{each.shape[1]} × {each.shape[0]}" for each in (mask, picture)]
        raise BciError(f"{mask_file} is {sizes[0]}, but {photo}, turned upright, is {sizes[1]}")
    return Example(photo.name, fitted(picture, size), fitted(mask.astype(np.uint8) * 255, size) > 127)


def random_batch(examples: list[Example], random: np.random.Generator) -> tuple[NDArray[Any], NDArray[Any]]:
    """The network's input and the true classes: crops turned, mirrored, scaled and lit at random."""
    pictures, masks = [], []
    for index in random.integers(len(examples), size=_BATCH):
        example = examples[index]
        side = min(_CROP_PX, max(example.mask.shape))
        middle = random.uniform(0.2, 0.8, 2) * example.mask.shape[::-1]
        warp = cv2.getRotationMatrix2D(tuple(middle), random.uniform(0, 360), random.uniform(0.8, 1.25))
        warp[0] *= random.choice([-1, 1])
        warp[:, 2] = side / 2 - warp[:, :2] @ middle
        layers = np.dstack([example.picture, example.mask.astype(np.uint8) * 255])
        crop = cv2.warpAffine(layers, warp, (side, side), borderMode=cv2.BORDER_REFLECT)
        light = random.uniform(0.7, 1.3) * random.uniform(0.93, 1.07, 3)
        pictures.append((crop[..., :3] * light + random.uniform(-20, 20)).clip(0, 255))
        masks.append(crop[..., 3] > 127)
    return as_input(np.array(pictures)), np.array(masks, np.int64)
