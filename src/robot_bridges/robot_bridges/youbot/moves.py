"""The moves that jobs are made of. A job is a generator that gives the arm one order a tick."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from robot_bridges.arm.clearance import Clearance
from robot_bridges.arm.kinematics import Chain
from robot_bridges.arm.line import Refusal
from robot_bridges.arm.settings import Arm
from robot_bridges.joints import Vector
from robot_bridges.youbot.kinematics import LOWER, RATED_SPEED, UPPER, Pose, forward, inverse
from robot_bridges.youbot.settings import YoubotBridgeSettings

RAMP_S = 0.3
BASE = "arm_link_0"
_TORCH_WIDTH_MM = 40
_KNOTS = 40
_SAME_POSTURE = 0.02


class Order(NamedTuple):
    joints: Vector
    torch: bool = False
    fingers: float | None = None
    """Each one's travel from closed."""


Job = Iterator[Order]


class Mover:
    """Before each order the bridge sets `measured`, `set_point`, the seconds since the last, and ROS time."""

    def __init__(self, settings: YoubotBridgeSettings, tool_m: float) -> None:
        self._settings, self.tool_m = settings, tool_m
        self.hover_m = settings.surface_m + settings.hover_mm / 1000
        self.joint_speed = RATED_SPEED * settings.limits.joint_speed_share
        self.measured: Vector = np.zeros(5)
        self.set_point: Vector = np.zeros(5)
        self.step_s = self.now = 0.0
        # The description has the fingers, but no torch.
        width_mm = _TORCH_WIDTH_MM if settings.work == "weld" else 1
        tool = {"tool_mm": 1000 * tool_m, "gripper_mm": (width_mm, width_mm, 1)}
        arm = Arm.model_validate({"description": "youbot", "base": BASE, "flange": "arm_link_5", **tool})
        self._clearance = Clearance(Chain(arm), arm, settings.keep_out)

    def require_clear(self, *ways: Vector) -> None:
        """Raises Refusal unless the whole arm keeps out of the shapes, along each way's knots in turn."""
        self._clearance.require(np.vstack(ways), self._settings.load)

    def begin(self) -> None:
        """From the measured joints. The folded arm is just outside the range that the driver takes."""
        self.set_point = np.clip(self.measured, LOWER, UPPER)

    def position(self, joints: Vector) -> Vector:
        return forward(joints, self.tool_m).position

    def above(self, place: tuple[float, float]) -> Vector:
        """The joints with which the tool hovers there, pointing down."""
        return inverse(Pose(np.array([*place, self.hover_m]), np.pi, 0.0), self.tool_m)

    def rising(self, start: Vector) -> Vector:
        """The knots of a way straight up to the hovering height."""
        pose = forward(start, self.tool_m)
        rise = self.hover_m - pose.position[2]
        if rise < 0.002:
            return start[None]
        positions = pose.position + np.outer(np.linspace(0, rise, _KNOTS), (0, 0, 1))
        knots = inverse(pose._replace(position=positions), self.tool_m)
        if np.abs(knots[0] - start).max() > _SAME_POSTURE:
            raise Refusal("the tool is low and the elbow is not up; raise the arm by other means")
        return knots

    def crossing(self, start: Vector, goal: Vector) -> Vector:
        """The knots of the straight way in joint space, which must keep clear of the surface."""
        knots = np.linspace(start, goal, _KNOTS)
        if self.position(knots)[:, 2].min() < (self._settings.surface_m + self.hover_m) / 2:
            raise Refusal("the way there passes too near the surface; raise hover_mm")
        return knots

    def travel(self, goal: Vector) -> Job:
        """Up, then across. Both are checked before either begins."""
        up = self.rising(self.set_point)
        across = self.crossing(up[-1], goal)
        self.require_clear(up, across)
        yield from self.glide(up)
        yield from self.glide(across)

    def glide(self, knots: Vector) -> Job:
        """Through `knots` (knots, 5), as fast as the limits allow."""
        if len(knots) < 2 or np.ptp(knots, axis=0).max() < 1e-6:
            return
        stride = np.linalg.norm(np.diff(self.position(knots), axis=0), axis=1).max()
        turn = np.abs(np.diff(knots, axis=0)).max()
        seconds = (len(knots) - 1) * max(stride / self._settings.limits.speed, turn / self.joint_speed)
        for share in self.pace(max(seconds, RAMP_S)):
            yield Order(along(knots, share))

    def pace(self, seconds: float) -> Iterator[float]:
        """Shares from 0 to 1, which rise by 1 in `seconds` except for a ramp at each end."""
        time = 0.0
        while time < seconds + RAMP_S:
            time += self.step_s
            yield (_ramped(time) - _ramped(time - seconds)) / seconds

    def hold(self, seconds: float, fingers: float | None = None) -> Job:
        while seconds > 0:
            seconds -= self.step_s
            yield Order(self.set_point, fingers=fingers)


def along(knots: Vector, share: float) -> Vector:
    place = min(max(share, 0.0), 1.0) * (len(knots) - 1)
    before = min(int(place), len(knots) - 2)
    return np.asarray(knots[before] + (place - before) * (knots[before + 1] - knots[before]))


def _ramped(time: float) -> float:
    """The way made by `time` at a speed that rises evenly from 0 to 1."""
    return max(time, 0.0) ** 2 / (2 * RAMP_S) if time < RAMP_S else time - RAMP_S / 2
