"""The joints that carry the torch along a bead, at the procedure's angles and stand-off."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from robot_bridges.arm.line import Refusal
from robot_bridges.joints import Vector
from robot_bridges.youbot.kinematics import Pose, bearing, inverse
from robot_bridges.youbot.moves import RAMP_S, Mover
from robot_bridges.youbot.settings import YoubotBridgeSettings

_SPACING = 0.0005
_CHECKED_EVERY = 8
_SHORTEST, _LONGEST = 0.005, 2.0
_RUN_ON_S = RAMP_S + 0.1


class Seam(NamedTuple):
    """`knots` are evenly spaced. Their first and last `run_on` share is not welded, but gains speed."""

    down: Vector
    knots: Vector
    seconds: float
    run_on: float


def plan_seam(path: Vector, settings: YoubotBridgeSettings, mover: Mover) -> Seam:
    """From either end of `path` (points, 2). Refuses unless all of it, and the way to park, can be done."""
    if not _SHORTEST <= np.linalg.norm(np.diff(path, axis=0), axis=1).sum() <= _LONGEST:
        raise Refusal(f"it is not between {1000 * _SHORTEST:g} mm and {_LONGEST:g} m long")
    speed, refusals = settings.weld.speed_mm_s / 1000, []
    for way in (path, path[::-1]):
        points, length = _evenly(way, speed * _RUN_ON_S)
        seconds = length / speed
        for pose in _torch_poses(points, settings):
            try:
                knots = inverse(pose, mover.tool_m)
                if np.abs(np.diff(knots, axis=0)).max() * (len(knots) - 1) > mover.joint_speed * seconds:
                    raise Refusal("the wrist cannot turn as far or as fast as it does")
                down, up = mover.rising(knots[0])[::-1], mover.rising(knots[-1])
                away = mover.crossing(up[-1], mover.above(settings.park_m))
                mover.require_clear(down, knots[::_CHECKED_EVERY], up, away)
                return Seam(down, knots, seconds, _RUN_ON_S / seconds)
            except Refusal as refusal:
                refusals.append(refusal)
    raise refusals[0] if refusals else Refusal("the angles need a torch with more bend")


def _evenly(path: Vector, run_on: float) -> tuple[Vector, float]:
    """Evenly spaced points, from `run_on` before the path to as far beyond it, and their length."""
    path = path[np.append(True, np.diff(path, axis=0).any(axis=1))]
    outwards = path[[0, -1]] - path[[1, -2]]
    first, last = path[[0, -1]] + run_on * outwards / np.linalg.norm(outwards, axis=1, keepdims=True)
    path = np.vstack([first, path, last])
    distances = np.append(0, np.linalg.norm(np.diff(path, axis=0), axis=1).cumsum())
    even = np.linspace(0, distances[-1], int(distances[-1] / _SPACING) + 2)
    return np.column_stack([np.interp(even, distances, axis) for axis in path.T]), float(distances[-1])


def _torch_poses(points: Vector, settings: YoubotBridgeSettings) -> Iterator[Pose]:
    """The ways to hold the torch, the most upright wrist first.

    Five joints can lean a straight torch only towards or away from the base. A bent one leans any way, as
    the wrist rolls.
    """
    weld = settings.weld
    ahead = np.gradient(points[:, 0] + 1j * points[:, 1])
    travel, work = np.radians([weld.travel_angle_deg, 90 - weld.work_angle_deg])
    lean = ahead / np.abs(ahead) * (np.tan(travel) + 1j * np.tan(work))
    stand_off = weld.stand_off_mm / 1000
    nozzle = np.column_stack([points, np.full(len(points), settings.surface_m)])
    nozzle += stand_off * np.column_stack([lean.real, lean.imag, np.ones(len(points))])
    # The nozzle's direction in the arm's plane: outwards, to the left and up.
    flat = -lean * np.exp(-1j * bearing(nozzle))
    out, left, up = np.array([flat.real, flat.imag, -np.ones(len(points))]) / np.hypot(np.abs(lean), 1)
    cosine = np.cos(np.radians(settings.torch.bend_deg)) / np.hypot(out, up)
    if cosine.max() > 1 + 1e-9:
        return
    aim, bend = np.arctan2(out, up) % (2 * np.pi), np.arccos(np.minimum(cosine, 1))
    for side in (np.where(aim < np.pi, 1, -1), 1, -1):
        pitch = aim + side * bend
        yield Pose(nozzle, pitch, np.arctan2(left, out * np.cos(pitch) - up * np.sin(pitch)))
