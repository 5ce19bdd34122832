"""A part as seen from above."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import cv2
import numpy as np
from skimage.measure import find_contours

from bci_vision.pictures import Mask, Points


@dataclass(frozen=True, eq=False)
class Part:
    """In pixels as found, or in any other unit after `mapped`. Outlines are closed polygons, (points, 2)."""

    center: Points
    outline: Points
    holes: tuple[Points, ...] = ()
    clipped: bool = False
    """Whether it touches the picture's or the surface's edge, so that its true shape is unknown."""

    @property
    def radius(self) -> float:
        """The distance from the centre to its farthest point."""
        return float(np.linalg.norm(self.outline - self.center, axis=1).max())

    def mapped(self, move: Callable[[Points], Points]) -> "Part":
        """With every point moved, as in `part.mapped(calibration.to_table)`."""
        holes = tuple(map(move, self.holes))
        return replace(self, center=move(self.center), outline=move(self.outline), holes=holes)


def part_in(mask: Mask) -> Part:
    """The part that is all of `mask`. Its centre is the mean of its pixels (Li 2020, 3.3)."""
    x, y, width, height = cv2.boundingRect(mask.astype(np.uint8))
    crop = mask[y : y + height, x : x + width]
    center = np.add(np.argwhere(crop).mean(axis=0)[::-1], (x, y))
    rims = find_contours(np.pad(crop, 1), 0.5, fully_connected="high", positive_orientation="high")
    polygons = [rim[:-1, ::-1] + (x - 1, y - 1) for rim in rims]
    areas = np.array([cv2.contourArea(polygon.astype(np.float32), oriented=True) for polygon in polygons])
    outside = areas * areas[np.abs(areas).argmax()] > 0
    pieces = [polygon for polygon, outer in zip(polygons, outside, strict=True) if outer]
    holes = tuple(polygon for polygon, outer in zip(polygons, outside, strict=True) if not outer)
    outline = pieces[0] if len(pieces) == 1 else cv2.convexHull(np.vstack(pieces).astype(np.float32))[:, 0]
    clipped = min(x, y) == 0 or x + width == mask.shape[1] or y + height == mask.shape[0]
    return Part(center, outline.astype(float), holes, clipped)
