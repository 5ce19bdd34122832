"""Topics of sensor_msgs/Image and CompressedImage, without cv_bridge."""

from array import array
from typing import Any

import cv2
from rclpy.qos import QoSProfile, ReliabilityPolicy
from sensor_msgs.msg import CompressedImage, Image

from bci_core.nodes.topics import Topic, header, to_seconds
from bci_vision.encodings import decode_compressed, decode_image
from bci_vision.pictures import Frame, as_rgb


def image_topic(name: str, *, reliable: bool = True) -> Topic[Frame]:
    """Only the newest frame is kept. A name that ends in /compressed is of JPEG or PNG.

    A reliable publisher serves every subscriber. To hear a driver that sends best effort, subscribe with
    `reliable` off.
    """
    policy = ReliabilityPolicy.RELIABLE if reliable else ReliabilityPolicy.BEST_EFFORT
    qos = QoSProfile(depth=1, reliability=policy)
    if name.endswith("/compressed"):
        return Topic(name, CompressedImage, qos, _compress, _decompress)
    return Topic(name, Image, qos, _encode, _decode)


def _compress(frame: Frame) -> CompressedImage:
    _, content = cv2.imencode(".jpg", as_rgb(frame.picture)[..., ::-1])
    message = CompressedImage(
        header=header(frame.stamp), format="rgb8; jpeg compressed bgr8", data=array("B", content.tobytes())
    )
    message.header.frame_id = frame.frame_id
    return message


def _decompress(message: Any) -> Frame:
    return Frame(to_seconds(message.header.stamp), decode_compressed(message), message.header.frame_id)


def _encode(frame: Frame) -> Image:
    picture = frame.picture
    message = Image(
        header=header(frame.stamp),
        height=picture.shape[0],
        width=picture.shape[1],
        encoding="rgb8" if picture.ndim == 3 else "mono8",
        step=picture[0].size,
        data=array("B", picture.tobytes()),
    )
    message.header.frame_id = frame.frame_id
    return message


def _decode(message: Any) -> Frame:
    return Frame(to_seconds(message.header.stamp), decode_image(message), message.header.frame_id)
