"""How a lens bends straight lines, in the terms of sensor_msgs/CameraInfo."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, Literal, Self

import cv2
import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field, PositiveFloat, PositiveInt, model_validator

from bci_core.errors import BciError
from bci_core.settings import Settings
from bci_core.text import read_yaml
from bci_vision.pictures import Points

_COEFFICIENTS = {"plumb_bob": (4, 5), "rational_polynomial": (8, 12, 14), "equidistant": (4,)}
_UNTIL = (cv2.TERM_CRITERIA_COUNT | cv2.TERM_CRITERIA_EPS, 100, 1e-9)


class Lens(Settings):
    size_px: tuple[PositiveInt, PositiveInt] = Field(description="The pictures' width and height.")
    focal_px: tuple[PositiveFloat, PositiveFloat] = Field(description="fx and fy.")
    centre_px: tuple[float, float] = Field(description="cx and cy.")
    model: Literal["plumb_bob", "rational_polynomial", "equidistant"] = "plumb_bob"
    coefficients: tuple[float, ...] = Field(description="In OpenCV's order.")

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if len(self.coefficients) not in (counts := _COEFFICIENTS[self.model]):
            raise ValueError(f"{self.model} has {counts[-1]} coefficients, not {len(self.coefficients)}")
        return self

    @classmethod
    def of(cls, size_px: Any, matrix: ArrayLike, model: str, coefficients: ArrayLike, source: str) -> Self:
        fx, _, cx, _, fy, cy, *_ = np.ravel(matrix).tolist()
        if not fx:
            raise BciError(f"{source} is of a camera that has not been calibrated; give --views instead")
        given = {
            "size_px": size_px,
            "focal_px": (fx, fy),
            "centre_px": (cx, cy),
            "model": model or "plumb_bob",
        }
        return cls.parse(given | {"coefficients": np.ravel(coefficients).tolist() or [0] * 5}, source)

    def straightened(self, pixels: ArrayLike) -> Points:
        """Where a pinhole camera would have seen them."""
        matrix, points = self._matrix, np.array(pixels, float).reshape(-1, 1, 2)
        if not len(points):
            return np.array(pixels, float)
        undistort: Any = cv2.fisheye.undistortPoints if self.model == "equidistant" else _undistort
        straight = undistort(points, matrix, np.array(self.coefficients), R=None, P=matrix, criteria=_UNTIL)
        return np.reshape(straight, np.shape(pixels))

    def bent(self, pixels: ArrayLike) -> Points:
        """The inverse of `straightened`."""
        flat = (np.reshape(pixels, (-1, 2)) - np.array(self.centre_px)) / self.focal_px
        if not len(flat):
            return np.array(pixels, float)
        project: Any = cv2.fisheye.projectPoints if self.model == "equidistant" else cv2.projectPoints
        rays, still = np.column_stack([flat, np.ones(len(flat))])[:, None], np.zeros(3)
        return np.reshape(
            project(rays, still, still, self._matrix, np.array(self.coefficients))[0], np.shape(pixels)
        )

    @property
    def _matrix(self) -> Points:
        (fx, fy), (cx, cy) = self.focal_px, self.centre_px
        return np.array([[fx, 0, cx], [0, fy, cy], [0, 0, 1]])


# OpenCV 4 has the form that takes criteria under another name.
_undistort = getattr(cv2, "undistortPointsIter", cv2.undistortPoints)


def read_camera_info(path: Path) -> Lens:
    """A file of ROS's camera_calibration, or one message as `ros2 topic echo` prints it."""
    return lens_in(read_yaml(path), str(path))


def lens_in(info: Mapping[str, Any], source: str) -> Lens:
    fields = {str(name).lower(): value for name, value in info.items()}
    try:
        if "camera_matrix" in fields:
            size = fields["image_width"], fields["image_height"]
            matrix, coefficients = (
                fields[name]["data"] for name in ("camera_matrix", "distortion_coefficients")
            )
        else:
            size, matrix, coefficients = (fields["width"], fields["height"]), fields["k"], fields["d"]
        matrix, coefficients = np.array(matrix, float).reshape(9), np.array(coefficients, float)
    except (KeyError, TypeError, ValueError):
        raise BciError(
            f"{source} is no CameraInfo: it needs a size, a 3 × 3 matrix and coefficients"
        ) from None
    return Lens.of(size, matrix, fields.get("distortion_model", ""), coefficients, source)
