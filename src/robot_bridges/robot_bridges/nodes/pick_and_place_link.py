"""What the arm bridge's node adds for pick and place: DetectedObjects in; Offer, Dialogue and markers out."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from geometry_msgs.msg import Point, Vector3
from std_msgs.msg import ColorRGBA, Header
from visualization_msgs.msg import Marker, MarkerArray

from bci_core.messages import TaskProgress
from bci_core.moment import Moment
from bci_core.nodes.base import BaseNode
from bci_core.nodes.pick_and_place_topics import DIALOGUE, OBJECTS
from bci_core.nodes.progress_topics import ACTIVITY
from bci_core.nodes.selection_topics import OFFER
from bci_core.pick_and_place import DetectedObject, Dialogue
from robot_bridges.pick_and_place.skill import PickAndPlace

MARKERS_S = 0.3
_CHOSEN, _KNOWN = ColorRGBA(r=0.9, g=0.45, b=0.0, a=1.0), ColorRGBA(r=0.3, g=0.3, b=0.3, a=1.0)
_TURN = np.linspace(0, 2 * np.pi, 17)
_CIRCLE = np.column_stack([np.cos(_TURN), np.sin(_TURN), 0 * _TURN])


class PickAndPlaceLink:
    def __init__(self, node: BaseNode[Any], skill: PickAndPlace, frame: str) -> None:
        self._node, self._skill, self._frame = node, skill, frame
        self._send_offer, self._send_dialogue = node.sender(OFFER), node.sender(DIALOGUE)
        self._send_activity = node.sender(ACTIVITY)
        self._markers = node.create_publisher(MarkerArray, "workpiece_markers", 1)
        self._sent = Dialogue()
        self._send_offer(())  # what a predecessor offered is void
        node.listen(OBJECTS, lambda seen: skill.on_objects(seen, node.moment()))
        node.every(MARKERS_S, self._draw)

    def tick(self, now: Moment) -> None:
        self._skill.tick(now)
        before, self._sent = self._sent, self._skill.dialogue
        if self._sent.options != before.options:
            self._send_offer(self._sent.options)
        if self._sent != before:
            self._send_dialogue(self._sent)
        if self._sent.prompt not in ("", before.prompt):
            self._send_activity(TaskProgress(self._sent.prompt))
            self._node.log.info(self._sent.prompt)

    def _draw(self) -> None:
        if self._markers.get_subscription_count():
            path = [self._line("plan", self._sent.path, _CHOSEN)] if len(self._sent.path) > 1 else []
            rings = map(self._ring, self._sent.known)
            self._markers.publish(MarkerArray(markers=[Marker(action=Marker.DELETEALL), *rings, *path]))

    def _ring(self, thing: DetectedObject) -> Marker:
        colour = _CHOSEN if thing.name in (self._sent.object, self._sent.place) else _KNOWN
        return self._line(thing.name, (thing.position + 0.6 * max(thing.size[:2]) * _CIRCLE).tolist(), colour)

    def _line(self, name: str, points: Iterable[Iterable[float]], colour: ColorRGBA) -> Marker:
        return Marker(
            header=Header(frame_id=self._frame),
            ns=name,
            type=Marker.LINE_STRIP,
            points=[Point(x=x, y=y, z=z) for x, y, z in points],
            scale=Vector3(x=0.004),
            color=colour,
        )
