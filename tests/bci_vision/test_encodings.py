from types import SimpleNamespace

import cv2
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from bci_core.errors import BciError
from bci_vision.encodings import decode_compressed, decode_image

ORANGE = (250, 120, 10)


def message(encoding, rows, padding=0, width=4):
    """`rows` are the bytes of the first two, which repeat."""
    data = b"".join(bytes(row) + bytes(padding) for row in rows * (4 // len(rows)))
    big = encoding.endswith(">")
    return SimpleNamespace(
        encoding=encoding.rstrip(">"), height=4, width=width, step=len(data) // 4, data=data, is_bigendian=big
    )


@pytest.mark.parametrize("padding", [0, 3])
@pytest.mark.parametrize(
    ("encoding", "rows", "colour"),
    [
        ("rgb8", [[250, 120, 10] * 4], ORANGE),
        ("bgr8", [[10, 120, 250] * 4], ORANGE),
        ("bgra8", [[10, 120, 250, 255] * 4], ORANGE),
        ("rgb16", [[7, 250, 7, 120, 7, 10] * 4], ORANGE),
        ("mono8", [[90] * 4], (90, 90, 90)),
        ("mono16>", [[90, 7] * 4], (90, 90, 90)),
        ("yuv422", [[90, 81, 240, 81] * 2], (255, 0, 0)),
        ("yuv422_yuy2", [[81, 90, 81, 240] * 2], (255, 0, 0)),
        ("bayer_rggb8", [[250, 120] * 2, [120, 10] * 2], ORANGE),
        ("bayer_bggr8", [[10, 120] * 2, [120, 250] * 2], ORANGE),
        ("bayer_gbrg8", [[120, 10] * 2, [250, 120] * 2], ORANGE),
        ("bayer_grbg8", [[120, 250] * 2, [10, 120] * 2], ORANGE),
    ],
)
def test_each_layout_gives_rgb(encoding, rows, colour, padding):
    picture = decode_image(message(encoding, rows, padding))
    assert picture.shape == (4, 4, 3)
    assert np.abs(picture.astype(int) - colour).max() <= 2


@given(
    st.sampled_from(["rgb8", "mono16", "yuyv", "bayer_rggb8", "32FC1"]), st.integers(0, 12), st.integers(0, 5)
)
def test_any_message_gives_a_picture_or_a_clear_error(encoding, step, width):
    try:
        assert decode_image(message(encoding, [[1] * step], width=width)).shape == (4, width, 3)
    except BciError as error:
        assert encoding in str(error)


@pytest.mark.parametrize("bits", [8, 10, 12, 14, 16])
@pytest.mark.parametrize(("encoding", "channels"), [("mono16", 1), ("rgb16", 3), ("bayer_rggb16", 1)])
def test_sixteen_bits_may_hold_fewer(encoding, channels, bits):
    row = np.full(4 * channels, 200 << bits - 8, "<u2").tobytes()
    assert (decode_image(message(encoding, [row])) == 200).all()


def test_an_opaque_alpha_channel_does_not_darken_ten_bits():
    row = np.array([1000, 480, 40, 65535] * 4, "<u2").tobytes()
    assert (decode_image(message("rgba16", [row])) == ORANGE).all()


@pytest.mark.parametrize(
    ("form", "suffix", "pixels"),
    [
        ("rgb8; jpeg compressed bgr8", ".jpg", [[ORANGE[::-1]]]),
        ("png", ".png", [[ORANGE[::-1]]]),
        ("bayer_rggb8; png compressed ", ".png", [[[250], [120]], [[120], [10]]]),
    ],
)
def test_compressed_images_give_rgb(form, suffix, pixels):
    data = cv2.imencode(suffix, np.tile(np.array(pixels, np.uint8), (8, 8, 1)))[1]
    assert np.abs(decode_compressed(SimpleNamespace(format=form, data=data)).astype(int) - ORANGE).max() <= 2


@pytest.mark.parametrize(
    ("form", "cause"), [("h264", '"h264" is not an image'), ("16UC1; compressedDepth", "depths")]
)
def test_other_compressed_data_is_named(form, cause):
    with pytest.raises(BciError, match=cause):
        decode_compressed(SimpleNamespace(format=form, data=bytes(99)))
