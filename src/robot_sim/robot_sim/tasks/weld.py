"""Weld the wanted bead and no other. Errors are against its true centre line, so they include vision's."""

import math

import numpy as np
from scipy.spatial.transform import Rotation

from bci_core.messages import TaskProgress
from robot_bridges.joints import Vector
from robot_sim.scene import WANTED, Box, Scene
from robot_sim.youbot.plate import GLOW_S

_MOST_PATH_ERROR_MM = 0.5
_LEAST_SHARE = 0.95
_PARKED = 0.01


class WeldJudge:
    def __init__(self) -> None:
        self._line = np.empty((0, 2))
        self._rows: list[tuple[float, ...]] = []
        self._speeds: list[float] = []
        self._parked = False
        self._gauge: Box | None = None

    def watch(self, scene: Scene) -> None:
        torch, self._gauge = scene["torch"], scene["gauge"]
        self._parked = math.dist(torch.position[:2], scene["park"].position[:2]) < _PARKED
        if "glow" in scene:
            self._speeds.append(1000 * scene["glow"].size[0] / GLOW_S)
        if "spark" not in scene:
            return
        if not len(self._line):
            segments = [scene[name] for name in sorted(scene) if name.startswith(WANTED)]
            self._line = np.array([*(_face(box, 0, -1) for box in segments), _face(segments[-1], 0, 1)])[
                :, :2
            ]
        off, share, ahead = _beside(self._line, np.array(scene["spark"].position[:2]))
        nozzle, up = _face(torch, 2, 1), _face(torch, 2, -1) - _face(torch, 2, 1)
        lean = (up[0] + 1j * up[1]) / (ahead[0] + 1j * ahead[1]) / up[2]
        stand_off = nozzle[2] - scene["spark"].position[2]
        self._rows.append(
            (1000 * off, share, *np.degrees(np.arctan([lean.real, lean.imag])), 1000 * stand_off)
        )

    @property
    def over(self) -> bool:
        return bool(self._rows) and self._parked

    @property
    def failure(self) -> str:
        figures = self.figures()
        if not figures:
            return "nothing is welded"
        if figures["max_path_error_mm"] > _MOST_PATH_ERROR_MM:
            return f"the torch was {figures['max_path_error_mm']:g} mm off the wanted bead"
        return "" if figures["welded_share"] >= _LEAST_SHARE else "the bead is not welded from end to end"

    def progress(self) -> TaskProgress:
        share = float(np.ptp([row[1] for row in self._rows])) if self._rows else 0.0
        return TaskProgress("Weld the bead that is blue in the scene", f"{share:.0%} welded", share)

    def figures(self) -> dict[str, float]:
        if not (self._rows and self._speeds and self._gauge):
            return {}
        off, share, ahead, left, stand_off = np.array(self._rows).T
        way = np.sign(share[-1] - share[0])
        gauge = self._gauge
        side, travel, _ = Rotation.from_quat(gauge.orientation, scalar_first=True).as_euler("xyz", True)
        figures = {
            "max_path_error_mm": off.max(),
            "welded_share": np.ptp(share),
            "speed_mm_s": np.mean(self._speeds),
            "max_speed_error_mm_s": np.abs(np.array(self._speeds) - 1000 * gauge.size[0] / GLOW_S).max(),
            "max_travel_angle_error_deg": np.abs(way * ahead - travel).max(),
            "max_work_angle_error_deg": np.abs(way * left - side).max(),
            "max_stand_off_error_mm": np.abs(stand_off - 1000 * gauge.size[2]).max(),
        }
        return {name: round(float(value), 3) for name, value in figures.items()}


def judge() -> WeldJudge:
    return WeldJudge()


def _face(box: Box, axis: int, side: int) -> Vector:
    """The middle of one of its faces."""
    direction = Rotation.from_quat(box.orientation, scalar_first=True).as_matrix()[:, axis]
    return np.asarray(box.position + side * direction * box.size[axis] / 2)


def _beside(line: Vector, point: Vector) -> tuple[float, float, Vector]:
    """The distance from `line`, the share of its length at the nearest place, and its direction there."""
    steps = np.diff(line, axis=0)
    lengths = np.linalg.norm(steps, axis=1)
    shares = np.clip(((point - line[:-1]) * steps).sum(axis=1) / lengths**2, 0, 1)
    distances = np.linalg.norm(line[:-1] + shares[:, None] * steps - point, axis=1)
    nearest = int(distances.argmin())
    along = lengths[:nearest].sum() + shares[nearest] * lengths[nearest]
    middles = lengths.cumsum() - lengths / 2
    ahead = np.array([np.interp(along, middles, axis) for axis in (steps / lengths[:, None]).T])
    return float(distances[nearest]), float(along / lengths.sum()), ahead / np.linalg.norm(ahead)
