"""Drawing what was found on a copy of the picture. Beads, parts and grasps are given in pixels."""

from collections.abc import Collection, Sequence

import cv2
import numpy as np

from bci_core.pick_and_place import Dialogue
from bci_vision.beads import Bead
from bci_vision.calibration import TableCalibration
from bci_vision.grasp import Grasp
from bci_vision.parts import Part
from bci_vision.pictures import Picture, Points, as_rgb

_Colour = tuple[int, int, int]
# Okabe and Ito's colours, which colour-blind people tell apart.
_COLOURS = ((86, 180, 233), (230, 159, 0), (0, 158, 115), (204, 121, 167), (0, 114, 178), (213, 94, 0))
_MARKED, _BLACK, _WHITE = (240, 228, 66), (0, 0, 0), (255, 255, 255)
_FRACTION_BITS = 4
_LARGE = 1.7
"""For names that the person chooses by, on a page that shows the picture at half its size."""


def draw_beads(picture: Picture, beads: Sequence[Bead], marked: Collection[int] = ()) -> Picture:
    """Numbered from 1 at their starts. Those whose index is in `marked` are filled to their width."""
    canvas = as_rgb(picture).copy()
    for index, bead in enumerate(beads):
        if index in marked:
            _line(canvas, bead.points, _MARKED, False, max(round(bead.width), 3 * _pen(canvas)))
        else:
            _line(canvas, bead.points, _COLOURS[index % len(_COLOURS)], False, 2 * _pen(canvas))
    for index, bead in enumerate(beads):
        _label(canvas, str(index + 1), bead.points[0])
    return canvas


def draw_parts(
    picture: Picture,
    parts: Sequence[Part],
    grasps: Sequence[Grasp | None] = (),
    labels: Sequence[str] = (),
    marked: Collection[int] = (),
) -> Picture:
    """Outlines, centres and fingers. Labels default to numbers from 1; indices in `marked` get a box."""
    canvas = as_rgb(picture).copy()
    pen = _pen(canvas)
    for index, part in enumerate(parts):
        colour = _COLOURS[index % len(_COLOURS)]
        for rim in (part.outline, *part.holes):
            _line(canvas, rim, colour, True, pen)
        for arm in np.eye(2) * 3 * pen:
            _line(canvas, np.array([part.center - arm, part.center + arm]), colour, False, pen)
        if index < len(grasps) and (grasp := grasps[index]):
            for footprint in grasp.footprints:
                _line(canvas, footprint, colour, True, pen)
        if index in marked:
            square = np.array([(1, 1), (1, -1), (-1, -1), (-1, 1)]) * (part.radius + 2 * pen)
            _line(canvas, part.center + square, _MARKED, True, 2 * pen)
    for index, part in enumerate(parts):
        _label(canvas, labels[index] if labels else str(index + 1), part.outline.min(axis=0))
    return canvas


def draw_dialogue(picture: Picture, table: TableCalibration, dialogue: Dialogue, highlighted: str) -> Picture:
    """Every name, a ring round what is chosen or `highlighted`, and an arrow from the object to its place."""
    canvas = as_rgb(picture).copy()
    pen, turn = _pen(canvas), np.linspace(0, 2 * np.pi, 40)
    circle = np.column_stack([np.cos(turn), np.sin(turn)])
    centres = {one.name: table.to_pixels(one.position[:2]) for one in dialogue.known}
    if dialogue.object in centres and dialogue.place in centres:
        ends = (np.rint(centres[name]).astype(int).tolist() for name in (dialogue.object, dialogue.place))
        cv2.arrowedLine(canvas, *ends, _MARKED, 3 * pen, cv2.LINE_AA)
    for one in dialogue.known:
        ring = table.to_pixels(one.position[:2] + circle * (max(one.size[:2]) / 2 + 0.015))
        if one.name in (dialogue.object, dialogue.place, highlighted):
            _line(canvas, ring, _MARKED, True, 3 * pen)
        # A place is named below and an object above, so that both can be read when one is on the other.
        y = ring[:, 1].max() + 16 * pen if one.is_place else ring[:, 1].min() - 4 * pen
        _label(canvas, one.name, np.array([ring[:, 0].max(), y]), _LARGE)
    return canvas


def _pen(canvas: Picture) -> int:
    return max(1, round(max(canvas.shape) / 600))


def _line(canvas: Picture, points: Points, colour: _Colour, closed: bool, width: int) -> None:
    fixed = np.rint(points * 2**_FRACTION_BITS).astype(np.int32)
    cv2.polylines(canvas, [fixed], closed, colour, width, cv2.LINE_AA, _FRACTION_BITS)


def _label(canvas: Picture, text: str, at: Points, size: float = 1.0) -> None:
    pen = _pen(canvas)
    font = (cv2.FONT_HERSHEY_SIMPLEX, 0.45 * pen * size)
    (width, height), _ = cv2.getTextSize(text, *font, pen)
    x = int(np.clip(at[0] - width, 0, canvas.shape[1] - width))
    y = int(np.clip(at[1] - 2 * pen, height, canvas.shape[0] - 1))
    cv2.rectangle(canvas, (x - pen, y - height), (x + width + pen, y + 2 * pen), _BLACK, cv2.FILLED)
    cv2.putText(canvas, text, (x, y), *font, _WHITE, pen, cv2.LINE_AA)
