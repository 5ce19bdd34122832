"""Topics of sensor_msgs/Image, without cv_bridge."""

from array import array
from typing import Any

from rclpy.qos import QoSProfile, ReliabilityPolicy
from sensor_msgs.msg import Image

from bci_core.nodes.topics import Topic, header, to_seconds
from bci_vision.encodings import decode_image
from bci_vision.pictures import Frame


def image_topic(name: str, *, reliable: bool = True) -> Topic[Frame]:
    """Only the newest frame is kept.

    A reliable publisher serves every subscriber. To hear a driver that sends best effort, subscribe with
    `reliable` off.
    """
    policy = ReliabilityPolicy.RELIABLE if reliable else ReliabilityPolicy.BEST_EFFORT
    return Topic(name, Image, QoSProfile(depth=1, reliability=policy), _encode, _decode)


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
