"""Telling parts that touch from the pieces of one part."""

from itertools import combinations
from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray
from scipy import ndimage
from skimage.morphology import local_maxima, reconstruction
from skimage.segmentation import watershed

from bci_vision.pictures import Mask, depth_in

AROUND = np.ones((3, 3), np.uint8)
_WAIST = 0.7
"""A waist is narrower than this share of the thinner body beside it."""
_LEAST_RADIUS_GRAINS = 2.5
_LONGEST_WAIST = 4
"""In its own half-widths."""
_NEAR_GRAINS = 4
_CURLED, _MUCH_SMALLER, _SMALLER, _FAINTER = 0.05, 0.2, 0.7, 0.7


def hills(values: NDArray[Any], saddle: float, least: float) -> NDArray[Any]:
    """Labels from 1 for what drains to each peak above `least`, where `values` is positive.

    Two peaks count as one unless the way between them falls below the share `saddle` of the lower.
    """
    tops = reconstruction(values * saddle, values)
    seeds, count = ndimage.label(local_maxima(tops) & (tops > saddle * least), AROUND)
    return watershed(-values, seeds, connectivity=2, mask=values > 0) if count > 1 else (values > 0) * count


def split_touching(mask: Mask, grain: float) -> list[Mask]:
    """`mask`, cut at each short waist. A long one, such as a spanner's shaft, is part of one thing."""
    depth = depth_in(mask)
    bodies = hills(depth, _WAIST, _LEAST_RADIUS_GRAINS * grain)
    owners = np.arange(bodies.max() + 1)
    boxes = ndimage.find_objects(bodies)
    for (one, first), (other, second) in combinations(enumerate(boxes, 1), 2):
        near = all(a.start <= b.stop and b.start <= a.stop for a, b in zip(first, second, strict=True))
        if near and _joined_by_shaft(bodies == one, bodies == other, depth):
            owners[owners == owners[other]] = owners[one]
    bodies = owners[bodies]
    return [bodies == owner for owner in np.unique(owners[1:])] or [mask]


def _joined_by_shaft(one: Mask, other: Mask, depth: NDArray[Any]) -> bool:
    seam = ndimage.binary_dilation(one, AROUND) & other
    if not seam.any():
        return False
    waist = float(depth[seam].max())
    thick = depth > 1.25 * waist + 0.5
    return bool(depth_in(~(one & thick))[other & thick].min(initial=np.inf) > _LONGEST_WAIST * waist + 4)


def gather_fragments(pieces: list[Mask], contrast: NDArray[Any], grain: float) -> list[Mask]:
    """Shiny parts fall apart into faces and shadows. Each of those goes back to the body beside it."""
    bodies: list[Mask] = []
    for piece in sorted(pieces, key=lambda piece: -piece.sum()):
        near = depth_in(~piece) <= _NEAR_GRAINS * grain
        beside = (body for body in bodies if (body & near).any())
        owner = next((body for body in beside if _is_fragment(piece, body, contrast)), None)
        if owner is None:
            bodies.append(piece.copy())
        else:
            owner |= piece | (near & (depth_in(~owner) <= _NEAR_GRAINS * grain) & _hull(owner | piece))
    return bodies


def _is_fragment(piece: Mask, body: Mask, contrast: NDArray[Any]) -> bool:
    """It is curled round the body, or much smaller, or smaller and fainter."""
    hull, size = _hull(piece), piece.sum() / body.sum()
    faint = np.percentile(contrast[piece], 90) < _FAINTER * np.percentile(contrast[body], 90)
    return bool((hull & body).sum() > _CURLED * hull.sum() or size < (_SMALLER if faint else _MUCH_SMALLER))


def _hull(mask: Mask) -> Mask:
    corners = cv2.convexHull(cv2.findNonZero(mask.astype(np.uint8)))
    return cv2.fillConvexPoly(np.zeros(mask.shape, np.uint8), corners, 1) > 0
