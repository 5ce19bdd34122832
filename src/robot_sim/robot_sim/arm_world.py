"""An arm from its URDF with a two-finger gripper over a table, stepped by MuJoCo."""

from collections.abc import Callable
from typing import Any

import mujoco
import numpy as np

from bci_core.errors import BciError
from robot_bridges.arm.kinematics import Chain
from robot_bridges.arm.settings import Arm
from robot_bridges.descriptions import find_urdf
from robot_bridges.joints import JointState, Vector
from robot_sim.devices.ag95 import STROKE, SimulatedAg95
from robot_sim.devices.trajectory_controller import TrajectoryController
from robot_sim.scene import Box, Scene

STEP_S = 0.002
TOOL_DOWN = np.diag([1.0, -1.0, -1.0])
FINGERS = ("left_finger", "right_finger")
PAD = np.array([0.008, 0.02, 0.024])

# Stiff enough that the joints track as closely as an industrial servo does.
_JOINT_STIFFNESS, _JOINT_DAMPING, _ROTOR_INERTIA = 200_000.0, 3_000.0, 2.0
_FINGER_STIFFNESS, _FINGER_DAMPING = 20_000.0, 100.0
# MuJoCo's default contacts are soft enough for a finger to sink millimetres into wood.
_FIRM = {"solref": (0.004, 1.0), "solimp": (0.98, 0.995, 0.001, 0.5, 2.0), "priority": 1}
_LONGEST_CATCH_UP_S = 0.25


def add_box(body: Any, name: str, size: Any, rgba: Any, **options: Any) -> None:
    """Every named box is part of the scene that the operator sees."""
    half = np.asarray(size) / 2
    body.add_geom(name=name, type=mujoco.mjtGeom.mjGEOM_BOX, size=half, rgba=rgba, **options)


class ArmWorld:
    """The tool starts at `tool_at`, pointing down. `furnish` adds the task's objects to the world body."""

    def __init__(
        self,
        arm: Arm,
        posture: Vector,
        tool_at: Vector,
        gripper: SimulatedAg95,
        furnish: Callable[[Any], None],
    ) -> None:
        chain = Chain(arm)
        joints = chain.inverse(tool_at, TOOL_DOWN, posture) if len(posture) == len(chain.names) else None
        if joints is None:
            raise BciError(f"the simulated arm cannot reach {tool_at.round(3).tolist()} m from its posture")
        spec = _build(arm, chain.names)
        furnish(spec.worldbody)
        self._model = spec.compile()
        self._data = mujoco.MjData(self._model)
        self._names = chain.names
        self._qpos = [self._model.joint(name).qposadr[0] for name in chain.names]
        self._qvel = [self._model.joint(name).dofadr[0] for name in chain.names]
        self._fingers = [self._model.joint(name).qposadr[0] for name in FINGERS]
        self._data.qpos[self._qpos] = joints
        self._data.qpos[self._fingers] = gripper.opening / 2
        mujoco.mj_forward(self._model, self._data)
        self.controller = TrajectoryController(chain.names, joints)
        self.gripper = gripper
        self._time: float | None = None

    def advance(self, now: float) -> None:
        """Run the physics up to `now`, on the controller's clock."""
        if self._time is None or abs(now - self._time) > _LONGEST_CATCH_UP_S:
            self._time = now
        self._model.actuator_forcerange[-2:] = (-self.gripper.force, self.gripper.force)
        while self._time + STEP_S <= now:
            self._time += STEP_S
            position, velocity = self.controller.sample(self._time)
            # The second term cancels the damping at the set speed.
            self._data.ctrl[:-2] = position + velocity * (_JOINT_DAMPING / _JOINT_STIFFNESS)
            self._data.ctrl[-2:] = self.gripper.step(float(self._data.qpos[self._fingers].sum()), STEP_S) / 2
            mujoco.mj_step(self._model, self._data)

    def joint_state(self, stamp: float) -> JointState:
        return JointState(
            stamp,
            dict(zip(self._names, self._data.qpos[self._qpos].tolist(), strict=True)),
            dict(zip(self._names, self._data.qvel[self._qvel].tolist(), strict=True)),
        )

    def scene(self) -> Scene:
        geoms = (self._model.geom(index) for index in range(self._model.ngeom))
        return {geom.name: self._box(geom) for geom in geoms if geom.name}

    def _box(self, geom: Any) -> Box:
        orientation = np.zeros(4)
        mujoco.mju_mat2Quat(orientation, self._data.geom_xmat[geom.id])
        fields: tuple[Any, ...] = (self._data.geom_xpos[geom.id], orientation, 2 * geom.size, geom.rgba)
        return Box(*(tuple(field.tolist()) for field in fields))


def _build(arm: Arm, joints: tuple[str, ...]) -> Any:
    spec = mujoco.MjSpec.from_file(str(find_urdf(arm.description)))
    spec.compiler.fusestatic = False
    spec.compiler.discardvisual = False
    spec.option.timestep = STEP_S
    spec.option.integrator = mujoco.mjtIntegrator.mjINT_IMPLICITFAST
    # Without these a gripped object creeps out of the fingers.
    spec.option.cone, spec.option.impratio = mujoco.mjtCone.mjCONE_ELLIPTIC, 50.0
    spec.option.noslip_iterations = 2
    for name in joints:
        joint = spec.joint(name)
        joint.armature = _ROTOR_INERTIA
        _add_servo(spec, name, _JOINT_STIFFNESS, _JOINT_DAMPING)
    _add_gripper(spec, arm)
    for body in spec.bodies[1:]:
        body.gravcomp = 1.0
    add_box(spec.worldbody, "table", (1.6, 1.6, 0.04), (0.8, 0.8, 0.78, 1), pos=(0, 0.3, -0.02), **_FIRM)
    return spec


def _add_gripper(spec: Any, arm: Arm) -> None:
    reach = arm.tool_mm / 1000
    palm = spec.body(arm.flange).add_body(name="palm")
    grey = (0.25, 0.25, 0.28, 1)
    length = max(reach - 0.04, 0.01)
    add_box(
        palm, "palm", (0.11, 0.06, length), grey, pos=(0, 0, length / 2), mass=0.8, contype=0, conaffinity=0
    )
    for name, side in zip(FINGERS, (-1, 1), strict=True):
        finger = palm.add_body(name=name, pos=(side * PAD[0] / 2, 0, reach))
        finger.add_joint(
            name=name,
            type=mujoco.mjtJoint.mjJNT_SLIDE,
            axis=(side, 0, 0),
            range=(0, STROKE / 2),
            armature=1.0,
        )
        # With no contact type of their own, the fingers touch the table and the objects, but not each other.
        add_box(finger, name, PAD, grey, mass=0.05, contype=0, conaffinity=1, **_FIRM)
        _add_servo(spec, name, _FINGER_STIFFNESS, _FINGER_DAMPING).forcerange = (-1, 1)
    # One motor drives both fingers, which keeps the object centred.
    spec.add_equality(
        type=mujoco.mjtEq.mjEQ_JOINT,
        name1=FINGERS[0],
        name2=FINGERS[1],
        solref=_FIRM["solref"],
        solimp=_FIRM["solimp"],
    )


def _add_servo(spec: Any, joint: str, stiffness: float, damping: float) -> Any:
    servo = spec.add_actuator(target=joint, trntype=mujoco.mjtTrn.mjTRN_JOINT)
    servo.set_to_position(kp=stiffness, kv=damping)
    return servo
