"""What the arms' MuJoCo worlds share: stiff servos, firm contacts, and the scene that can be seen."""

from typing import Any

import mujoco
import numpy as np

from robot_bridges.descriptions import read_skeleton
from robot_bridges.joints import Vector
from robot_sim.scene import Box, Scene

STEP_S = 0.002
LONGEST_CATCH_UP_S = 0.25
# MuJoCo's default contacts are soft enough for a finger to sink millimetres into wood.
FIRM = {"solref": (0.004, 1.0), "solimp": (0.98, 0.995, 0.001, 0.5, 2.0), "priority": 1}
# Stiff enough that the joints track as closely as an industrial servo does.
_JOINT_STIFFNESS, _JOINT_DAMPING, _ROTOR_INERTIA = 200_000.0, 3_000.0, 2.0
_FINGER_STIFFNESS, _FINGER_DAMPING = 20_000.0, 100.0
# A round shape's name, and which of MuJoCo's sizes are its half extents along x, y and z.
_ROUND = {
    int(mujoco.mjtGeom.mjGEOM_CYLINDER): ("cylinder", [0, 0, 1]),
    int(mujoco.mjtGeom.mjGEOM_SPHERE): ("sphere", [0, 0, 0]),
}


def stiff_arm(description: str, joints: tuple[str, ...], base: str = "") -> Any:
    """A model whose first actuators are those of `joints`."""
    spec = mujoco.MjSpec.from_string(read_skeleton(description, base))
    # The servos are stiff and gravity is compensated, so the links' true masses would change nothing.
    spec.compiler.boundmass, spec.compiler.boundinertia = 0.05, 1e-5
    spec.compiler.fusestatic = False
    spec.compiler.discardvisual = False
    spec.option.timestep = STEP_S
    spec.option.integrator = mujoco.mjtIntegrator.mjINT_IMPLICITFAST
    # Without these a gripped object creeps out of the fingers.
    spec.option.cone, spec.option.impratio = mujoco.mjtCone.mjCONE_ELLIPTIC, 50.0
    spec.option.noslip_iterations = 2
    for name in joints:
        joint = spec.joint(name)
        joint.armature, joint.actfrclimited = _ROTOR_INERTIA, mujoco.mjtLimited.mjLIMITED_FALSE
        _add_servo(spec, name, _JOINT_STIFFNESS, _JOINT_DAMPING)
    return spec


def joint_controls(position: Vector, velocity: Vector) -> Vector:
    """The second term cancels the damping at the set speed."""
    return position + velocity * (_JOINT_DAMPING / _JOINT_STIFFNESS)


def drive_fingers(spec: Any, fingers: tuple[str, str], force: float) -> None:
    """They move as one, which keeps an object centred."""
    for name in fingers:
        _add_servo(spec, name, _FINGER_STIFFNESS, _FINGER_DAMPING).forcerange = (-force, force)
    spec.add_equality(
        type=mujoco.mjtEq.mjEQ_JOINT,
        name1=fingers[0],
        name2=fingers[1],
        solref=FIRM["solref"],
        solimp=FIRM["solimp"],
    )


def scene_of(model: Any, data: Any) -> Scene:
    geoms = (model.geom(index) for index in range(model.ngeom))
    return {geom.name: _box(geom, data) for geom in geoms if geom.name}


def _box(geom: Any, data: Any) -> Box:
    orientation = np.zeros(4)
    mujoco.mju_mat2Quat(orientation, data.geom_xmat[geom.id])
    shape, halves = _ROUND.get(int(geom.type[0]), ("box", [0, 1, 2]))
    fields: tuple[Any, ...] = (data.geom_xpos[geom.id], orientation, 2 * geom.size[halves], geom.rgba)
    position, turn, size, rgba = (tuple(field.tolist()) for field in fields)
    return Box(position, turn, size, rgba, shape)


def _add_servo(spec: Any, joint: str, stiffness: float, damping: float) -> Any:
    servo = spec.add_actuator(target=joint, trntype=mujoco.mjtTrn.mjTRN_JOINT)
    servo.set_to_position(kp=stiffness, kv=damping)
    return servo
