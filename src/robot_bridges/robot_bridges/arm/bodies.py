"""The moving parts of an arm as convex solids of coal, Pinocchio's collision library."""

from collections.abc import Iterator
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from bci_core.errors import BciError
from robot_bridges.arm.kinematics import Chain, tool_on_flange
from robot_bridges.arm.settings import Arm
from robot_bridges.arm.shapes import Load, Solid
from robot_bridges.descriptions.joint_rules import JointRules
from robot_bridges.descriptions.solids import read_solids
from robot_bridges.joints import Vector
from robot_bridges.pip_pinocchio import coal, pin

LOAD = "what it carries"
_FINGER_SHARES = (0.0, 0.5, 1.0)


class Body(NamedTuple):
    name: str
    solid: Any
    joint: int
    placement: Any
    """In the frame of that joint."""

    centre: Vector
    radius: float
    """Of a ball that holds it, in the same frame."""


class Bodies:
    """A mesh counts as its convex hull. What is fixed to the base is left out, since no move changes it."""

    def __init__(self, chain: Chain, arm: Arm) -> None:
        urdf, lacking = read_solids(arm.description, arm.base)
        try:
            model, parts, solids = _load(urdf)
        except (ValueError, RuntimeError) as error:
            raise BciError(
                f"{arm.description}: its shapes cannot be read: {' '.join(str(error).split())}"
            ) from None
        self._model = model
        self._chain, self._data, self._rules = chain, model.createData(), JointRules(urdf)
        self._joints = [model.getJointId(name) for name in chain.moving]
        self._columns, self._positions = [model.idx_qs[joint] for joint in self._joints], pin.neutral(model)
        flange = model.frames[model.getBodyId(arm.flange)]
        self._last, self._tool = flange.parentJoint, flange.placement * tool_on_flange(arm)
        self.of_arm = [
            body for part, solid in zip(parts, solids, strict=True) for body in self._place(part, solid)
        ]
        described = {body.joint for body in self.of_arm}
        described -= {self._carrier(model.frames[model.getBodyId(link)].parentJoint) for link in lacking}
        self.guessed = [self._link_of(joint) for joint in self._joints if joint not in described]
        """The links that are taken for tubes, for want of their shape."""
        for joint in set(self._joints) - described:
            self.of_arm += self._tubes(joint, flange.placement.translation, arm.link_radius_mm / 1000)
        if arm.tool_mm:
            across, thick, tips = np.array(arm.gripper_mm) / 1000
            box, middle = coal.Box(across, thick, arm.tool_mm / 1000 + tips), (tips - arm.tool_mm / 1000) / 2
            self.of_arm.append(_body("the gripper", box, self._last, self._tool * _at([0, 0, middle])))

    def of_load(self, load: Load) -> Body:
        return _body(LOAD, solid_of(load), self._last, self._tool * _at(np.array(load.offset_mm) / 1000))

    def frames(self, joints: Vector) -> Any:
        """Every joint's pose in the base frame, until the next call."""
        self._positions[self._columns] = self._chain.with_mimics(joints)
        pin.forwardKinematics(self._model, self._data, self._positions)
        return self._data.oMi

    def _carrier(self, joint: int) -> int:
        """The last joint of the arm that moves this one; 0 if none does."""
        return int(max({0, *self._joints} & set(self._model.supports[joint])))

    def _link_of(self, joint: int) -> str:
        return next(f.name for f in self._model.frames if f.type == pin.BODY and f.parentJoint == joint)

    def _place(self, part: Any, solid: Any) -> Iterator[Body]:
        """A finger's joints are not ours to know, so it counts as closed, half open and open at once."""
        model, carrier = self._model, self._carrier(part.parentJoint)
        for share in () if not carrier else (0.0,) if carrier == part.parentJoint else _FINGER_SHARES:
            positions = pin.neutral(model)
            for joint in (
                one for one in model.supports[part.parentJoint] if one > carrier and model.nqs[one] == 1
            ):
                source = self._rules.source(model.names[joint])
                leader = model.idx_qs[model.getJointId(source.leader)]
                low, high = model.lowerPositionLimit[leader], model.upperPositionLimit[leader]
                positions[model.idx_qs[joint]] = (
                    source.multiplier * (low + share * (high - low)) + source.offset
                )
            pin.forwardKinematics(model, self._data, positions)
            placement = self._data.oMi[carrier].actInv(self._data.oMi[part.parentJoint]) * part.placement
            yield _body(model.frames[part.parentFrame].name, solid, carrier, placement)

    def _tubes(self, joint: int, flange: Vector, radius: float) -> Iterator[Body]:
        """From the joint to the next ones. The last tube ends flat at the flange."""
        model, last = self._model, joint == self._last
        ends = [model.jointPlacements[one].translation for one in self._joints if model.parents[one] == joint]
        for end in [flange] if last else ends:
            if length := float(np.linalg.norm(end)):
                along = pin.Quaternion.FromTwoVectors(np.array([0.0, 0.0, 1.0]), end).matrix()
                tube = (coal.Cylinder if last else coal.Capsule)(radius, length)
                yield _body(self._link_of(joint), tube, joint, pin.SE3(along, end / 2))


def solid_of(given: Solid) -> Any:
    x, y, z = given.extent_m
    if given.shape == "box":
        return coal.Box(x, y, z)
    return coal.Cylinder(x / 2, z) if given.shape == "cylinder" else coal.Sphere(x / 2)


@lru_cache(maxsize=2)
def _load(urdf: str) -> tuple[Any, list[Any], list[Any]]:
    """The model, its geometry objects and their convex solids. Meshes can take a second to read."""
    model = pin.buildModelFromXML(urdf)
    shapes = pin.buildGeomFromUrdfString(model, urdf, pin.GeometryType.COLLISION)
    parts = [part.copy() for part in shapes.geometryObjects]
    return model, parts, [_convex(part.geometry) for part in parts]


def _convex(geometry: Any) -> Any:
    if not isinstance(geometry, coal.BVHModelBase):
        return geometry.clone()
    geometry.buildConvexHull(False, "Qt")
    return geometry.convex.clone()


def _at(position: Any) -> Any:
    return pin.SE3(np.eye(3), np.array(position, float))


def _body(name: str, solid: Any, joint: int, placement: Any) -> Body:
    solid.computeLocalAABB()
    low, high = solid.aabb_local.min_, solid.aabb_local.max_
    return Body(
        name, solid, joint, placement, placement.act((low + high) / 2), float(np.linalg.norm(high - low)) / 2
    )
