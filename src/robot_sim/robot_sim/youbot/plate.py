"""A plate with four beads, one of them out of reach, or a photo; and a torch that is only a signal."""

from itertools import pairwise
from pathlib import Path

import cv2
import mujoco
import numpy as np
from scipy.spatial import KDTree
from scipy.spatial.transform import Rotation

from bci_core.workpieces import WeldProcedure
from bci_vision.photos import read_photo
from bci_vision.pictures import Picture, shrunk
from robot_bridges.joints import Vector
from robot_sim.arm_world import add_box
from robot_sim.physics import scene_of
from robot_sim.scene import WANTED, Box, Scene
from robot_sim.youbot.arm import SimulatedYoubot, youbot_spec
from robot_sim.youbot.cameras import PLATE_VIEW, View
from robot_sim.youbot.settings import PlateScene, YoubotSimulatorSettings

GLOW_S = 0.5
"""The scene's "glow" is as long as the stretch that the torch has covered in this time."""

NOZZLE = (0.01, 0.01, 0.04)
_TORCH_TIMEOUT_S = 0.2
_BEAD_SIGMA, _SEGMENTS = 0.0012, 20
_PLATE_GREY, _BEAD_GREY = 110, 215
_LEVEL = (1.0, 0.0, 0.0, 0.0)
_HOT, _SEAM, _MARKED = (1.0, 0.6, 0.1, 1.0), (0.95, 0.8, 0.3, 1.0), (0.1, 0.5, 0.9, 1.0)
_SEAM_STEP = 0.004
_PHOTO_PX, _PHOTO_MIDDLE = 800, (0.205, 0.0)


def plate_photo(plate: PlateScene) -> tuple[Picture, View]:
    """What the camera sends of it, and where that lies."""
    picture = shrunk(read_photo(Path(plate.photo).expanduser()), _PHOTO_PX)
    rows, columns = picture.shape[:2]
    scale, (x, y) = plate.size_mm / 1000 / max(rows, columns), _PHOTO_MIDDLE
    return picture, View((x - scale * rows / 2, y - scale * columns / 2), (rows, columns), scale)


def _beads(random: np.random.Generator) -> list[Vector]:
    """A line, an arc and a wave within reach, and a line beyond it; each (points, 2)."""
    along = np.linspace(-1, 1, 20 * _SEGMENTS + 1)
    beads = [
        0.175 + 0.045j * along,
        0.15 + 0.065 * np.exp(0.6j * along),
        0.245 + 0.004 * np.sin(np.pi * along) + 0.045j * along,
        0.34 + 0.04j * along,
    ]
    turn, shift = np.exp(1j * random.uniform(-0.1, 0.1)), random.uniform(-0.004, 0.004, 2) @ (1, 3j)
    placed = ((bead - 0.22) * turn + 0.22 + shift for bead in beads)
    return [np.column_stack([bead.real, bead.imag]) for bead in placed]


class PlateWorld(SimulatedYoubot):
    """The torch goes off by itself when its signal falls silent, as a real one's relay must."""

    frame_s = 1.0

    def __init__(self, settings: YoubotSimulatorSettings) -> None:
        spec, random = youbot_spec(), np.random.default_rng(settings.seed)
        bend, surface = np.radians(settings.torch.bend_deg), settings.surface_m
        nozzle = spec.body("arm_link_5").add_body(
            pos=(0, 0, settings.torch.length_mm / 1000), quat=(np.cos(bend / 2), 0, np.sin(bend / 2), 0)
        )
        unfelt = {"contype": 0, "conaffinity": 0, "mass": 1e-6}
        add_box(nozzle, "torch", NOZZLE, (0.7, 0.45, 0.2, 1), pos=(0, 0, -NOZZLE[2] / 2), **unfelt)
        super().__init__(settings, spec)
        if settings.plate.photo:
            self._picture, _ = plate_photo(settings.plate)
            corners = np.reshape(settings.plate.wanted_m, (-1, 2))
        else:
            beads = _beads(random)
            self._picture, corners = _draw(beads, random), beads[settings.seed % 3][::_SEGMENTS]
        self._fixed = {
            "plate": Box((0.25, 0.0, surface - 0.005), _LEVEL, (0.24, 0.18, 0.01)),
            "park": Box((*settings.park_m, surface), _LEVEL, (0.02, 0.02, 0.001), (0.1, 0.5, 0.9, 0.8)),
        }
        self._fixed["gauge"] = _gauge(settings.weld, (0.14, 0.08, surface))
        for number, (start, end) in enumerate(pairwise(corners)):
            self._fixed[f"{WANTED}_{number:02}"] = _segment(start, end, surface, _MARKED)
        self._lit_until = float("-inf")
        self._trail: list[tuple[float, Vector]] = []
        self._surface = surface
        self._seam: Scene = {}
        self._seam_end: Vector | None = None

    def start(self) -> None:
        """Nothing here moves but the arm."""

    def switch_torch(self, on: bool, now: float) -> None:
        self._lit_until = now + _TORCH_TIMEOUT_S if on else float("-inf")

    def scene(self) -> Scene:
        """A lit torch has a "spark" where it points, and after `GLOW_S` a "glow". It leaves a seam behind."""
        mujoco.mj_kinematics(self.model, self.data)
        scene = scene_of(self.model, self.data) | self._fixed | self._seam
        if self.time is None or self.time >= self._lit_until:
            self._trail, self._seam_end = [], None
            return scene
        torch = self.data.geom("torch")
        axis = torch.xmat.reshape(3, 3)[:, 2]
        spark = (torch.xpos + axis * (self._surface - torch.xpos[2]) / axis[2])[:2]
        place = (float(spark[0]), float(spark[1]), self._surface)
        scene["spark"] = Box(place, _LEVEL, (0.004,) * 3, _HOT)
        if self._seam_end is None:
            self._seam_end = spark
        elif np.linalg.norm(spark - self._seam_end) >= _SEAM_STEP:
            piece = _segment(self._seam_end, spark, self._surface + 0.0005, _SEAM)
            self._seam[f"seam_{len(self._seam):03}"], self._seam_end = piece, spark
        self._trail = [*self._trail[-100:], (self.time, spark)]
        times, points = np.array([time for time, _ in self._trail]), np.array([at for _, at in self._trail])
        if self.time - times[0] >= GLOW_S:
            before = np.array([np.interp(self.time - GLOW_S, times, along) for along in points.T])
            scene["glow"] = _segment(before, spark, self._surface, _HOT)
        return scene

    def pictures(self) -> dict[str, Picture]:
        """The arm is not drawn."""
        return {"camera": self._picture}


def _gauge(weld: WeldProcedure, place: tuple[float, float, float]) -> Box:
    """What the weld is judged by: as long as the glow, as high as the stand-off, and turned by the angles."""
    turn = Rotation.from_euler("xy", [90 - weld.work_angle_deg, weld.travel_angle_deg], degrees=True)
    size = (weld.speed_mm_s * GLOW_S / 1000, 0.003, weld.stand_off_mm / 1000)
    return Box(place, tuple(turn.as_quat(scalar_first=True).tolist()), size)


def _segment(start: Vector, end: Vector, height: float, rgba: tuple[float, float, float, float]) -> Box:
    (x, y), (dx, dy) = ((start + end) / 2).tolist(), (end - start).tolist()
    half = np.arctan2(dy, dx) / 2
    turn = (float(np.cos(half)), 0.0, 0.0, float(np.sin(half)))
    return Box((x, y, height), turn, (float(np.hypot(dx, dy)), 0.003, 0.001), rgba)


def _draw(beads: list[Vector], random: np.random.Generator) -> Picture:
    """Bright ridges on a grainy plate."""
    view, centres = PLATE_VIEW, PLATE_VIEW.pixels(np.vstack(beads))
    sigma = _BEAD_SIGMA / view.metres_per_pixel
    near = np.zeros(view.shape, np.uint8)
    near[tuple(np.round(centres[:, ::-1]).astype(int).T)] = 1
    rows, columns = np.nonzero(cv2.dilate(near, np.ones((2 * round(3 * sigma) + 1,) * 2, np.uint8)))
    share = np.exp(-((KDTree(centres).query(np.column_stack([columns, rows]))[0] / sigma) ** 2) / 2)
    picture = view.surface(_PLATE_GREY, random)
    picture[rows, columns] += np.round((_BEAD_GREY - _PLATE_GREY) * share[:, None]).astype(np.uint8)
    return np.ascontiguousarray(picture[..., 0])
