"""The last check on every trajectory and position that goes to an arm, stops and yields included."""

from collections import deque
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from bci_core.moment import Moment
from robot_bridges.arm.feedback import Feedback
from robot_bridges.arm.stillness import STILL
from robot_bridges.joints import Vector, nearest_on
from robot_bridges.permit import Permit

LAG_RAD = 0.15
"""How far any joint may be from its recent commands. The folded youBot is 0.11 from the nearest it takes."""

# Radians: from the last command, and from the arm at rest.
_JOINED, _AT_REST = 0.002, 0.005
# Room for rounding, and for the curve between two points.
_SPEED_MARGIN = 1.1
# For so long the last command is taken to be where the controller is, and a motion may be wound up.
_REMEMBERED_S, _WINDING_UP_S = 5.0, 2.0


class Bounds(NamedTuple):
    joint_speeds: Vector
    tool_speed: float
    lag_m: float
    lag_s: float
    """The tool may be `lag_m` from where it was commanded to be up to `lag_s` ago."""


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

    def objection(self, times: Vector, path: Vector, bounds: Bounds, now: Moment) -> str:
        """Why `path` (points, joints) must not be sent, or "", in which case it counts as sent.

        `times` are on any one clock that runs as the controller's trajectories do.
        """
        if not (len(times) > 1 and np.isfinite(path).all() and (np.diff(times) > 0).all()):
            return "is malformed"
        permitted = self._permitted(now)
        joined = (
            times[0] < self._times[-1] + _REMEMBERED_S
            and np.abs(path[0] - self._commanded(times[0])).max() <= _JOINED
        )
        if not (permitted or self._winds_up(times, path, now)):
            return "has no permit"
        if not (joined or (permitted and self._from_rest(times[0], path[0]))):
            return "begins neither where the last one leads nor where the arm stands"
        origin = self._origin if joined else path[0]
        if objection := self._beyond_limits(times, path, origin, bounds):
            return objection
        # To hold back a stop that only cuts the running trajectory short would lengthen the motion.
        shortens = not permitted and times[0] < self._times[-1] and _within(path, self._path, _JOINED)
        if not (shortens or self._near(path[:1] if permitted else path, bounds, now)):
            return "is far from where the arm is"
        if not joined:
            self._trail.clear()
        self._trail.append(path[0])
        if permitted:
            self._cover(path, anew=not joined)
            self._permitted_at = now.steady
            if np.abs(path[-1] - path[0]).max() > STILL * (times[-1] - times[0]):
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
        outside = np.minimum(np.abs(np.clip(rest, self._lower, self._upper) - rest), LAG_RAD)
        return bool((np.abs(joints - rest) <= _AT_REST + outside).all())

    def _beyond_limits(self, times: Vector, path: Vector, origin: Vector, bounds: Bounds) -> str:
        lower, upper = self._range(origin)
        if (path < lower - 1e-5).any() or (path > upper + 1e-5).any():
            return "leaves a joint's range"
        if (_least_seconds(path, self._tool(path), bounds) > _SPEED_MARGIN * np.diff(times)).any():
            return "is too fast"
        return ""

    def _near(self, path: Vector, bounds: Bounds, now: Moment) -> bool:
        trusted, seconds = self._feedback.joints, bounds.lag_s + self._feedback.age(now.steady)
        tools = self._tool(np.vstack([trusted, path]))
        near = (self._feedback.apart(path, trusted) <= LAG_RAD + seconds * bounds.joint_speeds).all() and (
            np.linalg.norm(tools[1:] - tools[0], axis=1) <= bounds.lag_m + seconds * bounds.tool_speed
        ).all()
        return bool(near)

    def _range(self, origin: Vector) -> tuple[Vector, Vector]:
        """A joint that began outside its range may go no farther out."""
        return np.minimum(self._lower, origin), np.maximum(self._upper, origin)

    def _commanded(self, time: float) -> Vector:
        return np.array([np.interp(time, self._times, joint) for joint in self._path.T])

    def _cover(self, path: Vector, anew: bool) -> None:
        known = path if anew else np.vstack([self._covered, path])
        self._covered = np.array([known.min(axis=0), known.max(axis=0)])


def _within(joints: Vector, path: Vector, slack: float) -> bool:
    """Whether each joint keeps to the range that it has along `path`."""
    return bool(((path.min(axis=0) - slack <= joints) & (joints <= path.max(axis=0) + slack)).all())


def _least_seconds(path: Vector, tools: Vector, bounds: Bounds) -> Vector:
    """From each point to the next."""
    turning = (np.abs(np.diff(path, axis=0)) / bounds.joint_speeds).max(axis=1)
    return np.maximum(turning, np.linalg.norm(np.diff(tools, axis=0), axis=1) / bounds.tool_speed)
