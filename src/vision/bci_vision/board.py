"""The printed ChArUco board, and the calibrations that pictures of it give."""

import io
import logging
from collections.abc import Iterable
from pathlib import Path

import cv2
import numpy as np
from PIL import Image, ImageDraw, ImageFont

from bci_core.errors import BciError
from bci_core.outputs import write_file
from bci_vision.calibration import TableCalibration
from bci_vision.lens import Lens
from bci_vision.pictures import Picture, Points, as_grey, rescaled, shrunk
from bci_vision.settings import BoardPlacement

log = logging.getLogger("bci.vision")

_SQUARES = (8, 5)
_SQUARE_MM = 30
_PAGE_MM = (279, 210)
"""Fits on both A4 and US Letter."""
_PX_PER_MM = 12
_WORKING_PX = 2000
_LEAST_CORNERS = 12
_MOST_ERROR_MM = 1.0
_LEAST_COVER, _LEAST_COVER_WITH_LENS, _LEAST_VIEWS_COVER = 0.25, 0.08, 0.5
"""Shares of the picture."""
_LEAST_VIEWS = 4
_MOST_LENS_ERROR = 0.001
"""Of the picture's longer side."""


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


def calibrate(picture: Picture, placement: BoardPlacement, lens: Lens | None = None) -> TableCalibration:
    size = picture.shape[1::-1]
    if lens and lens.size_px != size:
        raise BciError("the lens is for pictures of {} × {}, not {} × {}".format(*lens.size_px, *size))
    pixels, squares = _corners(picture)
    metres, straight = _on_table(squares, placement), lens.straightened(pixels) if lens else pixels
    fit = TableCalibration.from_homography(cv2.findHomography(straight, metres)[0], size)
    fit = fit.model_copy(update={"lens": lens})
    error_mm = 1000 * float(np.sqrt(((fit.to_table(pixels) - metres) ** 2).sum(axis=1).mean()))
    remedy = "" if lens else ", or give the lens with --camera-info or --views"
    if error_mm > _MOST_ERROR_MM:
        raise BciError(f"the board's corners miss a plane by {error_mm:.1f} mm; flatten the page{remedy}")
    outline = _on_table(np.vstack([np.add(squares, (x, y)) for x in (-1, 1) for y in (-1, 1)]), placement)
    if (cover := _cover(fit.to_pixels(outline).clip(0, size), size)) < (
        _LEAST_COVER_WITH_LENS if lens else _LEAST_COVER
    ):
        log.warning(
            f"the board covers {100 * cover:.0f} % of the picture, and a good fit says little about "
            f"the rest, which may be centimetres off; print it larger{remedy}"
        )
    return fit.model_copy(update={"error_mm": round(error_mm, 3)})


def fit_lens(views: Iterable[tuple[str, Picture]]) -> Lens:
    """From named pictures of the board, at several slants and all over the picture."""
    seen, size = [], None
    for name, picture in views:
        if picture.shape[1::-1] != (size := size or picture.shape[1::-1]):
            raise BciError(f"{name} is not of {size[0]} × {size[1]} pixels, as the views before it are")
        try:
            seen.append(_corners(picture))
        except BciError as error:
            log.warning(f"{name} is left out: {error}")
    if size is None or len(seen) < _LEAST_VIEWS:
        raise BciError(f"a lens takes {_LEAST_VIEWS} or more views that show the board, not {len(seen)}")
    pixels = [corners.astype(np.float32) for corners, _ in seen]
    squares = [np.pad(places, ((0, 0), (0, 1))).astype(np.float32) for _, places in seen]
    # A third radial term would run wild wherever no corner was seen.
    error_px, matrix, coefficients, _, _ = cv2.calibrateCamera(
        squares, pixels, size, np.eye(3), np.zeros(5), flags=cv2.CALIB_FIX_K3
    )
    if not error_px <= _MOST_LENS_ERROR * max(size):
        raise BciError(
            f"the views miss any lens by {error_px:.1f} pixels; keep the page flat and still, and the "
            "focus and zoom fixed. A fisheye needs --camera-info"
        )
    if (cover := _cover(np.vstack(pixels), size)) < _LEAST_VIEWS_COVER:
        log.warning(
            f"the views cover {100 * cover:.0f} % of the picture, and the lens is a guess beyond that; "
            "add some with the board in each corner"
        )
    return Lens.of(size, matrix, "plumb_bob", coefficients, "the views")


def _corners(picture: Picture) -> tuple[Points, Points]:
    """The inner corners that are in sight: in pixels, and in squares on the board."""
    small = shrunk(as_grey(picture), _WORKING_PX)
    corners, numbers, _, _ = cv2.aruco.CharucoDetector(_board()).detectBoard(small)
    squares = np.array(_board().getChessboardCorners())[[] if numbers is None else np.ravel(numbers), :2]
    if len(squares) < _LEAST_CORNERS or np.ptp(squares, axis=0).min() < 1.5:
        raise BciError(
            f"only {len(squares)} of the board's {len(_board().getChessboardCorners())} inner corners are "
            "visible; show all of the page from bci vision board, sharp, without glare and not mirrored"
        )
    return rescaled(np.reshape(corners, (-1, 2)).astype(float), small.shape, picture.shape), squares


def _cover(pixels: Points, size: tuple[int, ...]) -> float:
    return cv2.contourArea(cv2.convexHull(pixels.astype(np.float32))) / (size[0] * size[1])


def _on_table(squares: Points, placement: BoardPlacement) -> Points:
    """OpenCV counts from the top left, downwards; the table's y is to the left of its x, seen from above."""
    on_page = (squares * (1, -1) + (0, _SQUARES[1])) * placement.square_mm
    cos, sin = np.cos(np.radians(placement.angle_deg)), np.sin(np.radians(placement.angle_deg))
    return (on_page @ [[cos, sin], [-sin, cos]] + placement.origin_mm) / 1000
