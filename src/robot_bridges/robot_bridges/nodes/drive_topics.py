"""The teleop bridge's output, as each of the three message types."""

import time
from collections.abc import Callable
from typing import Any

from geometry_msgs.msg import Twist, TwistStamped, Vector3
from rclpy.qos import QoSProfile
from sensor_msgs.msg import Joy
from std_msgs.msg import Header

from bci_core.nodes.topics import Topic, to_time
from robot_bridges.teleop.settings import Drive, Output


def drive_topic(output: Output, twist_stamp: Callable[[], float] = time.time) -> Topic[Drive]:
    def header(stamp: float) -> Header:
        return Header(stamp=to_time(stamp), frame_id=output.frame)

    kinds: dict[str, tuple[Any, Any, Any]] = {
        "twist": (Twist, _twist, _from_twist),
        "twist_stamped": (
            TwistStamped,
            lambda drive: TwistStamped(header=header(twist_stamp()), twist=_twist(drive)),
            lambda message: _from_twist(message.twist),
        ),
        "joy": (
            Joy,
            lambda drive: Joy(header=header(time.time()), axes=drive.axes, buttons=drive.buttons),
            lambda message: Drive.model_construct(axes=tuple(message.axes), buttons=tuple(message.buttons)),
        ),
    }
    message_type, encode, decode = kinds[output.type]
    return Topic(output.topic, message_type, QoSProfile(depth=1), encode, decode)


def _twist(drive: Drive) -> Twist:
    return Twist(
        linear=Vector3(x=drive.linear_x, y=drive.linear_y, z=drive.linear_z),
        angular=Vector3(x=drive.angular_x, y=drive.angular_y, z=drive.angular_z),
    )


def _from_twist(twist: Any) -> Drive:
    parts = ("linear", "angular")
    return Drive.model_construct(
        **{f"{p}_{axis}": getattr(getattr(twist, p), axis) for p in parts for axis in "xyz"}
    )
