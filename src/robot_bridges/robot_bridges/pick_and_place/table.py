"""What the skill knows to be on the table: what the detector sees, and what the arm is hiding from it."""

import math
from collections.abc import Callable, Container
from dataclasses import dataclass

import numpy as np

from bci_core.moment import Moment
from bci_core.pick_and_place import DetectedObject, DetectedObjects
from bci_core.steps import whole
from robot_bridges.joints import Vector
from robot_bridges.pick_and_place.settings import PickAndPlaceSettings, misnamed

_MOST = 50
_LARGEST_M = 5.0
_AHEAD_S = 0.5
_GONE_S = 1.5
# Metres. The arm hides the same from within the one distance, and something else from beyond the other.
_UNMOVED, _ELSEWHERE = 0.002, 0.2
_OBLONG, _TURNED = 1.25, math.radians(15)


@dataclass
class _Entry:
    thing: DetectedObject
    seen: float
    seen_from: Vector | None = None
    """Where the tool stood then."""
    missed_from: Vector | None = None


class Table:
    """An unseen thing is forgotten once the arm cannot be what hides it."""

    def __init__(
        self, settings: PickAndPlaceSettings, taken: Container[str], warn: Callable[[str], None]
    ) -> None:
        self._settings, self._taken, self._warn = settings, taken, warn
        self._entries: dict[str, _Entry] = {}
        self._heard = self._changed = float("-inf")
        self._said: set[str] = set()
        self.stamp = float("-inf")
        """Of the newest picture."""

    def __contains__(self, name: str) -> bool:
        return name in self._entries

    def __getitem__(self, name: str) -> DetectedObject:
        return self._entries[name].thing

    @property
    def things(self) -> tuple[DetectedObject, ...]:
        return tuple(entry.thing for entry in self._entries.values())

    @property
    def objects(self) -> list[DetectedObject]:
        return [thing for thing in self.things if not thing.is_place]

    def blind(self, now: Moment) -> bool:
        return now.steady - self._heard > self._settings.timeout_s

    def see(self, seen: DetectedObjects, now: Moment, tool: Vector | None, held: str) -> None:
        """`tool` is where the arm stands idle, if it does. What is `held` is not on the table."""
        if not -_AHEAD_S <= now.ros - seen.stamp <= self._settings.timeout_s:
            self._say("the detector's stamps are far from now, so its objects are not used; check its clock")
            return
        self._heard = now.steady
        if 0 < self._changed - seen.stamp <= self._settings.timeout_s:
            return
        self.stamp, names = seen.stamp, [thing.name for thing in seen.objects]
        for thing in seen.objects:
            if flaw := self._flaw(thing, names):
                self._say(f"a detected object is left out: {flaw}")
            elif thing.name != held:
                self._entries[thing.name] = _Entry(thing, seen.stamp, tool)
        if tool is not None:
            self._entries = {name: e for name, e in self._entries.items() if self._may_be_there(e, tool)}

    def _flaw(self, thing: DetectedObject, names: list[str]) -> str:
        numbers = [*thing.position, *thing.size, *thing.grasp_offset, thing.grasp_opening]
        if problem := misnamed(thing.name):
            return problem
        if whole(thing.name) in self._taken or names.count(thing.name) > 1:
            return f'"{thing.name}" names something else too'
        if not (np.abs(numbers).max() < _LARGEST_M and math.isfinite(thing.grasp_angle)):
            return f"the numbers of {thing.name} must be finite, and in metres"
        if min(thing.size[: 2 if thing.is_place else 3]) < 0.001:
            return f"{thing.name} has no size"
        return (
            f"more than {_MOST} are known" if thing.name not in self and len(self._entries) >= _MOST else ""
        )

    def _may_be_there(self, entry: _Entry, tool: Vector) -> bool:
        if self.stamp - entry.seen < _GONE_S:
            return True
        if entry.seen_from is not None and math.dist(entry.seen_from, tool) < _UNMOVED:
            return False
        entry.missed_from = tool if entry.missed_from is None else entry.missed_from
        return math.dist(entry.missed_from, tool) < _ELSEWHERE

    def _say(self, text: str) -> None:
        if text not in self._said and len(self._said) < _MOST:
            self._said.add(text)
            self._warn(text)

    def put(self, thing: DetectedObject, now: Moment) -> None:
        """The arm has set it down. A picture from before would show it in the air."""
        self._entries[thing.name], self._changed = _Entry(thing, now.ros), now.ros

    def forget(self, name: str, now: Moment) -> None:
        """The fingers have closed where it stood."""
        self._entries.pop(name, None)
        self._changed = now.ros

    def has_moved(self, then: DetectedObject) -> bool:
        """A square's turn does not count: its grasp is ambiguous, and the closing fingers turn it back."""
        if then.name not in self:
            return True
        now = self[then.name]
        turn = abs(math.remainder(now.grasp_angle - then.grasp_angle, math.pi))
        turned = turn > _TURNED and max(then.size[:2]) > _OBLONG * min(then.size[:2]) and not then.is_place
        return turned or 1000 * math.dist(now.position, then.position) > self._settings.moved_mm

    def in_the_way(self, spot: DetectedObject, thing: DetectedObject) -> DetectedObject | None:
        """Another object that stands where `thing` would, on `spot`."""
        for other in self.objects:
            reach = (math.hypot(*other.size[:2]) + math.hypot(*thing.size[:2])) / 2
            level = -thing.size[2] < spot.position[2] - other.position[2] < other.size[2] - 0.002
            if (
                other.name != thing.name
                and level
                and math.dist(other.position[:2], spot.position[:2]) < reach
            ):
                return other
        return None
