"""How far along a path the whole arm keeps clear of the keep-out shapes."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import NamedTuple

import numpy as np

from robot_bridges.arm.bodies import LOAD, Bodies, Body, solid_of
from robot_bridges.arm.kinematics import Chain
from robot_bridges.arm.line import Refusal
from robot_bridges.arm.settings import Arm
from robot_bridges.arm.shapes import Load, Zone
from robot_bridges.joints import Vector
from robot_bridges.pip_pinocchio import coal, pin

# All in metres. No point moves farther than _STRIDE between two looks, unless it has the room for it.
_STRIDE = 0.002
# A load may sink so far into its support, or rounding would keep it from being set down.
_SEATED = 0.0005
# Between two knots a straight move sags, which must not end one that runs along a margin.
_SAG, _ROUNDING = 1e-4, 2e-6
_HALVINGS = 10
# A point's arc between two knots, over its chord.
_ARC = 1.05


class Obstacle(NamedTuple):
    knot: float
    """The path is clear up to here, which may be between two knots."""

    reason: str


class Clearance:
    """A part that starts inside a margin, as after being moved by hand, may move but get no nearer."""

    def __init__(self, chain: Chain, arm: Arm, keep_out: Mapping[str, Zone]) -> None:
        self._zones = {name: zone for name, zone in keep_out.items() if zone.enabled}
        self._bodies = Bodies(chain, arm) if self._zones else None
        self.guessed = self._bodies.guessed if self._bodies else []
        """The links whose shape is not described, or not found."""
        self._solids = {
            name: (
                solid_of(zone),
                pin.SE3(pin.rpy.rotate("z", np.radians(zone.yaw_deg)), np.array(zone.position_m)),
            )
            for name, zone in self._zones.items()
        }
        self._places = np.array([zone.position_m for zone in self._zones.values()])
        self._turns = np.array([pose.rotation for _, pose in self._solids.values()])
        self._halves = np.array([zone.extent_m for zone in self._zones.values()]) / 2
        self._margins = np.array([zone.margin_mm for zone in self._zones.values()]) / 1000
        self._loaded: tuple[Load | None, list[Body]] = None, []
        self._request, self._result = coal.DistanceRequest(), coal.DistanceResult()
        self._request.gjk_tolerance = self._request.epa_tolerance = _ROUNDING / 20

    def intrusion(self, joints: Vector, load: Load | None = None) -> str:
        """Which part is inside which shape's margin, or ""."""
        for body in self._parts(load):
            for name in self._zones:
                if self._gap(body, name, joints[None], 0) < self._margin(body, name) - _SAG:
                    return f"{body.name} is too near {name}"
        return ""

    def obstacle(self, path: Vector, load: Load | None = None) -> Obstacle | None:
        """The first on the straight pieces between the joints of `path` (knots, joints)."""
        if self._bodies is None or not (parts := self._parts(load)):
            return None
        centres, radii, travel = self._sweep(self._bodies, parts, path)
        # Most pairs are settled by a ball round the part and a box round the shape.
        outside = np.abs((centres[:, None] - self._places[:, None]) @ self._turns) - self._halves[:, None]
        longest = np.diff(travel, axis=0).max(axis=0, initial=0)
        least = np.linalg.norm(np.maximum(outside, 0), axis=3).min(axis=0) - radii - longest / 2
        first, names = None, list(self._zones)
        for zone, index in np.argwhere(least < self._margins[:, None]):
            body, name = parts[index], names[zone]
            gap = partial(self._gap, body, name, path)
            knot = _clear_until(gap, travel[:, index], self._margin(body, name))
            if knot is not None and (first is None or knot < first.knot):
                first = Obstacle(knot, f"{body.name} would come too near {name}")
        return first

    def require(self, path: Vector, load: Load | None = None) -> None:
        """Raises Refusal unless all of `path` is clear."""
        if obstacle := self.obstacle(path, load):
            raise Refusal(obstacle.reason)

    def _parts(self, load: Load | None) -> list[Body]:
        if self._bodies is None:
            return []
        if load is not self._loaded[0]:
            self._loaded = load, [self._bodies.of_load(load)] if load else []
        return self._bodies.of_arm + self._loaded[1]

    def _margin(self, body: Body, name: str) -> float:
        zone = self._zones[name]
        return -_SEATED if zone.support and body.name == LOAD else zone.margin_mm / 1000

    @staticmethod
    def _sweep(bodies: Bodies, parts: list[Body], path: Vector) -> tuple[Vector, Vector, Vector]:
        """The parts' balls at each knot, and the most that any point of each has moved by then."""
        frames = np.array(
            [[frame.homogeneous for frame in bodies.frames(joints).tolist()] for joints in path]
        )
        frames, radii = (
            frames[:, [body.joint for body in parts], :3],
            np.array([body.radius for body in parts]),
        )
        centres = np.einsum("kpij,pj->kpi", frames[..., :3], [body.centre for body in parts]) + frames[..., 3]
        turns = np.linalg.norm(np.diff(frames[..., :3], axis=0), axis=(2, 3)) / np.sqrt(2)
        moves = np.linalg.norm(np.diff(centres, axis=0), axis=2) + turns * radii
        return centres, radii, np.vstack([np.zeros(len(parts)), np.cumsum(_ARC * moves + 1e-12, axis=0)])

    def _gap(self, body: Body, name: str, path: Vector, knot: float) -> float:
        """Negative where they overlap."""
        assert self._bodies
        pose = self._bodies.frames(between_knots(path, knot))[body.joint] * body.placement
        self._result.clear()
        return float(coal.distance(body.solid, pose, *self._solids[name], self._request, self._result))


def between_knots(values: Vector, knot: float) -> Vector:
    before = int(knot)
    return values[before] + (knot - before) * (values[min(before + 1, len(values) - 1)] - values[before])


def _clear_until(gap_at: Callable[[float], float], travel: Vector, margin: float) -> float | None:
    """Conservative advancement: a part that is so far from the margin cannot reach it by moving less."""
    gap, knots = gap_at(0.0), np.arange(len(travel))
    least = min(margin, gap) - _ROUNDING
    # The end gets no allowance for sag, or step after step could creep through the margin.
    on_the_way = max(least - _SAG, min(least, 0.0)) if margin > 0 else least - _SAG
    good = moved = 0.0
    while moved + gap - least < travel[-1]:
        moved = min(moved + max(gap - least, _STRIDE), travel[-1])
        gap, last = gap_at(knot := float(np.interp(moved, travel, knots))), moved == travel[-1]
        if gap >= least:
            good = knot
        elif last or gap < on_the_way:
            for _ in range(_HALVINGS):
                middle = (good + knot) / 2
                good, knot = (middle, knot) if gap_at(middle) >= least else (good, middle)
            return good
    return None
