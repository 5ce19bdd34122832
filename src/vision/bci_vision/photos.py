"""Reading and writing picture files."""

import io
import warnings
from collections.abc import Callable
from pathlib import Path

import cv2
import numpy as np
from PIL import Image, ImageOps, UnidentifiedImageError

from bci_core.errors import BciError
from bci_core.outputs import write_file
from bci_vision.pictures import Mask, Picture

MOST_MEGAPIXELS = 64
SUFFIXES = (".bmp", ".gif", ".jpeg", ".jpg", ".pgm", ".png", ".ppm", ".tif", ".tiff", ".webp")
# Pillow would hand some other formats to outside programs.
_FORMATS = ("BMP", "GIF", "JPEG", "PNG", "PPM", "TIFF", "WEBP")
_DEEP_MODES = ("I", "F")
_MOST_LABELS = 12


def read_photo(path: Path) -> Picture:
    """RGB, turned as its EXIF tag says. What is transparent becomes black or white, to contrast the rest."""
    return _as_rgb(_opened(path))


def decode_photo(content: bytes, name: str) -> Picture:
    """As `read_photo`, but never turned: a camera's calibration is of its pixels as they come."""
    return _as_rgb(_decoded(io.BytesIO(content), name, Image.Image.copy))


def _as_rgb(image: Image.Image) -> Picture:
    if image.mode[0] in _DEEP_MODES:
        image = Image.fromarray(_eight_bits(np.asarray(image)))
    if image.has_transparency_data:
        image = image.convert("RGBA")
        grey, alpha = np.asarray(image.convert("L")), np.asarray(image.getchannel("A"))
        light = alpha.any() and grey[alpha == alpha.max()].mean() > 127
        image = Image.alpha_composite(Image.new("RGBA", image.size, "black" if light else "white"), image)
    return np.array(image.convert("RGB"))


def read_mask(path: Path) -> Mask:
    """Where the beads are: what differs from the background, which is whatever covers most of the picture."""
    picture = read_photo(path)
    background = np.median(picture[::3, ::3], axis=(0, 1)).astype(np.uint8)
    difference = cv2.absdiff(picture, np.full_like(picture, background)).max(axis=2)
    # A few levels are labels, such as one for each bead. Many come from soft edges or compression.
    labelled = np.count_nonzero(np.bincount(difference.ravel())) <= _MOST_LABELS
    return np.asarray(difference > (0 if labelled else difference.max() / 2))


def write_picture(picture: Picture, path: Path) -> None:
    """In the format that the name's ending gives."""
    check_picture_name(path)
    content = io.BytesIO()
    Image.fromarray(picture).save(content, Image.registered_extensions()[path.suffix.lower()])
    write_file(path, content.getvalue())


def check_picture_name(path: Path) -> None:
    if path.suffix.lower() not in SUFFIXES:
        raise BciError(f"{path}: end the picture's name in .png or .jpg")


def photos_in(folder: Path) -> list[Path]:
    """In the order of their names."""
    try:
        return sorted(p for p in folder.iterdir() if p.suffix.lower() in SUFFIXES and p.name[0] != ".")
    except OSError as error:
        raise BciError(f"cannot read the folder {folder}: {error.strerror}") from None


def _opened(path: Path) -> Image.Image:
    if not path.is_file():
        raise BciError(f"{path} is not a file; name a picture" if path.exists() else f"{path}: no such file")
    return _decoded(path, str(path), ImageOps.exif_transpose)


def _decoded(file: Path | io.BytesIO, name: str, load: Callable[[Image.Image], Image.Image]) -> Image.Image:
    too_large = BciError(f"{name} has more than {MOST_MEGAPIXELS} megapixels; scale it down")
    try:
        # Pillow warns of large pictures, which are refused here, and of odd tags, which do no harm.
        with warnings.catch_warnings(action="ignore"), Image.open(file, formats=_FORMATS) as image:
            if image.width * image.height > MOST_MEGAPIXELS * 1e6:
                raise too_large
            return load(image)
    except Image.DecompressionBombError:
        raise too_large from None
    except UnidentifiedImageError:
        raise BciError(f"{name} is not an image; give JPEG, PNG, TIFF, BMP, WebP, GIF or PNM") from None
    except PermissionError as error:
        raise BciError(f"cannot read {name}: {error.strerror}") from None
    except (OSError, ValueError, SyntaxError, EOFError) as error:
        raise BciError(f"{name} is a damaged image ({error}); copy it again") from None


def _eight_bits(values: Picture) -> Picture:
    """Cameras put 10, 12 or 14 bits in 16, so white is the first power of two that holds every value."""
    levels = np.nan_to_num(values.astype(np.float32), posinf=0, neginf=0).clip(0)
    white = 2 ** np.ceil(np.log2(max(float(levels.max()), 1) + 1)) - 1
    return np.asarray(np.rint(levels * (255 / white)), np.uint8)
