"""A user's photos with their masks or boxes, and random batches of them."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray

from bci_core.errors import BciError
from bci_vision.beads.boxes import Boxes, read_boxes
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
    """With boxes, all that is inside them."""
    boxes: Boxes | None = None

    @property
    def series(self) -> str:
        """Its folder, or else its name without the last number: what the frames of one video share."""
        return (
            self.name.partition("/")[0] if "/" in self.name else re.sub(r"\d+(?=\D*$)", "", _frame(self.name))
        )


def _frame(name: str) -> str:
    """Roboflow's exports add a hash to each name."""
    return re.sub(r"(_[a-z]+)?\.rf\.[0-9a-f]+$", "", Path(name).stem)


def photos_below(folder: Path) -> list[Path]:
    """Its own; or if it has none, those of its folders."""
    return photos_in(folder) or [path for one in sorted(folder.glob("[!.]*/")) for path in photos_in(one)]


def box_file(photo: Path, photos: Path, labels: Path) -> Path:
    return labels / photo.relative_to(photos).with_suffix(".txt")


def has_boxes(photos: Path, labels: Path) -> bool:
    """Masks come first, if there are both."""
    masks = photos_below(labels) not in ([], photos_below(photos))
    return not masks and any(box_file(photo, photos, labels).is_file() for photo in photos_below(photos))


def boxed_photos(photos: Path, labels: Path) -> list[tuple[Path, Boxes]]:
    """A photo with no bead has an empty file. One with no file may just not have been labelled."""
    paths = photos_below(photos)
    if not paths:
        raise BciError(f"{photos} holds no photos")
    for path in paths:
        if not (file := box_file(path, photos, labels)).is_file():
            raise BciError(f"{path} needs its boxes in {file}; if it shows no bead, leave that file empty")
    return [(path, read_boxes(box_file(path, photos, labels))) for path in paths]


def read_examples(photos: Path, masks: Path, size: int) -> list[Example]:
    """A mask has its photo's name, with any ending and perhaps "_mask". All are scaled to `size`.

    `masks` may hold text files of boxes instead, and can then be the photos' own folder.
    """
    if has_boxes(photos.resolve(), masks.resolve()):
        return _with_boxes(photos, masks, size)
    pictures, by_name = photos_below(photos), dict[str, list[Path]]()
    for path in photos_below(masks):
        name = str(path.relative_to(masks).with_suffix("")).lower()
        by_name.setdefault(re.sub(r"[-_.]mask$", "", name), []).append(path)
    if not pictures:
        raise BciError(f"{photos} holds no photos")
    if photos.samefile(masks):
        raise BciError(
            f"{photos} is given for both photos and masks; keep them in two folders, "
            f"or give boxes as YOLO's text files, such as {box_file(pictures[0], photos, masks)}"
        )
    examples = []
    for path in pictures:
        stem = path.relative_to(photos).with_suffix("")
        if len(found := by_name.get(str(stem).lower(), [])) != 1:
            raise BciError(f"{path} needs one mask such as {masks / stem}.png, and has {len(found)}")
        examples.append(_example(str(path.relative_to(photos)), path, found[0], size))
    if not any(example.mask.any() for example in examples):
        raise BciError(
            f"no mask in {masks} shows a bead at {size} pixels; draw them wider, or raise --size-px"
        )
    return examples


def _with_boxes(photos: Path, labels: Path, size: int) -> list[Example]:
    examples, long = [], False
    for path, boxes in boxed_photos(photos, labels):
        picture = fitted(read_photo(path), size)
        mask = np.zeros(picture.shape[:2], np.uint8)
        for box in np.rint(boxes * mask.shape[::-1]).astype(int):
            cv2.rectangle(mask, *box.tolist(), 1, cv2.FILLED)
            long |= is_long(box)
        examples.append(Example(str(path.relative_to(photos)), picture, mask > 0, boxes))
    if not long:
        raise BciError(
            f"no box in {labels} is twice as long as it is wide, so none tells where its bead runs; "
            "add photos with upright or level beads, or give masks"
        )
    return examples


def is_long(box: NDArray[Any]) -> bool:
    """A bead runs down the middle of a long box. Where it runs in a squat one, nobody has said."""
    sides = box[1] - box[0]
    return bool(sides.max() > 1.8 * sides.min())


def _example(name: str, photo: Path, mask_file: Path, size: int) -> Example:
    picture, mask = read_photo(photo), read_mask(mask_file)
    if mask.shape != picture.shape[:2]:
        sizes = [f"{each.shape[1]} × {each.shape[0]}" for each in (mask, picture)]
        raise BciError(f"{mask_file} is {sizes[0]}, but {photo}, turned upright, is {sizes[1]}")
    return Example(name, fitted(picture, size), fitted(mask.astype(np.uint8) * 255, size) > 127)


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
