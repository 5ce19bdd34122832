"""One fixed camera's pictures to named objects with their grasps, and to numbered places."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count

import cv2
import numpy as np

from bci_core.pick_and_place import DetectedObject, DetectedObjects
from bci_vision.calibration import TableCalibration
from bci_vision.grasp import plan_grasp
from bci_vision.objects.outlines import NO_COLOUR, footprint, outlines
from bci_vision.objects.settings import ObjectFinderSettings
from bci_vision.parts import Part
from bci_vision.pictures import Frame, Picture, Points, shrunk

_ALIKE = 0.15
"""The share by which a length may differ from its kind's. What differs more is taken to be partly hidden."""
_ROUND = 0.85
"""The share of its enclosing circle that a mat fills. A square fills 0.64."""
_GLANCE_PX, _CHANGED = 160, 20
_RESTLESS_S = 1.0
"""A picture that keeps changing is analysed this often."""


@dataclass(frozen=True, eq=False)
class _Sighting:
    noun: str
    part: Part
    height: float = 0.0


class ObjectFinder:
    """A picture is analysed when it has changed and come to rest, which spares the processor."""

    def __init__(self, settings: ObjectFinderSettings, calibration: TableCalibration) -> None:
        settings.check()
        assert settings.camera_m
        self._settings, self._calibration = settings, calibration
        self._lens = np.subtract(settings.camera_m, (0, 0, settings.table_m))
        self._last: Picture | None = None
        self._analysed: Picture | None = None
        self._answered = float("-inf")
        self._objects: tuple[DetectedObject, ...] = ()
        self._whereabouts: dict[str, dict[str, Points]] = {}

    def see(self, frame: Frame) -> DetectedObjects | None:
        """None while the picture is changing."""
        self._calibration.check(frame.picture)
        before, glance = self._last, shrunk(frame.picture, _GLANCE_PX)
        self._last = glance
        if _differs(glance, self._analysed):
            if _differs(glance, before) and 0 <= frame.stamp - self._answered < _RESTLESS_S:
                return None
            self._analysed, self._objects = glance, self._analyse(frame.picture)
        self._answered = frame.stamp
        return DetectedObjects(frame.stamp, self._objects)

    def _analyse(self, picture: Picture) -> tuple[DetectedObject, ...]:
        sightings = sorted(self._sightings(picture), key=lambda one: one.part.center[0])
        solids = [one.part for one in sightings if one.height]
        return tuple(self._described(name, one, solids) for name, one in self._named(sightings).items())

    def _sightings(self, picture: Picture) -> Iterator[_Sighting]:
        settings = self._settings
        for colour, pixels in outlines(picture, settings.least_saturation):
            silhouette = self._calibration.to_table(pixels)
            if colour == NO_COLOUR:
                hull = cv2.convexHull(1000 * silhouette.astype(np.float32))
                middle, radius = cv2.minEnclosingCircle(hull)
                is_round = cv2.contourArea(hull) > _ROUND * np.pi * radius**2
                if is_round and abs(2 * radius - settings.mat_mm) < _ALIKE * settings.mat_mm:
                    yield _Sighting("place", Part(np.divide(middle, 1000), hull[:, 0] / 1000))
                continue
            for noun, kind in settings.kinds.items():
                base = footprint(silhouette, height := kind.size_mm[2] / 1000, self._lens)
                if len(base) < 3:
                    continue
                middle, sides, _ = cv2.minAreaRect(1000 * base.astype(np.float32))
                if np.abs(np.sort(sides) / np.sort(kind.size_mm[:2]) - 1).max() < _ALIKE:
                    yield _Sighting(f"{colour} {noun}", Part(np.divide(middle, 1000), base), height)
                    break

    def _named(self, sightings: list[_Sighting]) -> dict[str, _Sighting]:
        """Of things alike, each takes the name that was last nearest to it. New ones count along x."""
        named: dict[str, _Sighting] = {}
        for noun in dict.fromkeys(one.noun for one in sightings):
            known = self._whereabouts.setdefault(noun, {})
            alike = [one for one in sightings if one.noun == noun]
            pairs = [
                (np.linalg.norm(at - one.part.center), name, one)
                for name, at in known.items()
                for one in alike
            ]
            for _, name, one in sorted(pairs, key=lambda pair: pair[0]):
                if name not in named and one in alike:
                    named[name] = one
                    alike.remove(one)
            numbers = count(len(known) + 1)
            for one, number in zip(alike, numbers, strict=False):
                named[noun if one.height and number == 1 else f"{noun} {number}"] = one
            known |= {name: one.part.center for name, one in named.items() if one.noun == noun}
        return named

    def _described(self, name: str, one: _Sighting, solids: list[Part]) -> DetectedObject:
        x, y = one.part.center.tolist()
        grasp = None
        if one.height:
            grasp = plan_grasp(one.part, solids, mm_per_unit=1000, gripper=self._settings.gripper)
        angle = grasp.angle if grasp else 0.0
        axes = np.array([[np.cos(angle), -np.sin(angle)], [np.sin(angle), np.cos(angle)]])
        length, width = np.ptp(one.part.outline @ axes, axis=0).tolist()
        offset, opening = (tuple(grasp.offset.tolist()), grasp.opening) if grasp else ((0.0, 0.0), 0.0)
        position, size = (x, y, self._settings.table_m), (length, width, one.height)
        return DetectedObject(name, position, size, not one.height, offset, angle, opening)


def _differs(glance: Picture, other: Picture | None) -> bool:
    return other is None or other.shape != glance.shape or bool(cv2.absdiff(glance, other).max() > _CHANGED)
