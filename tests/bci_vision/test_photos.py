import struct
import zlib

import numpy as np
import pytest
from PIL import Image

from bci_core.errors import BciError
from bci_vision.photos import read_mask, read_photo, write_picture

GREY = np.full((40, 60), 30, np.uint8)
GREY[5:15, 10:40] = 220


def saved(folder, name, image, **options):
    image.save(folder / name, **options)
    return folder / name


@pytest.mark.parametrize(
    ("name", "image"),
    [
        ("grey.png", Image.fromarray(GREY)),
        ("palette.gif", Image.fromarray(GREY).convert("P")),
        ("cmyk.tif", Image.fromarray(GREY).convert("CMYK")),
        ("opaque.png", Image.fromarray(GREY).convert("RGBA")),
        ("16.png", Image.fromarray(GREY.astype(np.uint16) * 257)),
        ("12-in-16.tif", Image.fromarray(GREY.astype(np.uint16) * 16)),
        (
            "big-endian.tif",
            Image.frombytes("I;16B", (60, 40), (GREY * np.uint16(256)).astype(">u2").tobytes()),
        ),
        ("float.tif", Image.fromarray(GREY.astype(np.float32) / 255)),
    ],
)
def test_every_depth_gives_the_same_picture(tmp_path, name, image):
    picture = read_photo(saved(tmp_path, name, image))
    assert picture.dtype == np.uint8
    assert picture.shape == (40, 60, 3)
    assert np.abs(picture - GREY[..., None].astype(int)).max() <= 1


@pytest.mark.parametrize("level", [0, 255])
def test_what_is_transparent_contrasts_with_the_rest(tmp_path, level):
    layers = np.dstack([np.full_like(GREY, level), np.where(GREY > 99, 255, 0).astype(np.uint8)])
    path = saved(tmp_path, "cut-out.png", Image.fromarray(layers))
    assert (read_photo(path)[..., 0] == np.where(GREY > 99, level, 255 - level)).all()
    assert (read_mask(path) == (GREY > 99)).all()


def test_a_photo_is_turned_upright(tmp_path):
    exif = Image.Exif()
    exif[0x0112] = 6
    path = saved(tmp_path, "phone.jpg", Image.fromarray(np.rot90(GREY)), exif=exif, quality=100)
    assert ((read_photo(path)[..., 0] > 99) == (GREY > 99)).all()


@pytest.mark.parametrize(
    ("dtype", "background", "bead"),
    [(np.uint8, 0, 255), (np.uint8, 255, 0), (np.uint8, 0, 1), (np.uint16, 0, 1), (np.uint8, 0, (0, 0, 1))],
)
def test_masks_as_tools_save_them(tmp_path, dtype, background, bead):
    values = np.where(GREY[..., None] > 99, bead, background).astype(dtype).squeeze()
    assert (read_mask(saved(tmp_path, "mask.png", Image.fromarray(values))) == (GREY > 99)).all()


@pytest.mark.parametrize("side", [9000, 60000])
def test_a_huge_picture_is_refused_from_its_header(tmp_path, side):
    path = saved(tmp_path, "huge.png", Image.fromarray(GREY))
    content = bytearray(path.read_bytes())
    content[16:24] = struct.pack(">II", side, side)
    content[29:33] = struct.pack(">I", zlib.crc32(content[12:29]))
    path.write_bytes(content)
    with pytest.raises(BciError, match="more than 64 megapixels"):
        read_photo(path)


def test_what_is_no_picture_is_refused(tmp_path):
    (tmp_path / "notes.png").write_text("words")
    noise = np.random.default_rng(0).integers(256, size=(99, 99), dtype=np.uint8)
    whole = saved(tmp_path, "cut.jpg", Image.fromarray(noise))
    whole.write_bytes(whole.read_bytes()[:2000])
    causes = {"notes.png": "not an image", "cut.jpg": "damaged", "gone.png": "no such file", "": "not a file"}
    for name, cause in causes.items():
        with pytest.raises(BciError, match=cause):
            read_photo(tmp_path / name)
    with pytest.raises(BciError, match=r"\.png or \.jpg"):
        write_picture(GREY, tmp_path / "out.txt")
