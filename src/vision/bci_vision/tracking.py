"""Following parts along a belt.

All parts share the belt's velocity, so one that is unseen is carried along by those that are seen.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import linear_sum_assignment

from bci_vision.parts.part import Part
from bci_vision.pictures import Points
from bci_vision.settings import TrackerSettings

_MEMORY_S = 0.5
"""The time over which the belt's velocity is averaged."""
_DRIFT, _DRIFT_OF_GUESS = 0.05, 0.25
"""The share of its unseen travel by which a part may be off, once the belt is measured and before."""


@dataclass(frozen=True, eq=False)
class Track:
    id: int
    part: Part
    """Where it is at `stamp`. Once seen whole, it keeps that shape while it leaves the picture."""
    stamp: float
    velocity: Points
    seen: float
    """When it was last in a picture."""
    sightings: int = 1

    @property
    def visible(self) -> bool:
        return self.seen == self.stamp

    def center_at(self, time: float) -> Points:
        return self.part.center + self.velocity * (time - self.stamp)


class Tracker:
    """Identities count from 1 and are never used again."""

    def __init__(self, settings: TrackerSettings | None = None) -> None:
        self._settings = settings or TrackerSettings()
        self.velocity: Points = np.array(self._settings.velocity, float)
        self.tracks: list[Track] = []
        self._measured_s = 0.0
        self._last_id = 0
        self._sightings: dict[int, tuple[float, Points]] = {}

    def update(self, stamp: float, parts: Sequence[Part]) -> list[Track]:
        """Every remembered part at `stamp`, oldest first, given those in one picture."""
        known = [track for track in self.tracks if abs(stamp - track.seen) <= self._settings.forget_s]
        matches = self._match(known, parts, stamp)
        self._measure_belt(stamp, {known[row].id: parts[column] for row, column in matches.items()})
        pairs = [(known[row].part, parts[column]) for row, column in matches.items()]
        moves = [now.center - then.center for then, now in pairs if not (now.clipped or then.clipped)]
        self.tracks = [
            self._carried(track, stamp, parts[matches[row]] if row in matches else None, moves)
            for row, track in enumerate(known)
        ]
        for column, part in enumerate(parts):
            if column not in matches.values():
                self._last_id += 1
                self.tracks.append(Track(self._last_id, part, stamp, self.velocity, stamp))
                if not part.clipped:
                    self._sightings[self._last_id] = stamp, part.center
        self._sightings = {t.id: self._sightings[t.id] for t in self.tracks if t.id in self._sightings}
        return self.tracks

    def _match(self, tracks: list[Track], parts: Sequence[Part], stamp: float) -> dict[int, int]:
        if not (tracks and parts):
            return {}
        expected = np.array([track.center_at(stamp) for track in tracks])
        apart = np.abs(expected[:, None] - [part.center for part in parts])
        # The centre of what shows of a clipped part can be anywhere within the whole, but hardly outside.
        clipped = np.logical_or.outer([t.part.clipped for t in tracks], [part.clipped for part in parts])
        sizes = np.maximum(_half_sizes([track.part for track in tracks])[:, None], _half_sizes(parts))
        distance = np.linalg.norm(
            np.where(clipped[..., None], np.maximum(apart - sizes, apart / 10), apart), axis=2
        )
        unseen = np.array([[abs(stamp - track.seen)] for track in tracks]) * np.linalg.norm(self.velocity)
        drift = _DRIFT if self._measured_s else _DRIFT_OF_GUESS
        gate = self._settings.reach * np.where(clipped, 1 / 3, 1) + drift * unseen
        # Leaving a pair apart costs as much as the worst match, so no match is bought with two poor ones.
        rows, columns = linear_sum_assignment(np.minimum(distance / gate, 1))
        return {int(r): int(c) for r, c in zip(rows, columns, strict=True) if distance[r, c] < gate[r, c]}

    def _measure_belt(self, stamp: float, seen: dict[int, Part]) -> None:
        whole = {number: part.center for number, part in seen.items() if not part.clipped}
        moves = [
            (stamp - self._sightings[number][0], center - self._sightings[number][1])
            for number, center in whole.items()
            if number in self._sightings and stamp > self._sightings[number][0]
        ]
        self._sightings |= {number: (stamp, center) for number, center in whole.items()}
        if moves:
            span = min(seconds for seconds, _ in moves)
            velocity = np.median([move / seconds for seconds, move in moves], axis=0)
            self._measured_s = self._measured_s * math.exp(-span / _MEMORY_S) + span
            self.velocity = self.velocity + (velocity - self.velocity) * span / self._measured_s

    def _carried(self, track: Track, stamp: float, seen: Part | None, moves: list[Points]) -> Track:
        if seen is not None:
            track = replace(track, seen=stamp, sightings=track.sightings + 1)
        if seen is None or (seen.clipped and not track.part.clipped):
            travel = np.median(moves, axis=0) if moves else self.velocity * (stamp - track.stamp)
            seen = track.part.mapped(lambda points: points + travel)
        return replace(track, part=seen, stamp=stamp, velocity=self.velocity)


def _half_sizes(parts: Sequence[Part]) -> Points:
    return np.array([np.abs(part.outline - part.center).max(axis=0) for part in parts])
