"""Parts as what differs from the surface that they lie on: lighter, darker or in colour."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray
from scipy import ndimage
from skimage.morphology import reconstruction

from bci_vision.parts.part import Part, part_in
from bci_vision.parts.surface import find_surface
from bci_vision.parts.touching import AROUND, gather_fragments, hills, split_touching
from bci_vision.pictures import Mask, Picture, as_rgb, disk, rescaled, shrunk

_WORKING_PX = 640
_MARGIN_PX = 3
_GRAINS = 480
"""Along the picture's longer side."""
_FAINT = 0.09
_FAINT_TO_TEXTURE = 5
_CLEAR = 2
"""A part's contrast must reach this many times the faintest that counts."""
_SADDLE = 0.6
_OUTLINE = 0.45
_MOST_OUTLINE = 0.35
"""A part ends at that share of its contrast, but anything past this contrast belongs to it."""
_SHARP = 0.12
"""A part's contrast changes by this share of itself within a grain; a soft shadow's does not."""
_LEAST_AREA_GRAINS = 40
_MOST_CUT = 0.4
"""The share of a part's outline that may lie on the field's edge."""


def parts_by_contrast(picture: Picture) -> list[Part]:
    small = as_rgb(shrunk(picture, _WORKING_PX))
    grain = max(1, max(small.shape) / _GRAINS)
    surface = find_surface(small, grain)
    faint = max(_FAINT, _FAINT_TO_TEXTURE * surface.texture)
    # Closing bridges the line of no contrast between a part's light and dark faces.
    contrast = cv2.morphologyEx(surface.contrast, cv2.MORPH_CLOSE, AROUND) * surface.field
    slope = cv2.morphologyEx(surface.contrast, cv2.MORPH_GRADIENT, AROUND) * (grain / 2)
    edge = cv2.erode(surface.field.astype(np.uint8), AROUND, borderValue=0) == 0
    marks = cv2.morphologyEx((contrast > faint).astype(np.uint8), cv2.MORPH_OPEN, disk(1))
    near = cv2.dilate(marks, disk(2 * grain))
    outlines, _ = cv2.findContours(near, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)
    _, clusters = cv2.connectedComponents(cv2.drawContours(near, outlines, -1, 1, cv2.FILLED))
    extent, found = cv2.boundingRect(surface.field.astype(np.uint8))[:1:-1], []
    for number, box in enumerate(ndimage.find_objects(clusters), 1):
        own = contrast[box] * (clusters[box] == number)
        if (own > faint).sum() < _LEAST_AREA_GRAINS * grain**2 or own.max() < _CLEAR * faint:
            continue
        maps = (own, edge[box], slope[box], surface.darker[box])
        own, outside, steep, darker = (np.pad(values, _MARGIN_PX) for values in maps)
        corner = np.array([box[1].start, box[0].start]) - _MARGIN_PX
        for mask, core in _pieces(own, darker, faint, grain):
            sharp = np.percentile(steep[mask], 99) > max(_SHARP * own[mask].max(), faint / 2)
            if sharp and not _is_surroundings(mask, outside, extent):
                center, clipped = np.argwhere(core).mean(axis=0)[::-1], bool((mask & outside).any())
                found.append(replace(part_in(mask), center=center, clipped=clipped).mapped(corner.__add__))
    return [part.mapped(lambda points: rescaled(points, small.shape, picture.shape)) for part in found]


def _pieces(contrast: NDArray[Any], darker: Mask, faint: float, grain: float) -> Iterator[tuple[Mask, Mask]]:
    """Each part in a cluster, with deep shadows so that fingers stay clear; and its core, without them."""
    solid = _filled(contrast)
    basins = hills(cv2.GaussianBlur(solid, (0, 0), grain) * (solid > faint / 2), _SADDLE, _CLEAR * faint)
    peaks = [0, *(np.percentile(solid[basins == number], 95) for number in range(1, basins.max() + 1))]
    levels = np.clip(np.multiply(peaks, _OUTLINE), faint, max(faint, _MOST_OUTLINE))
    strong = ((solid > levels[basins]) & (basins > 0)).astype(np.uint8)
    strong = ndimage.binary_fill_holes(cv2.morphologyEx(strong, cv2.MORPH_CLOSE, disk(grain)))
    bodies, count = ndimage.label(strong, AROUND)
    holes = cv2.morphologyEx((contrast < faint).astype(np.uint8), cv2.MORPH_OPEN, disk(4 * grain)) > 0
    pieces = [piece for number in range(1, count + 1) for piece in split_touching(bodies == number, grain)]
    for whole in gather_fragments(pieces, solid, grain):
        if (mask := whole & ~holes).sum() >= _LEAST_AREA_GRAINS * grain**2:
            yield mask, mask & ~(darker & (solid < _OUTLINE * np.percentile(solid[mask], 90)))


def _is_surroundings(mask: Mask, outside: Mask, extent: tuple[int, int]) -> bool:
    """Whether it hugs the field's edge, or runs from there across the field, as a rail or a seam does."""
    rim = mask & ~ndimage.binary_erosion(mask)
    cut = (rim & outside).sum() / rim.sum()
    return bool(cut > _MOST_CUT or (cut and max(np.ptp(np.argwhere(mask), axis=0) / extent) > 0.9))


def _filled(contrast: NDArray[Any]) -> NDArray[Any]:
    """With each hollow raised to its brim, so that a nut is as solid as a bolt."""
    flood = np.pad(np.full_like(contrast, contrast.max())[1:-1, 1:-1], 1)
    return reconstruction(flood, contrast, "erosion", disk(1))
