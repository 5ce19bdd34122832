"""A moving belt with parts on it, and a bin. Near the gripper, only contacts carry and hold a part."""

from itertools import compress, product

import mujoco
import numpy as np

from bci_vision.pictures import Picture, as_grey
from robot_sim.physics import FIRM, scene_of
from robot_sim.scene import WANTED, Box, Scene
from robot_sim.youbot.arm import SimulatedYoubot, youbot_spec
from robot_sim.youbot.cameras import FRONT_VIEW, VIEWS
from robot_sim.youbot.parts import Part
from robot_sim.youbot.settings import YoubotSimulatorSettings

_MIDDLE_X, _WIDTH, _END_Y = 0.22, 0.1, 0.16
_FIRST_Y = FRONT_VIEW.corner[1] - 0.04
_NEAR_GRIPPER, _STILL = 0.12, 0.001
_BIN = (0.12, 0.12, 0.05)
_STEEL, _RUST, _GRIPPER = (190, 195, 200), (215, 140, 90), (38, 38, 40)
_BELT_GREY = 32
_LEVEL = (1.0, 0.0, 0.0, 0.0)
_CORNERS = np.array(list(product((-1, 1), repeat=3)))


class BeltWorld(SimulatedYoubot):
    """The belt is a long slab that slides. It stands until `start`, and again once it is empty."""

    frame_s = 0.3

    def __init__(self, settings: YoubotSimulatorSettings) -> None:
        random, belt, surface = np.random.default_rng(settings.seed), settings.belt, settings.surface_m
        self._speed = belt.speed_mm_s / 1000
        spacing = self._speed * belt.every_s
        self._travel = _END_Y - _FIRST_Y + spacing * (belt.parts - 1) + 0.05
        spec = youbot_spec()
        slab = spec.worldbody.add_body(pos=(_MIDDLE_X, _END_Y - self._travel / 2, surface - 0.01))
        slab.add_joint(name="belt", type=mujoco.mjtJoint.mjJNT_SLIDE, axis=(0, 1, 0))
        size = (_WIDTH / 2, self._travel / 2 + 0.05, 0.01)
        slab.add_geom(type=mujoco.mjtGeom.mjGEOM_BOX, size=size, mass=50, friction=(0.5, 0.005, 1e-4), **FIRM)
        spec.add_actuator(target="belt", trntype=mujoco.mjtTrn.mjTRN_JOINT).set_to_velocity(kv=5000)
        floor = surface - _BIN[2]
        spec.worldbody.add_geom(type=mujoco.mjtGeom.mjGEOM_PLANE, size=(0, 0, 1), pos=(0, 0, floor), **FIRM)
        rusty = random.choice(belt.parts, belt.defective, replace=False)
        self.parts: dict[str, Part] = {}
        for number in range(belt.parts):
            name, turn = f"{WANTED if number in rusty else 'good'}_{number + 1}", random.uniform(0, np.pi)
            place = (_MIDDLE_X + random.uniform(-0.01, 0.01), _FIRST_Y - spacing * number, surface)
            body = spec.worldbody.add_body(name=name, pos=place, quat=(np.cos(turn), 0, 0, np.sin(turn)))
            body.add_freejoint()
            body.gravcomp = 1.0
            self.parts[name] = Part.random(random)
            self.parts[name].add_to(body)
        super().__init__(settings, spec)
        self._backgrounds = {name: view.surface(_BELT_GREY, random) for name, view in VIEWS["pick"].items()}
        length = _END_Y - _FIRST_Y
        self._fixed = {
            "belt": Box((_MIDDLE_X, _END_Y - length / 2, surface - 0.01), _LEVEL, (_WIDTH, length, 0.02)),
            "bin": Box((*settings.park_m, surface - _BIN[2] / 2), _LEVEL, _BIN, (0.1, 0.5, 0.9, 0.4)),
        }
        self._started = False
        self._surface = surface
        self._solid = np.ones(belt.parts, bool)

    def start(self) -> None:
        self._started = True

    def advance(self, now: float) -> None:
        self.data.ctrl[-1] = self._speed * (self._started and self.data.joint("belt").qpos[0] < self._travel)
        self._spare_contacts()
        super().advance(now)

    def _spare_contacts(self) -> None:
        """Contacts are what costs time. So a part that lies still, far from the gripper, just rides along."""
        count = len(self.parts)
        positions = self.data.qpos[-7 * count :].reshape(count, 7)[:, :3]
        velocities = self.data.qvel[-6 * count :].reshape(count, 6)
        carried = np.zeros((count, 6))
        carried[:, 1] = self.data.joint("belt").qvel[0] * (positions[:, 2] > self._surface - 0.002)
        near = np.linalg.norm(positions - self.data.geom("palm").xpos, axis=1) < _NEAR_GRIPPER
        solid = near | (self._solid & (np.abs(velocities - carried).max(axis=1) > _STILL))
        velocities[~solid] = carried[~solid]
        for name, state in compress(zip(self.parts, solid, strict=True), solid != self._solid):
            self._make_solid(name, bool(state))
        self._solid = solid

    def _make_solid(self, name: str, solid: bool) -> None:
        model, body = self.model, self.model.body(name).id
        geoms = model.geom_bodyid == body
        model.geom_contype[geoms] = model.geom_conaffinity[geoms] = solid
        model.body_contype[body] = model.body_conaffinity[body] = solid
        model.body_gravcomp[body] = not solid

    def scene(self) -> Scene:
        """A part is shown as the box around its longest block."""
        scene = scene_of(self.model, self.data) | self._fixed
        for name, part in self.parts.items():
            body, block = self.data.body(name), part.blocks[0]
            size = (block.length / 1000, (block.width or block.length) / 1000, part.height)
            middle = body.xpos + body.xmat.reshape(3, 3)[:, 2] * part.height / 2
            rgba = tuple(np.divide([*_colour(name), 255], 255).tolist())
            scene[name] = Box(tuple(middle.tolist()), tuple(body.xquat.tolist()), size, rgba)
        return scene

    def pictures(self) -> dict[str, Picture]:
        """The gripper hides what is under it; the rest of the arm is not drawn."""
        palm = self.data.geom("palm")
        corners = palm.xpos + (_CORNERS * self.model.geom("palm").size) @ palm.xmat.reshape(3, 3).T
        pictures = {camera: background.copy() for camera, background in self._backgrounds.items()}
        for (camera, view), (name, part) in product(VIEWS["pick"].items(), self.parts.items()):
            body = self.data.body(name)
            if -0.05 < body.xpos[1] - view.corner[1] < view.shape[1] * view.metres_per_pixel + 0.05:
                for block in part.blocks:
                    outline = body.xpos + block.outline() @ body.xmat.reshape(3, 3)[:, :2].T
                    view.fill(pictures[camera], outline, _colour(name))
        for camera, view in VIEWS["pick"].items():
            view.fill(pictures[camera], corners, _GRIPPER)
        return pictures | {"rear_camera": as_grey(pictures["rear_camera"])}


def _colour(name: str) -> tuple[int, int, int]:
    return _RUST if name.startswith(WANTED) else _STEEL
