"""Cameras that look straight down, drawn with OpenCV. They have no perspective, blur or lens distortion."""

from dataclasses import dataclass

import cv2
import numpy as np

from bci_vision.pictures import Picture
from robot_bridges.joints import Vector

_SUBPIXEL_BITS = 4


@dataclass(frozen=True)
class View:
    """Rows run along the base's x axis, and columns along its y axis."""

    corner: tuple[float, float]
    """The x and y of the first pixel's centre."""

    shape: tuple[int, int]
    metres_per_pixel: float

    @property
    def homography(self) -> Vector:
        """From a pixel's column and row to metres."""
        scale, (x, y) = self.metres_per_pixel, self.corner
        return np.array([[0, scale, x], [scale, 0, y], [0, 0, 1]])

    def pixels(self, points: Vector) -> Vector:
        return (points[..., :2] - self.corner)[..., ::-1] / self.metres_per_pixel

    def surface(self, grey: float, random: np.random.Generator) -> Picture:
        """Grainy, and lit a little unevenly."""
        light = np.linspace(0.93, 1.07, self.shape[1])
        level = np.clip(grey * light + random.normal(0, 2.5, self.shape), 0, 255).astype(np.uint8)
        return np.dstack([level] * 3)

    def fill(self, picture: Picture, outline: Vector, colour: tuple[float, ...]) -> None:
        points = np.round(self.pixels(outline) * 2**_SUBPIXEL_BITS).astype(np.int32)
        cv2.fillConvexPoly(picture, cv2.convexHull(points), colour, cv2.LINE_AA, _SUBPIXEL_BITS)


PLATE_VIEW = View((0.13, -0.09), (800, 600), 0.0003)
FRONT_VIEW = View((0.175, -0.5), (300, 400), 0.0003)
REAR_VIEW = View((0.175, -0.2), (180, 640), 0.0005)
VIEWS = {"weld": {"camera": PLATE_VIEW}, "pick": {"front_camera": FRONT_VIEW, "rear_camera": REAR_VIEW}}
