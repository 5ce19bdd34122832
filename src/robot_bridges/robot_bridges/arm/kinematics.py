"""Forward and inverse kinematics of the chain from a URDF's root to the tool, through Pinocchio."""

import numpy as np
import pinocchio as pin

from bci_core.errors import BciError
from robot_bridges.arm.settings import Arm
from robot_bridges.descriptions import read_skeleton
from robot_bridges.joints import Vector

_ITERATIONS = 60
_TOLERANCE = 1e-8
_DAMPING = 1e-8


class Chain:
    def __init__(self, arm: Arm) -> None:
        name = arm.description
        try:
            whole = pin.buildModelFromXML(read_skeleton(name))
        except (ValueError, RuntimeError):
            raise BciError(f"{name} is not a valid URDF file") from None
        if not whole.existBodyName(arm.flange):
            links = [frame.name for frame in whole.frames if frame.type == pin.BODY]
            raise BciError(f'{name} has no link "{arm.flange}"; set arm.flange to one of {", ".join(links)}')
        on_chain = set(whole.supports[whole.frames[whole.getBodyId(arm.flange)].parentJoint])
        others = [joint for joint in range(whole.njoints) if joint not in on_chain]
        model = pin.buildReducedModel(whole, others, pin.neutral(whole))
        if not 0 < model.nq == model.nv == model.njoints - 1:
            raise BciError(f"{name}: the joints up to {arm.flange} must be revolute or prismatic")
        if not (model.velocityLimit > 0).all():
            raise BciError(f"{name}: every joint up to {arm.flange} needs a velocity limit above 0")
        flange = model.frames[model.getBodyId(arm.flange)]
        tool = flange.placement * pin.SE3(np.eye(3), np.array([0.0, 0.0, arm.tool_mm / 1000]))
        self._tool = model.addFrame(pin.Frame("bci_tool", flange.parentJoint, tool, pin.OP_FRAME))
        self._model, self._data = model, model.createData()
        self.names: tuple[str, ...] = tuple(model.names)[1:]
        self.lower: Vector = model.lowerPositionLimit.copy()
        self.upper: Vector = model.upperPositionLimit.copy()
        self.rated_speeds: Vector = model.velocityLimit.copy()

    def forward(self, joints: Vector) -> tuple[Vector, Vector]:
        """The tool's position (3,) and rotation (3, 3) in the base frame."""
        pin.framesForwardKinematics(self._model, self._data, joints)
        pose = self._data.oMf[self._tool]
        return pose.translation.copy(), pose.rotation.copy()

    def inverse(self, position: Vector, rotation: Vector, seed: Vector) -> Vector | None:
        """The joints near `seed` that give this pose, by damped least squares; None when there are none."""
        joints = seed.copy()
        for _ in range(_ITERATIONS):
            at, facing = self.forward(joints)
            error = np.concatenate([position - at, pin.log3(rotation @ facing.T)])
            if error @ error < _TOLERANCE**2:
                return joints
            jacobian = pin.computeFrameJacobian(
                self._model, self._data, joints, self._tool, pin.LOCAL_WORLD_ALIGNED
            ).reshape(6, -1)
            change = jacobian.T @ np.linalg.solve(jacobian @ jacobian.T + _DAMPING * np.eye(6), error)
            joints += change / max(1.0, np.abs(change).max() / 0.2)
        return None
