"""What the finders share: Image in; Workpieces, the display's pictures, overlays and markers out."""

import math
import time
from collections.abc import Callable
from dataclasses import replace
from typing import Any, TypeVar

from geometry_msgs.msg import Point, Pose, Vector3
from rclpy.qos import DurabilityPolicy, QoSProfile
from std_msgs.msg import ColorRGBA, Header
from visualization_msgs.msg import Marker, MarkerArray

from bci_core.nodes.base import BaseNode
from bci_core.nodes.selection_topics import WORKPIECES
from bci_core.workpieces import Workpiece, Workpieces
from bci_vision.camera_clock import CameraClock
from bci_vision.nodes.images import image_topic
from bci_vision.pictures import Frame, Picture
from bci_vision.workpieces.settings import FinderSettings, View

S = TypeVar("S", bound=FinderSettings)

# Enough for a display that starts late to get the pictures of every bead.
PICTURE = replace(
    image_topic("picture"), qos=QoSProfile(depth=25, durability=DurabilityPolicy.TRANSIENT_LOCAL)
)
_COLOUR = ColorRGBA(r=0.94, g=0.89, b=0.26, a=1.0)


def watch_camera(
    node: BaseNode[Any],
    camera: str,
    view: View,
    see: Callable[[Frame], None],
    draw: Callable[[Picture], Picture],
) -> None:
    """Gives `see` each picture, dated by when it was taken."""
    topic = image_topic(f"{camera}/overlay")
    overlay = node.create_publisher(topic.message_type, topic.name, topic.qos)

    images = image_topic(view.topic, reliable=not view.best_effort)
    clock = CameraClock(view.latency_s, lambda text: node.warn(f"{camera}: {text}"))

    def on_image(message: Any, info: Any) -> None:
        frame, received_ns = images.decode(message), info["received_timestamp"]
        # It may have waited here while another picture was worked on.
        arrived = node.now() - (time.time() - 1e-9 * received_ns if received_ns else 0.0)
        if (stamp := clock.taken_at(frame.stamp, arrived)) is None:
            return
        frame = replace(frame, stamp=stamp)
        see(frame)
        if overlay.get_subscription_count():
            overlay.publish(topic.encode(replace(frame, picture=draw(frame.picture))))

    with_info: Any = on_image  # rclpy's annotations know no second argument
    node.create_subscription(images.message_type, images.name, with_info, images.qos)


class Finder(BaseNode[S]):
    """Overlays and markers are made only while someone subscribes."""

    def __init__(self, name: str, settings_type: type[S]) -> None:
        super().__init__(name, settings_type)
        self.show = self.sender(PICTURE)
        self._send = self.sender(WORKPIECES)
        self._markers = self.create_publisher(MarkerArray, "workpiece_markers", 1)

    def watch(
        self,
        camera: str,
        view: View,
        see: Callable[[Frame], Workpieces | None],
        draw: Callable[[Picture], Picture],
    ) -> None:
        watch_camera(self, camera, view, lambda frame: self._publish(see(frame)), draw)

    def _publish(self, seen: Workpieces | None) -> None:
        if seen is None:
            return
        self._send(seen)
        if self._markers.get_subscription_count():
            markers = [marker for piece in seen.pieces for marker in self._markers_of(piece)]
            self._markers.publish(MarkerArray(markers=[Marker(action=Marker.DELETEALL), *markers]))

    def _markers_of(self, piece: Workpiece) -> list[Marker]:
        """A bead's centre line, or the line between a part's open fingers; and its name."""
        points = piece.path.tolist()
        if not points:
            x, y = (at + offset for at, offset in zip(piece.position, piece.grasp_offset, strict=True))
            dx, dy = (piece.grasp_opening / 2 * wave(piece.grasp_angle) for wave in (math.cos, math.sin))
            points = [[x - dx, y - dy], [x + dx, y + dy]]
        height = self.settings.surface_m
        shared = {"header": Header(frame_id=self.settings.frame_id), "ns": piece.name, "color": _COLOUR}
        line = [Point(x=x, y=y, z=height) for x, y in points]
        above = Pose(position=Point(x=line[0].x, y=line[0].y, z=height + 0.02))
        return [
            Marker(id=0, type=Marker.LINE_STRIP, points=line, scale=Vector3(x=0.002), **shared),
            Marker(
                id=1,
                type=Marker.TEXT_VIEW_FACING,
                text=piece.name,
                pose=above,
                scale=Vector3(z=0.01),
                **shared,
            ),
        ]
