"""Where on the table each pixel lies, and the file that says so."""

from pathlib import Path
from typing import Self

import numpy as np
import yaml
from numpy.typing import ArrayLike
from pydantic import Field, PositiveInt, model_validator

from bci_core.errors import BciError
from bci_core.outputs import write_file
from bci_core.settings import Settings
from bci_core.text import read_yaml, refuse_newer
from bci_vision.lens import Lens
from bci_vision.pictures import Picture, Points

VERSION = 2
_Row = tuple[float, float, float]


class TableCalibration(Settings):
    """Pixels to metres on one plane, for a camera that stays where it is."""

    homography: tuple[_Row, _Row, _Row] = Field(description="Takes [x, y, 1] in pixels to metres.")
    size_px: tuple[PositiveInt, PositiveInt] = Field(description="The pictures' width and height.")
    error_mm: float = Field(0, ge=0, description="The board's corners' RMS distance from the fit.")
    lens: Lens | None = Field(None, description="Pixels are straightened by it before the homography.")

    @model_validator(mode="after")
    def _invertible(self) -> Self:
        if np.linalg.matrix_rank(self.homography) < 3:
            raise ValueError("the homography is singular; calibrate again")
        if self.lens and self.lens.size_px != self.size_px:
            raise ValueError("the lens is for pictures of another size; calibrate again")
        return self

    @classmethod
    def from_homography(cls, matrix: ArrayLike, size_px: tuple[int, int]) -> Self:
        return cls.parse({"homography": np.asarray(matrix).tolist(), "size_px": size_px}, "calibration")

    def to_table(self, pixels: ArrayLike) -> Points:
        return _projected(np.array(self.homography), self.lens.straightened(pixels) if self.lens else pixels)

    def to_pixels(self, metres: ArrayLike) -> Points:
        pixels = _projected(np.linalg.inv(self.homography), metres)
        return self.lens.bent(pixels) if self.lens else pixels

    def mm_per_px(self, pixel: ArrayLike | None = None) -> float:
        """At `pixel`, or in the middle of the picture."""
        at = np.divide(self.size_px, 2) if pixel is None else np.asarray(pixel)
        steps = self.to_table(at + np.eye(2)) - self.to_table(at)
        return float(1000 * np.sqrt(abs(np.linalg.det(steps))))

    def check(self, picture: Picture) -> None:
        """Refuses a picture of another size, whose pixels would land in the wrong place."""
        if (size := picture.shape[1::-1]) != self.size_px:
            raise BciError(
                "the calibration is for pictures of {} × {}, not {} × {}; ".format(*self.size_px, *size)
                + "calibrate at the size that you use"
            )


def _projected(matrix: Points, points: ArrayLike) -> Points:
    mapped = np.asarray(points, float) @ matrix[:, :2].T + matrix[:, 2]
    return mapped[..., :2] / mapped[..., 2:]


def save_calibration(calibration: TableCalibration, path: Path) -> None:
    """Without a lens it is of version 1, which every release reads."""
    version = VERSION if calibration.lens else 1
    content = {"version": version, **calibration.model_dump(mode="json", exclude_none=True)}
    write_file(path, yaml.safe_dump(content, sort_keys=False, default_flow_style=None))


def load_calibration(path: Path) -> TableCalibration:
    content = read_yaml(path)
    version = content.pop("version", None)
    refuse_newer(path, version, VERSION)
    if type(version) is not int or version < 1 or "homography" not in content:
        raise BciError(f"{path} is not a table calibration; make one with bci vision calibrate")
    return TableCalibration.parse(content, str(path))
