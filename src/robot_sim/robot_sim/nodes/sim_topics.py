"""The topics that exist only in simulation."""

from dataclasses import replace
from functools import lru_cache
from typing import Any

from geometry_msgs.msg import Point, Pose, Quaternion, Vector3
from rclpy.qos import QoSProfile
from std_msgs.msg import ColorRGBA, Header
from visualization_msgs.msg import Marker, MarkerArray

from bci_core.nodes.topics import EVENT, Topic
from robot_sim.scene import Box, Scene

BASE_FRAME = "base_link"
_TYPES = {"box": Marker.CUBE, "cylinder": Marker.CYLINDER, "sphere": Marker.SPHERE}
_SHAPES = {number: shape for shape, number in _TYPES.items()}


@lru_cache(256)  # most things stand still
def _marker(name: str, box: Box) -> Marker:
    return Marker(
        header=Header(frame_id=BASE_FRAME),
        ns=name,
        type=_TYPES[box.shape],
        pose=Pose(
            position=Point(**dict(zip("xyz", box.position, strict=True))),
            orientation=Quaternion(**dict(zip("wxyz", box.orientation, strict=True))),
        ),
        scale=Vector3(**dict(zip("xyz", box.size, strict=True))),
        color=ColorRGBA(**dict(zip("rgba", box.rgba, strict=True))),
    )


def _box(marker: Any) -> Box:
    at, turn, size, colour = marker.pose.position, marker.pose.orientation, marker.scale, marker.color
    return Box(
        (at.x, at.y, at.z),
        (turn.w, turn.x, turn.y, turn.z),
        (size.x, size.y, size.z),
        (colour.r, colour.g, colour.b, colour.a),
        _SHAPES.get(marker.type, "box"),
    )


SCENE = Topic[Scene](
    "scene",
    MarkerArray,
    QoSProfile(depth=5),
    lambda scene: MarkerArray(markers=[_marker(name, box) for name, box in scene.items()]),
    lambda message: {marker.ns: _box(marker) for marker in message.markers},
)
WISH = replace(EVENT, name="operator_wish")
