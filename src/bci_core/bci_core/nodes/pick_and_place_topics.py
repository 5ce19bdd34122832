"""The topics of the pick-and-place skill."""

from array import array
from itertools import chain
from typing import Any

from bci_interfaces import msg
from rclpy.qos import QoSProfile, ReliabilityPolicy

from bci_core.nodes.topics import LATCHED, Topic, header, to_seconds
from bci_core.pick_and_place import DetectedObject, DetectedObjects, Dialogue


def _encode_objects(objects: tuple[DetectedObject, ...]) -> list[msg.DetectedObject]:
    return [msg.DetectedObject(**vars(one)) for one in objects]


def _decode_object(message: Any) -> DetectedObject:
    position, size, offset = (
        tuple(v.tolist()) for v in (message.position, message.size, message.grasp_offset)
    )
    return DetectedObject(
        message.name, position, size, message.is_place, offset, message.grasp_angle, message.grasp_opening
    )


def _encode_dialogue(dialogue: Dialogue) -> msg.Dialogue:
    path, known = array("d", chain(*dialogue.path)), _encode_objects(dialogue.known)
    return msg.Dialogue(**vars(dialogue) | {"path": path, "known": known})


def _decode_dialogue(message: Any) -> Dialogue:
    path = tuple(zip(message.path[::3], message.path[1::3], message.path[2::3], strict=False))
    known = tuple(map(_decode_object, message.known))
    return Dialogue(message.prompt, tuple(message.options), message.object, message.place, path, known)


OBJECTS = Topic[DetectedObjects](
    "objects",
    msg.DetectedObjects,
    # Best effort hears every kind of publisher.
    QoSProfile(depth=1, reliability=ReliabilityPolicy.BEST_EFFORT),
    lambda seen: msg.DetectedObjects(header=header(seen.stamp), objects=_encode_objects(seen.objects)),
    lambda m: DetectedObjects(to_seconds(m.header.stamp), tuple(map(_decode_object, m.objects))),
)
DIALOGUE = Topic("dialogue", msg.Dialogue, LATCHED, _encode_dialogue, _decode_dialogue, stamped=False)
