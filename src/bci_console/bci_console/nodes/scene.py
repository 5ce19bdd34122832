"""What the page draws of the robot: its joints, markers, cameras, and the pictures that flicker."""

from dataclasses import replace
from io import BytesIO
from typing import Any

from PIL import Image as Photo
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy
from sensor_msgs.msg import Image, JointState
from visualization_msgs.msg import Marker, MarkerArray

from bci_console.nodes.taps import Tap
from bci_core.errors import BciError
from bci_core.nodes.topics import Topic

_NEWEST = QoSProfile(depth=1, reliability=ReliabilityPolicy.BEST_EFFORT)
_PICTURES = "picture"
_MOST_PICTURES = 60
_LONGEST_PX = 960
_DRAWN = (Marker.CUBE, Marker.CYLINDER, Marker.SPHERE, Marker.LINE_STRIP)


def _heard(name: str, message_type: Any, decode: Any = lambda message: message) -> Topic[Any]:
    return Topic(name, message_type, _NEWEST, NotImplemented, decode)


def _shapes(message: Any) -> list[dict[str, Any]]:
    def rounded(value: Any, fields: str) -> list[float]:
        return [round(getattr(value, field), 4) for field in fields]

    return [
        {
            "name": marker.ns,
            "frame": marker.header.frame_id,
            "xyz": rounded(marker.pose.position, "xyz"),
            "turn": rounded(marker.pose.orientation, "wxyz"),
            "size": rounded(marker.scale, "xyz"),
            "rgba": rounded(marker.color, "rgba"),
            "round": marker.type in (Marker.CYLINDER, Marker.SPHERE),
            "ball": marker.type == Marker.SPHERE,
            "line": [rounded(point, "xyz") for point in marker.points],
        }
        for marker in message.markers
        if marker.action == Marker.ADD and marker.type in _DRAWN
    ]


def _positions(message: Any) -> dict[str, float]:
    return {name: round(at, 4) for name, at in zip(message.name, message.position, strict=False)}


class SceneSubscriptions:
    def __init__(self, node: Node) -> None:
        self._node = node
        self._markers = [
            Tap(node, _heard(name, MarkerArray, _shapes)) for name in ("scene", "workpiece_markers")
        ]
        latched = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
        self._keep_out = Tap(node, replace(_heard("keep_out", MarkerArray, _shapes), qos=latched))
        self._joints = Tap(node, _heard("joint_states", JointState, _positions))
        self._cameras: dict[str, Tap[Any]] = {}
        self._pictures: dict[str, tuple[int, Any]] = {}
        self._count = 0
        kept = QoSProfile(depth=_MOST_PICTURES, durability=DurabilityPolicy.TRANSIENT_LOCAL)
        self._picture_tap = Tap(node, replace(_heard(_PICTURES, Image), qos=kept), self._on_picture)

    def refresh(self, wanted: bool, joint_topic: str) -> None:
        if joint_topic != self._joints.topic.name:
            self._joints.keep(False)
            self._joints = Tap(self._node, _heard(joint_topic, JointState, _positions))
        names = self._camera_topics() if wanted else []
        for name in self._cameras.keys() - set(names):
            self._cameras[name].keep(False)
        self._cameras = {
            name: self._cameras.get(name) or Tap(self._node, _heard(name, Image)) for name in names
        }
        for tap in (*self._markers, self._keep_out, self._joints, self._picture_tap, *self._cameras.values()):
            tap.keep(wanted)

    def _camera_topics(self) -> list[str]:
        """Those of this namespace. A camera's overlay stands in for its plain image."""
        prefix = self._node.get_namespace().rstrip("/") + "/"
        names = [
            name.removeprefix(prefix)
            for name, types in self._node.get_topic_names_and_types()
            if name.startswith(prefix)
            and "sensor_msgs/msg/Image" in types
            and self._node.count_publishers(name)
        ]
        overlaid = {name.rpartition("/")[0] for name in names if name.endswith("/overlay")}
        plain = (n for n in names if n.endswith("/overlay") or n.rpartition("/")[0] not in overlaid)
        return sorted(name for name in plain if name != _PICTURES)

    def _on_picture(self, message: Any) -> None:
        self._count += 1
        others = [item for item in self._pictures.items() if item[0] != message.header.frame_id]
        self._pictures = dict(
            [*others[1 - _MOST_PICTURES :], (message.header.frame_id, (self._count, message))]
        )

    def sections(self) -> dict[str, Any]:
        return {
            "shapes": [shape for tap in self._markers for shape in tap.newest or ()],
            "keep_out": self._keep_out.newest or [],
            "joints": self._joints.newest or {},
            "cameras": list(self._cameras),
            "pictures": {name: number for name, (number, _) in self._pictures.items()},
        }

    def jpeg(self, name: str) -> bytes | None:
        """Of `camera:TOPIC` or `picture:NAME`. The server's threads call this."""
        from bci_vision.encodings import decode_image

        kind, _, key = name.partition(":")
        camera, picture = self._cameras.get(key), self._pictures.get(key)
        message = (camera and camera.newest) if kind == "camera" else (picture and picture[1])
        if not message:
            return None
        try:
            photo = Photo.fromarray(decode_image(message))
        except BciError:
            return None
        photo.thumbnail((_LONGEST_PX, _LONGEST_PX))
        photo.save(file := BytesIO(), "JPEG", quality=85)
        return file.getvalue()
