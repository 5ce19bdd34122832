"""The legs by which an object is fetched and delivered: up, across, down, and the fingers."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import Enum, auto

import numpy as np

from bci_core.pick_and_place import DetectedObject
from robot_bridges.arm.line import Refusal
from robot_bridges.arm.settings import ArmBridgeSettings
from robot_bridges.arm.shapes import Load
from robot_bridges.joints import Vector

# Metres: under a load as it crosses, at least; under it as it is let go; beside it, for each opening finger.
_CLEAR, _DROP, _LOOSE = 0.02, 0.001, 0.01
_FINGERTIPS = 0.015


class Action(Enum):
    MOVE, LOOK, OPEN, GRASP, RELEASE = auto(), auto(), auto(), auto(), auto()


@dataclass(frozen=True, eq=False)
class Leg:
    action: Action
    position: Vector
    """Of the tool, when the leg is done."""
    yaw: float | None = None
    opening: float = 0.0


@dataclass(frozen=True, eq=False)
class Grip:
    """An object as it stood when it was taken, and the tool's pose then."""

    thing: DetectedObject
    position: Vector
    yaw: float

    @property
    def offset(self) -> Vector:
        """From the middle of the object's underside to the tool."""
        return np.asarray(self.position - self.thing.position)

    @property
    def load(self) -> Load:
        """The tool points down, so its y and z are opposite to those of its heading."""
        x, y, z = (0, 0, self.thing.size[2] / 2) - self.offset
        cos, sin = math.cos(self.yaw), math.sin(self.yaw)
        offset = 1000 * np.array([x * cos + y * sin, x * sin - y * cos, -z])
        size = 1000 * np.array(self.thing.size)
        return Load(size_mm=tuple(size.tolist()), offset_mm=tuple(offset.clip(-1000, 1000).tolist()))


@dataclass(frozen=True)
class Destination:
    spot: DetectedObject
    hold: bool = False
    approach: tuple[float, ...] = (0.0, 0.0, 0.0)
    seen: bool = False
    """Whether the detector gave it, so that it can be seen to move."""


def grip_of(thing: DetectedObject, heading: float, settings: ArmBridgeSettings) -> Grip:
    """The fingers are alike, so the tool need never be more than a quarter turn from `heading`."""
    if thing.grasp_opening <= 0 or 1000 * thing.size[0] >= settings.pick_and_place.stroke_mm:
        raise Refusal("the fingers find no grasp on it")
    height = max(thing.size[2] / 2, thing.size[2] - settings.pick_and_place.grasp_depth_mm / 1000)
    position = np.add(thing.position, (*thing.grasp_offset, height))
    floor = settings.workspace.low_m[2]
    if floor < thing.position[2] + thing.size[2]:
        position[2] = max(position[2], floor)
    return Grip(thing, position, heading + math.remainder(thing.grasp_angle - heading, math.pi))


def fetch(
    tool: Vector, grip: Grip, objects: Sequence[DetectedObject], settings: ArmBridgeSettings
) -> list[Leg]:
    """The look from above is the last chance to see that the object has moved."""
    height = _crossing([grip.thing, *objects], _FINGERTIPS, settings)
    above = np.array([*grip.position[:2], height])
    return [
        Leg(Action.MOVE, np.array([*tool[:2], max(tool[2], height)])),
        Leg(Action.MOVE, above, grip.yaw),
        Leg(Action.OPEN, above, opening=_share(grip.thing.grasp_opening, settings)),
        Leg(Action.LOOK, above),
        Leg(Action.MOVE, grip.position),
        Leg(Action.GRASP, grip.position),
    ]


def withdraw(grip: Grip, objects: Sequence[DetectedObject], settings: ArmBridgeSettings) -> list[Leg]:
    """After a grasp that missed."""
    _, above, opening, look, *_ = fetch(grip.position, grip, objects, settings)
    return [replace(opening, position=grip.position), above, look]


def deliver(
    tool: Vector, grip: Grip, to: Destination, objects: Sequence[DetectedObject], settings: ArmBridgeSettings
) -> list[Leg]:
    thing = grip.thing
    others = [other for other in objects if other.name != thing.name]
    height = _crossing(others, grip.offset[2], settings, ground=thing.position[2])
    goal = to.spot.position + grip.offset + (0, 0, -thing.size[2] if to.hold else _DROP)
    gate = goal + to.approach
    level = gate[2] if to.hold or any(to.approach) else gate[2] + thing.size[2] + _CLEAR
    above = np.array([*gate[:2], max(height, level)])
    legs = [
        Leg(Action.MOVE, np.array([*tool[:2], max(tool[2], above[2])])),
        Leg(Action.MOVE, above, grip.yaw),
        Leg(Action.LOOK, above),
        Leg(Action.MOVE, gate),
        Leg(Action.MOVE, goal),
    ]
    if to.hold:
        return legs
    away = np.array([*gate[:2], max(above[2], _crossing([thing], _FINGERTIPS, settings))])
    opening = _share(thing.size[0] + 2 * _LOOSE, settings)
    return [*legs, Leg(Action.RELEASE, goal, opening=opening), Leg(Action.MOVE, gate), Leg(Action.MOVE, away)]


def _crossing(
    objects: Sequence[DetectedObject], below: float, settings: ArmBridgeSettings, ground: float = -math.inf
) -> float:
    """The tool's height, when its fingers or its load reach `below` it."""
    touching = max([ground, *(one.position[2] + one.size[2] for one in objects)]) + below
    height = min(touching + settings.pick_and_place.hover_mm / 1000, settings.workspace.high_m[2])
    if height < touching + _CLEAR:
        raise Refusal("the workspace is too low to pass over what is on the table")
    return height


def _share(gap: float, settings: ArmBridgeSettings) -> float:
    return min(1000 * gap / settings.pick_and_place.stroke_mm, 1.0)
