"""The extraction of Li 2020, 3.2: light parts, one after another on a dark belt that runs along x."""

import cv2
import numpy as np
from scipy import ndimage

from bci_vision.parts.part import Part, part_in
from bci_vision.pictures import Picture, as_grey, disk

_DISK_PX = 10
_LEVEL = 0.2
_LEAST_AREA_PX = 20


def parts_by_threshold(picture: Picture) -> list[Part]:
    opened = cv2.morphologyEx(as_grey(picture), cv2.MORPH_OPEN, disk(_DISK_PX))
    _, labels, stats, _ = cv2.connectedComponentsWithStats((opened >= _LEVEL * 255).astype(np.uint8))
    mask = (labels > 0) & (stats[:, cv2.CC_STAT_AREA] >= _LEAST_AREA_PX)[labels]
    # Each pulse of the projection w is one part.
    pulses, count = ndimage.label(mask.any(axis=0))
    return [part_in(mask & (pulses == number)) for number in range(1, count + 1)]
