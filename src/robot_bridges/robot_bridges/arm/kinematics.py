"""Forward and inverse kinematics of the chain from the base to the tool, through Pinocchio."""

from typing import Any

import numpy as np

from bci_core.errors import BciError
from robot_bridges.arm.settings import Arm
from robot_bridges.descriptions import endless_joints, read_skeleton
from robot_bridges.descriptions.joint_rules import JointRules
from robot_bridges.joints import Vector
from robot_bridges.pip_pinocchio import pin

_ITERATIONS = 60
_TOLERANCE = 1e-8
_DAMPING = 1e-8


class Chain:
    """Its joints, `names`, are those that are commanded. `moving` also has those that mimic one of them."""

    def __init__(self, arm: Arm) -> None:
        name, urdf = arm.description, read_skeleton(arm.description, arm.base)
        try:
            whole = pin.buildModelFromXML(urdf)
        except (ValueError, RuntimeError):
            raise BciError(f"{name} is not a valid URDF file") from None
        links = [frame.name for frame in whole.frames if frame.type == pin.BODY]
        self.base: str = links[0]
        """The link in whose frame all positions are."""
        if arm.flange not in links:
            raise BciError(
                f'{name} has no link "{arm.flange}" beyond its base, {self.base}; '
                f"set arm.flange to one of {', '.join(links)}"
            )
        rules = JointRules(urdf)
        on_chain = set(whole.supports[whole.frames[whole.getBodyId(arm.flange)].parentJoint])
        try:
            on_chain |= {whole.getJointId(rules.source(whole.names[j]).leader) for j in on_chain - {0}}
        except BciError as error:
            raise BciError(f"{name}: {error}") from None
        others = [joint for joint in range(whole.njoints) if joint not in on_chain]
        model = pin.buildReducedModel(whole, others, pin.neutral(whole))
        if not 0 < model.nq == model.nv == model.njoints - 1:
            raise BciError(f"{name}: the joints up to {arm.flange} must be revolute or prismatic")
        flange = model.frames[model.getBodyId(arm.flange)]
        tool = flange.placement * tool_on_flange(arm)
        self._tool = model.addFrame(pin.Frame("bci_tool", flange.parentJoint, tool, pin.OP_FRAME))
        self._model, self._data = model, model.createData()
        self.moving: tuple[str, ...] = tuple(model.names)[1:]
        sources = [rules.source(joint) for joint in self.moving]
        self.names = tuple(joint for joint in self.moving if joint in {one.leader for one in sources})
        self.coupling: Vector = np.array(
            [[s.multiplier * (s.leader == n) for n in self.names] for s in sources]
        )
        """(moving, names): how fast each joint moves with each commanded one."""
        self._offsets = np.array([one.offset for one in sources])
        self.lower, self.upper, self.rated_speeds = self._limits(rules)
        if not (self.rated_speeds > 0).all():
            raise BciError(f"{name}: every joint up to {arm.flange} needs a velocity limit above 0")
        if (empty := self.lower > self.upper).any():
            raise BciError(f"{name}: the limits of {self.names[empty.argmax()]} leave it no range")
        self.endless = tuple(joint for joint in endless_joints(name) if joint in self.names)
        self.reach = _reach(model, tool)
        """Metres from the base's origin, beyond which the tool cannot be."""

    def _limits(self, rules: JointRules) -> tuple[Vector, Vector, Vector]:
        """The narrowest of a commanded joint's own, its soft ones, and those of the joints that mimic it."""
        model, count = self._model, len(self.names)
        lower, upper, speeds = np.full(count, -np.inf), np.full(count, np.inf), np.full(count, np.inf)
        for joint, leader in zip(*np.nonzero(self.coupling), strict=True):
            soft, ratio = rules.soft_limits(self.moving[joint]), self.coupling[joint, leader]
            own = max(model.lowerPositionLimit[joint], soft[0]), min(model.upperPositionLimit[joint], soft[1])
            low, high = ((np.array(own) - self._offsets[joint]) / ratio)[:: 1 if ratio > 0 else -1]
            lower[leader], upper[leader] = max(lower[leader], low), min(upper[leader], high)
            # A mimic joint has no drive, and often no speed of its own.
            if (speed := model.velocityLimit[joint]) or self.moving[joint] in self.names:
                speeds[leader] = min(speeds[leader], speed / abs(ratio))
        return lower, upper, speeds

    def with_mimics(self, joints: Vector) -> Vector:
        """The positions of all that are `moving`."""
        return self.coupling @ joints + self._offsets

    def forward(self, joints: Vector) -> tuple[Vector, Vector]:
        """The tool's position (3,) and rotation (3, 3) in the base frame."""
        pose = self._pose(self.with_mimics(joints))
        return pose.translation.copy(), pose.rotation.copy()

    def positions(self, joints: Vector) -> Vector:
        """The tool's position (points, 3) for joints (points, joints)."""
        return np.array([self._pose(one).translation for one in joints @ self.coupling.T + self._offsets])

    def jacobian(self, joints: Vector) -> Vector:
        """(6, joints): the tool's linear and then angular velocity, in the base frame."""
        whole = pin.computeFrameJacobian(
            self._model, self._data, self.with_mimics(joints), self._tool, pin.LOCAL_WORLD_ALIGNED
        )
        return whole.reshape(6, -1) @ self.coupling

    def inverse(self, position: Vector, rotation: Vector, seed: Vector) -> Vector | None:
        """The joints near `seed` that give this pose, by damped least squares; None when there are none."""
        joints = seed.copy()
        for _ in range(_ITERATIONS):
            at, facing = self.forward(joints)
            error = np.concatenate([position - at, pin.log3(rotation @ facing.T)])
            if error @ error < _TOLERANCE**2:
                return joints
            jacobian = self.jacobian(joints)
            change = jacobian.T @ np.linalg.solve(jacobian @ jacobian.T + _DAMPING * np.eye(6), error)
            joints += change / max(1.0, np.abs(change).max() / 0.2)
        return None

    def _pose(self, moving: Vector) -> Any:
        pin.forwardKinematics(self._model, self._data, moving)
        return pin.updateFramePlacement(self._model, self._data, self._tool)


def tool_on_flange(arm: Arm) -> Any:
    turn = pin.rpy.rpyToMatrix(np.radians(arm.tool_rpy_deg))
    return pin.SE3(turn, turn[:, 2] * arm.tool_mm / 1000)


def _reach(model: Any, tool: Any) -> float:
    links = sum(np.linalg.norm(place.translation) for place in (*model.jointPlacements, tool))
    sliding = [joint.shortname().startswith("JointModelP") for joint in list(model.joints)[1:]]
    strokes = np.maximum(np.abs(model.lowerPositionLimit), np.abs(model.upperPositionLimit))
    return float(links + strokes[sliding].sum())
