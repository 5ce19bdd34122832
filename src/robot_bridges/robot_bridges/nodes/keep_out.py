"""Shows a bridge's keep-out shapes to rviz and the console."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from geometry_msgs.msg import Point, Pose, Quaternion, Vector3
from rclpy.qos import DurabilityPolicy, QoSProfile
from std_msgs.msg import ColorRGBA, Header
from visualization_msgs.msg import Marker, MarkerArray

from bci_core.nodes.base import BaseNode
from robot_bridges.arm.shapes import Zone

_TYPES = {"box": Marker.CUBE, "cylinder": Marker.CYLINDER, "sphere": Marker.SPHERE}


def announce_keep_out(
    node: BaseNode[Any], keep_out: Mapping[str, Zone], frame: str, guessed: Sequence[str]
) -> None:
    """`guessed` are the links whose shape is not known."""
    zones = {name: zone for name, zone in keep_out.items() if zone.enabled}
    latched = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
    markers = MarkerArray(markers=[_marker(name, zone, frame) for name, zone in zones.items()])
    node.create_publisher(MarkerArray, "keep_out", latched).publish(markers)
    node.log.info(f"the arm keeps out of: {', '.join(zones) or 'NOTHING (see keep_out)'}")
    if guessed:
        node.warn(
            f"no shape or mesh was found for {', '.join(guessed)}, so each is taken for a tube of "
            "arm.link_radius_mm; source the workspace that has the description's package"
        )


def _marker(name: str, zone: Zone, frame: str) -> Marker:
    half_turn = math.radians(zone.yaw_deg) / 2
    return Marker(
        header=Header(frame_id=frame),
        ns=name,
        type=_TYPES[zone.shape],
        frame_locked=True,
        pose=Pose(
            position=Point(**dict(zip("xyz", zone.position_m, strict=True))),
            orientation=Quaternion(w=math.cos(half_turn), z=math.sin(half_turn)),
        ),
        scale=Vector3(**dict(zip("xyz", zone.extent_m, strict=True))),
        color=ColorRGBA(r=1.0, g=0.3, b=0.25, a=0.08 if zone.support else 0.35),
    )
