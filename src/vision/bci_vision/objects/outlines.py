"""Outlines of objects and mats. The part finder takes an object on a mat for one part; colour parts them."""

from collections.abc import Iterator

import cv2
import numpy as np

from bci_vision.parts.part import part_in
from bci_vision.parts.surface import find_surface
from bci_vision.pictures import Picture, Points, as_rgb, disk, rescaled, shrunk

NO_COLOUR = ""
# The hue in degrees at which each colour ends.
_HUES = {
    15: "red",
    40: "orange",
    72: "yellow",
    170: "green",
    258: "blue",
    300: "purple",
    340: "pink",
    360: "red",
}
_COLOURS = (NO_COLOUR, *dict.fromkeys(_HUES.values()))
_COLOUR_OF_HUE = np.array(
    [_COLOURS.index(_HUES[min(end for end in _HUES if 2 * hue < end)]) for hue in range(180)], np.uint8
)
_DARKEST = 50
"""Below this value, a pixel's hue is noise."""
_WORKING_PX, _GRAIN_PX, _LEAST_PX = 640, 1.3, 60
_CLEAR, _CLEAR_TO_TEXTURE = 0.2, 8


def outlines(picture: Picture, least_saturation: float) -> Iterator[tuple[str, Points]]:
    """Each patch of one colour, or of none, that stands out from the table and is whole in the picture."""
    small = as_rgb(shrunk(picture, _WORKING_PX))
    surface = find_surface(small, _GRAIN_PX)
    standing_out = (surface.contrast > max(_CLEAR, _CLEAR_TO_TEXTURE * surface.texture)).astype(np.uint8)
    hue, saturation, value = cv2.split(cv2.cvtColor(small, cv2.COLOR_RGB2HSV))
    colours = _COLOUR_OF_HUE[hue] * ((saturation >= 255 * least_saturation) & (value >= _DARKEST))
    for number in np.unique(colours[standing_out > 0]):
        mask = cv2.morphologyEx(standing_out * (colours == number), cv2.MORPH_OPEN, disk(1))
        count, patches, stats, _ = cv2.connectedComponentsWithStats(mask)
        for patch in range(1, count):
            if (
                stats[patch, cv2.CC_STAT_AREA] >= _LEAST_PX
                and not (part := part_in(patches == patch)).clipped
            ):
                yield _COLOURS[number], rescaled(part.outline, small.shape, picture.shape)


def footprint(silhouette: Points, height: float, lens: Points) -> Points:
    """Of an upright, convex object whose `silhouette` is mapped onto the table. `lens` is over the table.

    Its top shows enlarged about the point under the lens. The silhouette, and the same shrunk by as much,
    have just the footprint in common.
    """
    hull = cv2.convexHull(1000 * silhouette.astype(np.float32))[:, 0]
    top = 1000 * lens[:2] + (hull - 1000 * lens[:2]) * (1 - height / lens[2])
    area, shared = cv2.intersectConvexConvex(hull, top.astype(np.float32))
    return np.asarray(shared[:, 0] if area > 0 else hull[:0], float) / 1000
