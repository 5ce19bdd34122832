"""The front camera registers each part and plans its grasp; the rear one tracks it (Li 2020, 3.1)."""

from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from itertools import count

import cv2
import numpy as np

from bci_core.workpieces import Workpiece, Workpieces
from bci_vision.calibration import TableCalibration
from bci_vision.grasp import Grasp, plan_grasp
from bci_vision.overlay import draw_parts
from bci_vision.parts import Part, find_parts
from bci_vision.pictures import Frame, Picture, Points
from bci_vision.settings import TrackerSettings
from bci_vision.tracking import Track, Tracker
from bci_vision.workpieces.settings import PartFinderSettings

_SIGHTINGS = 3
_NEIGHBOURLY_M = 0.04
_NEAR_M = 0.03
# The share by which a part's area may differ: between the cameras, and between the rear one's pictures.
_ALIKE, _UNHIDDEN = 0.3, 0.06
_MEMORY_S, _LEAST_WATCHED_S, _TRACKED_S = 3.0, 0.9, 2.0
_PHOTO_PX = 300


@dataclass
class _Entry:
    name: str
    area: float
    grasp: Grasp | None
    sightings: deque[tuple[float, Points]] = field(default_factory=deque)
    """The rear camera's latest, of the whole part."""
    entered: bool = False


class PartFinder:
    """Behind the front camera nothing is registered, so the arm cannot pass for a part."""

    def __init__(
        self,
        settings: PartFinderSettings,
        front: TableCalibration,
        rear: TableCalibration,
        show: Callable[[Frame], None],
    ) -> None:
        self._settings, self._front, self._rear, self._show = settings, front, rear, show
        self._tracker = Tracker(TrackerSettings(forget_s=settings.unseen_s))
        self._numbers = count(1)
        self._entries: dict[int, _Entry] = {}
        self._front_stamp: float | None = None

    def see_front(self, frame: Frame) -> None:
        tracks = self._tracker.update(frame.stamp, self._parts(frame, self._front))
        self._front_stamp = frame.stamp
        for track in tracks:
            if not track.visible or track.part.clipped or track.sightings < _SIGHTINGS:
                continue
            near = [other.part for other in tracks if other is not track and _near(track.part, other.part)]
            if track.id not in self._entries:
                name = f"part_{next(self._numbers)}"
                self._entries[track.id] = _Entry(name, _area(track.part), self._grasp(track.part, near))
                self._show(Frame(frame.stamp, _photo(frame.picture, track.part, self._front), name))
            elif near:
                self._entries[track.id].grasp = self._grasp(track.part, near)

    def see_rear(self, frame: Frame) -> Workpieces | None:
        """Stamped as the older of the two cameras' pictures, so that either one's silence shows."""
        found = [part for part in self._parts(frame, self._rear) if self._expected(part, frame.stamp)]
        tracks = [track for track in self._tracker.update(frame.stamp, found) if track.id in self._entries]
        kept = {}
        for track in tracks:
            entry, pixel = self._entries[track.id], self._rear.to_pixels(track.part.center)
            in_view = bool(((pixel >= 0) & (pixel < self._rear.size_px)).all())
            if track.visible and any(part is track.part for part in found):
                _note(entry, track)
            if in_view or not entry.entered:
                kept[track.id] = entry
            entry.entered |= in_view
        self._entries = kept
        if self._front_stamp is None:
            return None
        stamp = min(frame.stamp, self._front_stamp)
        return Workpieces(stamp, tuple(_piece(kept[t.id], t, stamp) for t in tracks if t.id in kept))

    def overlay(self, picture: Picture, rear: bool) -> Picture:
        pixels = (self._rear if rear else self._front).to_pixels
        shown = [
            (track.part, self._entries[track.id])
            for track in self._tracker.tracks
            if track.id in self._entries and self._entries[track.id].entered == rear
            if ((pixels(track.part.center) >= 0) & (pixels(track.part.center) < picture.shape[1::-1])).all()
        ]
        grasps = [entry.grasp and _moved(entry.grasp, part).mapped(pixels) for part, entry in shown]
        parts = [part.mapped(pixels) for part, _ in shown]
        return draw_parts(picture, parts, grasps, [entry.name for _, entry in shown])

    def _parts(self, frame: Frame, calibration: TableCalibration) -> list[Part]:
        calibration.check(frame.picture)
        return [
            part.mapped(calibration.to_table) for part in find_parts(frame.picture, self._settings.method)
        ]

    def _grasp(self, part: Part, neighbours: list[Part]) -> Grasp | None:
        return plan_grasp(part, neighbours, mm_per_unit=1000, gripper=self._settings.gripper)

    def _expected(self, part: Part, stamp: float) -> bool:
        """Whether it is all of a registered part. The centre of one that the gripper half hides is wrong."""
        return not part.clipped and any(
            np.linalg.norm(track.center_at(stamp) - part.center) < _NEAR_M
            and abs(_area(part) / entry.area - 1) < (_UNHIDDEN if entry.sightings else _ALIKE)
            for track in self._tracker.tracks
            if (entry := self._entries.get(track.id))
        )


def _note(entry: _Entry, track: Track) -> None:
    if not entry.sightings:
        entry.area = _area(track.part)
    entry.sightings.append((track.stamp, track.part.center))
    while not 0 <= track.stamp - entry.sightings[0][0] <= _MEMORY_S:
        entry.sightings.popleft()


def _piece(entry: _Entry, track: Track, stamp: float) -> Workpiece:
    """By medians over the rear camera's sightings, since the gripper comes down on a prediction."""
    position, velocity, tracked = track.center_at(stamp), track.velocity, False
    if entry.sightings and entry.sightings[-1][0] - entry.sightings[0][0] >= _LEAST_WATCHED_S:
        times, centres = (np.array(column) for column in zip(*entry.sightings, strict=True))
        half = len(times) // 2
        spans = np.maximum(times[-half:] - times[:half], 1e-3)
        velocity = np.median((centres[-half:] - centres[:half]) / spans[:, None], axis=0)
        position = np.median(centres[-half:] + np.outer(stamp - times[-half:], velocity), axis=0)
        tracked = bool(stamp - times[-1] <= _TRACKED_S)
    piece = Workpiece(
        entry.name, position=tuple(position.tolist()), velocity=tuple(velocity.tolist()), tracked=tracked
    )
    if grasp := entry.grasp:
        offset = tuple(grasp.offset.tolist())
        return replace(piece, grasp_offset=offset, grasp_angle=grasp.angle, grasp_opening=grasp.opening)
    return piece


def _moved(grasp: Grasp, part: Part) -> Grasp:
    shift = part.center + grasp.offset - grasp.center
    return grasp.mapped(lambda points: points + shift)


def _near(part: Part, other: Part) -> bool:
    return bool(np.linalg.norm(part.center - other.center) < part.radius + other.radius + _NEIGHBOURLY_M)


def _area(part: Part) -> float:
    return max(float(cv2.contourArea(1000 * (part.outline - part.center).astype(np.float32))), 1e-6)


def _photo(picture: Picture, part: Part, calibration: TableCalibration) -> Picture:
    shown = part.mapped(calibration.to_pixels)
    side = int(2.4 * shown.radius) + 1
    square = cv2.getRectSubPix(picture, (side, side), tuple(shown.center.tolist()))
    return cv2.resize(square, (_PHOTO_PX, _PHOTO_PX), interpolation=cv2.INTER_LINEAR)
