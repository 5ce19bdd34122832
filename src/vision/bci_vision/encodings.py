"""The pixel layouts of sensor_msgs/Image and CompressedImage."""

from typing import Any

import cv2
import numpy as np

from bci_core.errors import BciError
from bci_vision.photos import decode_photo
from bci_vision.pictures import Picture

# Channels, and the conversion to RGB.
_ENCODINGS: dict[str, tuple[int, int | None]] = {
    **{f"mono{bits}": (1, cv2.COLOR_GRAY2RGB) for bits in (8, 16)},
    **{f"rgb{bits}": (3, None) for bits in (8, 16)},
    **{f"bgr{bits}": (3, cv2.COLOR_BGR2RGB) for bits in (8, 16)},
    **{f"rgba{bits}": (4, cv2.COLOR_RGBA2RGB) for bits in (8, 16)},
    **{f"bgra{bits}": (4, cv2.COLOR_BGRA2RGB) for bits in (8, 16)},
    "8UC1": (1, cv2.COLOR_GRAY2RGB),
    "8UC3": (3, cv2.COLOR_BGR2RGB),
    **dict.fromkeys(("uyvy", "yuv422"), (2, cv2.COLOR_YUV2RGB_UYVY)),
    **dict.fromkeys(("yuyv", "yuv422_yuy2"), (2, cv2.COLOR_YUV2RGB_YUY2)),
    # OpenCV names a Bayer pattern by its second row.
    **{f"bayer_rggb{bits}": (1, cv2.COLOR_BayerBG2RGB) for bits in (8, 16)},
    **{f"bayer_bggr{bits}": (1, cv2.COLOR_BayerRG2RGB) for bits in (8, 16)},
    **{f"bayer_gbrg{bits}": (1, cv2.COLOR_BayerGR2RGB) for bits in (8, 16)},
    **{f"bayer_grbg{bits}": (1, cv2.COLOR_BayerGB2RGB) for bits in (8, 16)},
}


def decode_image(message: Any) -> Picture:
    """The RGB picture in anything that has the fields of sensor_msgs/Image."""
    if message.encoding not in _ENCODINGS:
        raise BciError(
            f'images encoded as "{message.encoding:.30}" cannot be read; have the camera send rgb8'
        )
    channels, conversion = _ENCODINGS[message.encoding]
    depth = 2 if message.encoding.endswith("16") else 1
    rows, columns, data = message.height, message.width, np.frombuffer(message.data, np.uint8)
    used = columns * channels * depth
    if (
        not rows * columns
        or message.step < used
        or len(data) != rows * message.step
        or (used % 4 and channels == 2)
    ):
        raise BciError(
            f"a {message.encoding} image of {columns} × {rows} with step {message.step} "
            f"cannot have {len(data)} bytes; check the camera's driver"
        )
    samples = data.reshape(rows, message.step)[:, :used].reshape(rows, columns, channels, depth)
    picture = np.ascontiguousarray(samples)
    if depth == 2:
        picture = _eight_bits(picture.view(">u2" if message.is_bigendian else "<u2"))
    return picture[..., 0] if conversion is None else cv2.cvtColor(picture[..., 0], conversion)


def decode_compressed(message: Any) -> Picture:
    """The RGB picture in anything that has the fields of sensor_msgs/CompressedImage."""
    # image_transport writes "ENCODING; jpeg compressed bgr8", and leaves a Bayer mosaic as it is.
    encoding = message.format.partition(";")[0]
    if "compressedDepth" in message.format:
        raise BciError("the camera's topic has depths; give that of its colour images")
    picture = decode_photo(bytes(message.data), f'the camera\'s picture in "{message.format:.40}"')
    if encoding.startswith("bayer") and encoding in _ENCODINGS and not np.ptp(picture, axis=2).any():
        return cv2.cvtColor(picture[..., 0], _ENCODINGS[encoding][1] or 0)
    return picture


def _eight_bits(values: Picture) -> Picture:
    """Drivers put 10, 12 or 14 bits in 16 without saying so. An alpha channel tells nothing of that."""
    used = max(8, int(values[:, :, :3].max()).bit_length())
    return np.asarray(np.minimum(values >> (used + used % 2 - 8), 255), np.uint8)
