"""The topics of the tasks in which a person chooses among workpieces by looking."""

from array import array
from dataclasses import asdict
from typing import Any

import numpy as np
from bci_interfaces import msg
from rclpy.qos import QoSProfile

from bci_core.nodes.topics import LATCHED, Topic, header, to_seconds
from bci_core.stimulus import Flicker, Stimulus
from bci_core.workpieces import Workpiece, Workpieces


def _encode_piece(piece: Workpiece) -> msg.Workpiece:
    return msg.Workpiece(**vars(piece) | {"path": array("d", piece.path.astype(float).tobytes())})


def _decode_piece(message: Any) -> Workpiece:
    points = len(message.path) // 2
    return Workpiece(
        message.name,
        np.array(message.path[: 2 * points]).reshape(points, 2),
        tuple(message.position),
        tuple(message.velocity),
        message.tracked,
        tuple(message.grasp_offset),
        message.grasp_angle,
        message.grasp_opening,
    )


def _decode_stimulus(message: Any) -> Stimulus:
    targets = (
        Flicker(t.id, t.name, t.text, t.place, t.frequency, t.duration, t.picture) for t in message.targets
    )
    return Stimulus(message.prompt, message.backdrop, tuple(targets))


WORKPIECES = Topic[Workpieces](
    "workpieces",
    msg.Workpieces,
    QoSProfile(depth=1),
    lambda w: msg.Workpieces(header=header(w.stamp), pieces=[_encode_piece(piece) for piece in w.pieces]),
    lambda m: Workpieces(to_seconds(m.header.stamp), tuple(map(_decode_piece, m.pieces))),
)
OFFER = Topic[tuple[str, ...]](
    "offer", msg.Offer, LATCHED, lambda names: msg.Offer(names=names), lambda m: tuple(m.names), stamped=False
)
STIMULUS = Topic[Stimulus](
    "stimulus",
    msg.Stimulus,
    # Not latched: a display that starts late must not flicker to an old message.
    QoSProfile(depth=1),
    lambda s: msg.Stimulus(
        prompt=s.prompt, backdrop=s.backdrop, targets=[msg.Flicker(**asdict(t)) for t in s.targets]
    ),
    _decode_stimulus,
    stamped=False,
)
