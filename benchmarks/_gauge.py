"""How far a simulated arm is from some shapes, by MuJoCo's kinematics and distances, not the bridge's."""

from collections.abc import Mapping
from functools import cache
from typing import Any
from xml.etree import ElementTree

import mujoco
import numpy as np
from scipy.spatial import ConvexHull
from scipy.spatial.transform import Rotation

from robot_bridges.arm.kinematics import Chain
from robot_bridges.arm.settings import Arm
from robot_bridges.arm.shapes import Zone
from robot_bridges.descriptions.solids import read_solids
from robot_bridges.joints import Vector
from robot_bridges.pip_pinocchio import coal
from robot_sim.arm_world import FINGERS, ArmWorld
from robot_sim.physics import stiff_arm

FAR_M = 0.15
"""Greater distances read as this."""

_CARRIED = ("palm", *FINGERS, "block")


class Gauge:
    """Its parts are the moving links' solids, and the simulator's own gripper and block."""

    def __init__(self, world: ArmWorld, arm: Arm, shapes: Mapping[str, Zone]) -> None:
        self._world, self._chain = world, Chain(arm)
        spec = stiff_arm(arm.description, (), arm.base)
        links = _add_links(spec, arm)
        things = {name: box for name, box in world.scene().items() if name in _CARRIED}
        for name, box in things.items():
            _add(spec.worldbody.add_body(name=name, mocap=True), "box", box.size, name=name)
        for name, zone in shapes.items():
            place = {"pos": zone.position_m, "quat": _quaternion([0, 0, np.radians(zone.yaw_deg)])}
            _add(spec.worldbody, zone.shape, zone.extent_m, name=name, **place)
        self._model = model = spec.compile()
        self._data = mujoco.MjData(model)
        self._things = {name: model.body(name).mocapid[0] for name in things}
        self._joints = [model.joint(name).qposadr[0] for name in self._chain.moving]
        moving = [name for name in links if model.body_weldid[model.geom(name).bodyid[0]]]
        self.parts = [*moving, *things]
        self._ids = [model.geom(name).id for name in self.parts], [model.geom(name).id for name in shapes]

    def distances(self) -> Vector:
        """(parts, shapes), in metres; negative where a part has entered a shape."""
        model, data, scene = self._model, self._data, self._world.scene()
        data.qpos[self._joints] = self._chain.with_mimics(self._world.joints)
        for name, index in self._things.items():
            data.mocap_pos[index], data.mocap_quat[index] = scene[name].position, scene[name].orientation
        mujoco.mj_kinematics(model, data)
        parts, shapes = self._ids
        return np.array(
            [[mujoco.mj_geomDistance(model, data, a, b, FAR_M, None) for b in shapes] for a in parts]
        )

    def centres(self) -> Vector:
        """Of the parts, as of the last `distances`."""
        return np.array(self._data.geom_xpos[self._ids[0]])


def _add_links(spec: Any, arm: Arm) -> list[str]:
    names = []
    for link in ElementTree.fromstring(read_solids(arm.description, arm.base)[0]).findall("link"):
        for index, solid in enumerate(link.findall("collision")):
            names.append(name := f"{link.get('name')}#{index}")
            body, origin, shape = (
                spec.body(link.get("name")),
                solid.find("origin"),
                solid.findall("geometry/*")[0],
            )
            place = {
                "pos": _numbers(origin, "xyz"),
                "quat": _quaternion(_numbers(origin, "rpy")),
                "name": name,
            }
            if shape.tag == "mesh":
                corners = _corners(shape.get("filename")) * _numbers(shape, "scale", "1 1 1")
                spec.add_mesh(name=name, uservert=corners.ravel())
                body.add_geom(type=mujoco.mjtGeom.mjGEOM_MESH, meshname=name, **place)
            else:
                width, length = 2 * _numbers(shape, "radius")[0], _numbers(shape, "length")[0]
                size = _numbers(shape, "size") if shape.tag == "box" else (width, width, length or width)
                _add(body, shape.tag, size, **place)
    return names


@cache
def _corners(path: str) -> Vector:
    """MuJoCo cannot read COLLADA."""
    vertices = np.array(coal.MeshLoader().load(path).vertices())
    return np.asarray(vertices[ConvexHull(vertices).vertices])


def _add(body: Any, shape: str, size: Any, **options: Any) -> None:
    half = np.asarray(size)[[0, 2, 2] if shape == "cylinder" else [0, 1, 2]] / 2
    body.add_geom(type=getattr(mujoco.mjtGeom, f"mjGEOM_{shape.upper()}"), size=half, **options)


def _numbers(element: ElementTree.Element | None, key: str, usual: str = "0 0 0") -> Vector:
    return np.array((usual if element is None else element.get(key, usual)).split(), float)


def _quaternion(rpy: Any) -> Any:
    return Rotation.from_euler("xyz", rpy).as_quat(scalar_first=True)
