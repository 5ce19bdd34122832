"""The printed ChArUco board, and the calibration that one picture of it gives."""

import io
from pathlib import Path

import cv2
import numpy as np
from PIL import Image, ImageDraw, ImageFont

from bci_core.errors import BciError
from bci_core.outputs import write_file
from bci_vision.calibration import TableCalibration
from bci_vision.pictures import Picture, Points, as_grey, rescaled, shrunk
from bci_vision.settings import BoardPlacement

_SQUARES = (8, 5)
_SQUARE_MM = 30
_PAGE_MM = (279, 210)
"""Fits on both A4 and US Letter."""
_PX_PER_MM = 12
_WORKING_PX = 2000
_LEAST_CORNERS = 12
_MOST_ERROR_MM = 1.0


def _board() -> cv2.aruco.CharucoBoard:
    """Its unit is one square."""
    return cv2.aruco.CharucoBoard(_SQUARES, 1, 0.7, cv2.aruco.getPredefinedDictionary(cv2.aruco.DICT_4X4_50))


def board_page() -> Picture:
    page = Image.new("L", (_PAGE_MM[0] * _PX_PER_MM, _PAGE_MM[1] * _PX_PER_MM), "white")
    width, height = (count * _SQUARE_MM * _PX_PER_MM for count in _SQUARES)
    left, top = (page.width - width) // 2, (page.height - height) // 2
    page.paste(Image.fromarray(_board().generateImage((width, height))), (left, top))
    pen, gap, bottom = ImageDraw.Draw(page), 6 * _PX_PER_MM, top + height
    font = ImageFont.load_default(4 * _PX_PER_MM)
    advice = f"Print at 100 %, so that a square measures {_SQUARE_MM} mm. Keep it flat."
    pen.text((page.width / 2, top - gap), advice, "black", font, "ms")
    # Ticks in line with the pattern's edges point at the origin, and leave its surroundings white.
    pen.line([(left - 2 * gap, bottom), (left - gap / 2, bottom)], "black", 4)
    pen.line([(left, bottom + gap / 2), (left, bottom + 2 * gap)], "black", 4)
    pen.text((left + gap / 2, bottom + gap), "origin", "black", font, "lt")
    pen.text((left + width, bottom + gap), "+x", "black", font, "rt")
    pen.text((left - gap / 2, top), "+y", "black", font, "rt")
    return np.array(page)


def write_board(path: Path) -> None:
    if path.suffix.lower() not in (".pdf", ".png"):
        raise BciError(f"{path}: end the board's name in .pdf or .png")
    content = io.BytesIO()
    page = Image.fromarray(board_page()).convert("1", dither=Image.Dither.NONE)
    page.save(content, path.suffix[1:], dpi=(_PX_PER_MM * 25.4,) * 2)
    write_file(path, content.getvalue())


def calibrate(picture: Picture, placement: BoardPlacement) -> TableCalibration:
    small = shrunk(as_grey(picture), _WORKING_PX)
    corners, numbers, _, _ = cv2.aruco.CharucoDetector(_board()).detectBoard(small)
    squares = np.array(_board().getChessboardCorners())[[] if numbers is None else np.ravel(numbers), :2]
    if len(squares) < _LEAST_CORNERS or np.ptp(squares, axis=0).min() < 1.5:
        raise BciError(
            f"only {len(squares)} of the board's {len(_board().getChessboardCorners())} inner corners are "
            "visible; show all of the page from bci vision board, sharp, without glare and not mirrored"
        )
    pixels = rescaled(np.reshape(corners, (-1, 2)).astype(float), small.shape, picture.shape)
    metres = _on_table(squares, placement)
    fit = TableCalibration.from_homography(cv2.findHomography(pixels, metres)[0], picture.shape[1::-1])
    error_mm = 1000 * float(np.sqrt(((fit.to_table(pixels) - metres) ** 2).sum(axis=1).mean()))
    if error_mm > _MOST_ERROR_MM:
        raise BciError(
            f"the board's corners miss a plane by {error_mm:.1f} mm; "
            "flatten the page, or use rectified images if the lens distorts"
        )
    return fit.model_copy(update={"error_mm": round(error_mm, 3)})


def _on_table(squares: Points, placement: BoardPlacement) -> Points:
    """OpenCV counts from the top left, downwards; the table's y is to the left of its x, seen from above."""
    on_page = (squares * (1, -1) + (0, _SQUARES[1])) * placement.square_mm
    cos, sin = np.cos(np.radians(placement.angle_deg)), np.sin(np.radians(placement.angle_deg))
    return (on_page @ [[cos, sin], [-sin, cos]] + placement.origin_mm) / 1000
