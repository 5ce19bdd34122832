"""The youBot's five joints in closed form, for many poses at once.

Joint 1 turns a vertical plane in which joints 2 to 4 work. So a pose is a point on the wrist's axis, that
axis's pitch in the plane (π is straight down), and the roll about it.
"""

from typing import NamedTuple

import numpy as np

from robot_bridges.arm.line import Refusal
from robot_bridges.joints import Vector

JOINTS = tuple(f"arm_joint_{number}" for number in range(1, 6))
FINGERS = ("gripper_finger_joint_l", "gripper_finger_joint_r")
RATED_SPEED = np.pi / 2
DRIVER_RANGE = np.array(
    [[0.01007, 0.01007, -5.02655, 0.02212, 0.11062], [5.84014, 2.61799, -0.01571, 3.42920, 5.64159]]
)
"""Exclusive. The driver drops a command outside it for that joint, and moves the others."""

LOWER, UPPER = DRIVER_RANGE[0] + 0.002, DRIVER_RANGE[1] - 0.002
FINGER_STROKE = 0.0115
FINGER_SIZE = (0.019, 0.014, 0.045)
"""Width, thickness and length."""

FINGERTIPS = (0.004, 0.0, 0.079)
"""Between the tips, in the frame of arm_link_5. They close along its y axis."""

BASE_AXIS = np.array([0.024, 0.0])
_UPRIGHT = np.radians([170, 65, -146, 102.5, 167.5])
# Joints 1 and 5 turn against the right-hand rule.
_SENSE = np.array([-1, 1, 1, 1, -1])
# In the arm's plane, as height + 1j * radius: then a link at a pitch is its length times exp(1j * pitch).
_SHOULDER, _UPPER_ARM, _FOREARM, _WRIST = 0.115 + 0.033j, 0.155, 0.135, 0.130 - 0.002j


class Pose(NamedTuple):
    """`position` is (..., 3), in the frame of arm_link_0."""

    position: Vector
    pitch: Vector | float
    roll: Vector | float


def bearing(position: Vector) -> Vector:
    """The direction of the arm's plane through `position`."""
    return np.arctan2(position[..., 1] - BASE_AXIS[1], position[..., 0] - BASE_AXIS[0])


def forward(joints: Vector, tool_m: float) -> Pose:
    """Of the point `tool_m` beyond arm_link_5, for joints (..., 5)."""
    angles = (joints - _UPRIGHT) * _SENSE
    pitches = np.cumsum(angles[..., 1:4], axis=-1)
    tip = _SHOULDER + np.exp(1j * pitches) @ np.array([_UPPER_ARM, _FOREARM, _WRIST + tool_m])
    x, y = tip.imag * np.cos(angles[..., 0]), tip.imag * np.sin(angles[..., 0])
    return Pose(np.stack([x + BASE_AXIS[0], y, tip.real], axis=-1), pitches[..., 2], angles[..., 4])


def inverse(pose: Pose, tool_m: float) -> Vector:
    """The joints (..., 5) with the elbow up, all within the driver's range."""
    radius = np.linalg.norm(pose.position[..., :2] - BASE_AXIS, axis=-1)
    wrist = pose.position[..., 2] + 1j * radius - _SHOULDER - (_WRIST + tool_m) * np.exp(1j * pose.pitch)
    cosine = (np.abs(wrist) ** 2 - _UPPER_ARM**2 - _FOREARM**2) / (2 * _UPPER_ARM * _FOREARM)
    if not (np.abs(cosine) < 1).all():
        raise Refusal("it is out of the arm's reach")
    elbow = np.arccos(cosine)
    shoulder = np.angle(wrist / (_UPPER_ARM + _FOREARM * np.exp(1j * elbow)))
    angles = (bearing(pose.position), shoulder, elbow, pose.pitch - shoulder - elbow, pose.roll)
    joints = np.stack(np.broadcast_arrays(*angles), axis=-1) * _SENSE + _UPRIGHT
    if (outside := ~((joints >= LOWER) & (joints <= UPPER)).reshape(-1, 5).all(axis=0)).any():
        raise Refusal(f"it is out of the arm's reach: {JOINTS[int(outside.argmax())]} would leave its range")
    return np.asarray(joints)
