"""The last check on every trajectory and position that goes to an arm, stops and yields included."""

from collections import deque
from collections.abc import Callable
from functools import lru_cache
from itertools import pairwise
from operator import sub
from typing import NamedTuple

import numpy as np

from bci_core.moment import Moment
from robot_bridges.arm.feedback import Feedback
from robot_bridges.arm.stillness import STILL
from robot_bridges.joints import Vector, farthest, nearest_on
from robot_bridges.permit import Permit

LAG_RAD = 0.15
"""How far any joint may be from its recent commands. The folded youBot is 0.11 from the nearest it takes."""

# Radians: from the last command, and from the arm at rest.
_JOINED, _AT_REST = 0.002, 0.005
# Room for rounding, and for the curve between two points.
_SPEED_MARGIN = 1.1
# For so long the last command is taken to be where the controller is, and a motion may be wound up.
_REMEMBERED_S, _WINDING_UP_S = 5.0, 2.0
# No joint moves the tool farther than this a radian, so near enough joints need no kinematics.
_LONGEST_ARM_M = 5.0


class Bounds(NamedTuple):
    joint_speeds: Vector
    tool_speed: float
    lag_m: float
    lag_s: float
    """The tool may be `lag_m` from where it was commanded to be up to `lag_s` ago."""


class _Shape(NamedTuple):
    """What follows from a path alone, and so can be worked out ahead."""

    extent: Vector
    """Each joint's lowest and highest position."""
    in_range: bool
    least_seconds: list[float]
    travel: float


class Gate:
    """It judges only what is about to be sent, by the trusted joints and by what it has let through.

    With a permit a path may lead anywhere within the limits. Without one, it may only wind up the motion that
    was permitted, on ground that this has covered.
    """

    def __init__(
        self,
        lower: Vector,
        upper: Vector,
        tool: Callable[[Vector], Vector],
        feedback: Feedback,
        permit: Permit,
    ) -> None:
        """`tool` gives the tool's positions (points, 3) for joints (points, joints)."""
        self._lower, self._upper, self._tool = lower, upper, tool
        self._feedback, self._permit = feedback, permit
        self._times: Vector = np.array([-np.inf])
        self._path: Vector = np.zeros((1, len(lower)))
        self._origin: Vector = self._path[0]
        self._covered: Vector = self._path
        """Each joint's lowest and highest position in the permitted motion."""
        self._trail: deque[Vector] = deque(maxlen=500)
        self._permitted_at = float("-inf")
        self._shapes = lru_cache(32)(self._measure)

    def foresee(self, path: Vector, bounds: Bounds) -> _Shape | None:
        """Makes a later `objection` to the same path quick. None for one that is not finite."""
        speeds = np.asarray(bounds.joint_speeds, float).tobytes()
        return self._shapes(np.asarray(path, float).tobytes(), speeds, bounds.tool_speed)

    def _measure(self, points: bytes, joint_speeds: bytes, tool_speed: float) -> _Shape | None:
        path = np.frombuffer(points).reshape(-1, len(self._lower))
        if not np.isfinite(path).all():
            return None
        extent, bounds = _extent(path), Bounds(np.frombuffer(joint_speeds), tool_speed, 0, 0)
        return _Shape(
            extent,
            _within(extent, np.array([self._lower, self._upper]), 0),
            _least_seconds(path, self._tool(path), bounds).tolist(),
            float(np.abs(path[-1] - path[0]).max()),
        )

    def objection(self, times: Vector, path: Vector, bounds: Bounds, now: Moment) -> str:
        """Why `path` (points, joints) must not be sent, or "", in which case it counts as sent.

        `times` are on any one clock that runs as the controller's trajectories do.
        """
        steps_s = [later - earlier for earlier, later in pairwise(times.tolist())]
        if not (steps_s and all(one > 0 for one in steps_s) and (shape := self.foresee(path, bounds))):
            return "is malformed"
        permitted = self._permitted(now)
        joined = (
            times[0] < self._times[-1] + _REMEMBERED_S
            and farthest(path[0], self._commanded(times[0])) <= _JOINED
        )
        if not (permitted or self._winds_up(times, path, now)):
            return "has no permit"
        if not (joined or (permitted and self._from_rest(times[0], path[0]))):
            return "begins neither where the last one leads nor where the arm stands"
        origin = self._origin if joined else path[0]
        if objection := self._beyond_limits(steps_s, shape, origin):
            return objection
        # To hold back a stop that only cuts the running trajectory short would lengthen the motion.
        shortens = not permitted and times[0] < self._times[-1] and _within(path, self._path, _JOINED)
        if not (shortens or self._near(path[:1] if permitted else path, bounds, now)):
            return "is far from where the arm is"
        if not joined:
            self._trail.clear()
        self._trail.append(path[0])
        if permitted:
            self._cover(shape.extent, anew=not joined)
            self._permitted_at = now.steady
            if shape.travel > STILL * (times[-1] - times[0]):
                self._feedback.expect_motion(now.steady)
        self._times, self._path, self._origin = times, path, origin
        return ""

    def way_back(self, time: float, bounds: Bounds, now: Moment) -> tuple[float, Vector] | None:
        """For a blocked arm: the seconds and the path (2, joints) from its command back to where it stands.

        None unless it certainly stands. Unless the controller confirms the place, the path leads only to the
        nearest point of the way that the arm was sent, so that a false reading takes it nowhere new.
        """
        feedback, rest = self._feedback, self._feedback.rest
        if rest is None or feedback.may_be_stuck or feedback.problem(now.steady) or not self._trail:
            return None
        rest = np.clip(rest, *self._range(self._origin))
        on_the_way = nearest_on(np.vstack([*self._trail, self._path]), rest)
        if not (feedback.confirmed(now.steady) or np.abs(rest - on_the_way).max() <= _AT_REST):
            rest = on_the_way
        self._cover(rest[None], anew=False)
        path = np.array([self._commanded(time), rest])
        return _SPEED_MARGIN * float(_least_seconds(path, self._tool(path), bounds)[0]), path

    def _permitted(self, now: Moment) -> bool:
        self._permit.check(now)
        blind = self._feedback.pulse.overdue(now.steady) or self._feedback.problem(now.steady)
        return self._permit.granted and not (self._permit.paused(now) or blind)

    def _winds_up(self, times: Vector, path: Vector, now: Moment) -> bool:
        recent = times[0] < self._times[-1] or now.steady < self._permitted_at + _WINDING_UP_S
        return recent and _within(path, self._covered, _JOINED)

    def _from_rest(self, time: float, joints: Vector) -> bool:
        if (rest := self._feedback.rest) is None or time < self._times[-1]:
            return False
        if farthest(joints, rest) <= _AT_REST:
            return True
        outside = np.minimum(np.abs(np.clip(rest, self._lower, self._upper) - rest), LAG_RAD)
        return bool((np.abs(joints - rest) <= _AT_REST + outside).all())

    def _beyond_limits(self, steps_s: list[float], shape: _Shape, origin: Vector) -> str:
        if not (shape.in_range or _within(shape.extent, np.array(self._range(origin)), 1e-5)):
            return "leaves a joint's range"
        if any(
            least > _SPEED_MARGIN * step for least, step in zip(shape.least_seconds, steps_s, strict=True)
        ):
            return "is too fast"
        return ""

    def _near(self, path: Vector, bounds: Bounds, now: Moment) -> bool:
        trusted, seconds = self._feedback.joints, bounds.lag_s + self._feedback.age(now.steady)
        if len(path) == 1 and _LONGEST_ARM_M * _way(path[0], trusted) <= min(bounds.lag_m, LAG_RAD):
            return True
        tools = self._tool(np.vstack([trusted, path]))
        near = (self._feedback.apart(path, trusted) <= LAG_RAD + seconds * bounds.joint_speeds).all() and (
            np.linalg.norm(tools[1:] - tools[0], axis=1) <= bounds.lag_m + seconds * bounds.tool_speed
        ).all()
        return bool(near)

    def _range(self, origin: Vector) -> tuple[Vector, Vector]:
        """A joint that began outside its range may go no farther out."""
        return np.minimum(self._lower, origin), np.maximum(self._upper, origin)

    def _commanded(self, time: float) -> Vector:
        if time >= self._times[-1]:
            return np.asarray(self._path[-1])
        return np.array([np.interp(time, self._times, joint) for joint in self._path.T])

    def _cover(self, path: Vector, anew: bool) -> None:
        known = path.tolist() if anew else self._covered.tolist() + path.tolist()
        joints = list(zip(*known, strict=True))
        self._covered = np.array([list(map(min, joints)), list(map(max, joints))])


def _extent(path: Vector) -> Vector:
    return np.array([path.min(axis=0), path.max(axis=0)])


def _way(joints: Vector, others: Vector) -> float:
    """Summed over the joints."""
    return float(sum(map(abs, map(sub, joints.tolist(), others.tolist()))))


def _within(joints: Vector, path: Vector, slack: float) -> bool:
    """Whether each joint keeps to the range that it has along `path`."""
    return bool(((path.min(axis=0) - slack <= joints) & (joints <= path.max(axis=0) + slack)).all())


def _least_seconds(path: Vector, tools: Vector, bounds: Bounds) -> Vector:
    """From each point to the next."""
    turning = (np.abs(np.diff(path, axis=0)) / bounds.joint_speeds).max(axis=1)
    return np.maximum(turning, np.linalg.norm(np.diff(tools, axis=0), axis=1) / bounds.tool_speed)
