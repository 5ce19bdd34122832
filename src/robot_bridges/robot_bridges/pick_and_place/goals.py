"""What can be taken and where it can go, likeliest first."""

import math

import numpy as np

from bci_core.pick_and_place import PUT_BACK, DetectedObject
from robot_bridges.arm.settings import ArmBridgeSettings
from robot_bridges.joints import Vector
from robot_bridges.pick_and_place.route import Destination
from robot_bridges.pick_and_place.table import Table

_NAMED_SIZE = (0.05, 0.05, 0.0)
_SAME_M = 0.02


def named_places(settings: ArmBridgeSettings) -> dict[str, Destination]:
    return {
        name: Destination(
            DetectedObject(name, place.position_m, _NAMED_SIZE, is_place=True),
            place.hold,
            tuple(np.divide(place.approach_mm, 1000)),
        )
        for name, place in settings.pick_and_place.places.items()
    }


def objects_on_offer(table: Table, tool: Vector, settings: ArmBridgeSettings) -> list[str]:
    """The nearest that is not on a place yet. What cannot be taken is offered last, to say why."""
    spots = [one for one in table.things if one.is_place] + [
        to.spot for to in named_places(settings).values()
    ]

    def rank(thing: DetectedObject) -> tuple[bool, bool, float]:
        within = settings.workspace.holds((*thing.position[:2], settings.workspace.high_m[2]))
        placed = any(math.dist(thing.position, spot.position) < max(spot.size) / 2 for spot in spots)
        return not (within and thing.grasp_opening > 0), placed, math.dist(thing.position[:2], tool[:2])

    return [thing.name for thing in sorted(table.objects, key=rank)]


def places_on_offer(
    table: Table,
    thing: DetectedObject,
    origin: DetectedObject | None,
    held: bool,
    settings: ArmBridgeSettings,
) -> dict[str, Destination]:
    """The free ones: the task's own in order, those seen by distance, and where the object came from."""
    spots = sorted((one for one in table.things if one.is_place), key=lambda one: _apart(one, thing))
    places = named_places(settings) | {spot.name: Destination(spot, seen=True) for spot in spots}
    if origin:
        places[PUT_BACK] = Destination(origin)
    return {
        name: to
        for name, to in places.items()
        if to.hold
        or not (table.in_the_way(to.spot, thing) or (not held and _apart(to.spot, thing) < _SAME_M))
    }


def _apart(one: DetectedObject, other: DetectedObject) -> float:
    return math.dist(one.position, other.position)
