"""An arm from its URDF with a two-finger gripper over a table, stepped by MuJoCo."""

from collections.abc import Callable, Container
from typing import Any

import mujoco
import numpy as np

from bci_core.errors import BciError
from robot_bridges.arm.clearance import Clearance
from robot_bridges.arm.kinematics import Chain, tool_on_flange
from robot_bridges.arm.settings import Arm
from robot_bridges.joints import ControllerState, JointState, Vector
from robot_sim.devices.ag95 import STROKE, SimulatedAg95
from robot_sim.devices.gripper_controller import SimulatedGripperController
from robot_sim.devices.modbus import ModbusDevice
from robot_sim.devices.servo import Servo
from robot_sim.devices.trajectory_controller import TrajectoryController
from robot_sim.physics import (
    FIRM,
    LONGEST_CATCH_UP_S,
    STEP_S,
    drive_fingers,
    joint_controls,
    scene_of,
    stiff_arm,
)
from robot_sim.scene import Scene
from robot_sim.settings import ArmSimulatorSettings
from robot_sim.task_scene import SceneObject

TOOL_DOWN = np.diag([1.0, -1.0, -1.0])
FINGERS = ("left_finger", "right_finger")
PAD = np.array([0.008, 0.02, 0.024])

_POSTURES_TRIED = 40
_STRIDE_M, _MOST_STRIDES, _FARTHER_M = 0.04, 30, 0.1


def add_box(body: Any, name: str, size: Any, rgba: Any, **options: Any) -> None:
    """Every named box is part of the scene that the operator sees."""
    half = np.asarray(size) / 2
    body.add_geom(name=name, type=mujoco.mjtGeom.mjGEOM_BOX, size=half, rgba=rgba, **options)


def add_mark(world: Any, name: str, position: Any, size: Any) -> None:
    """A place that can be seen but not touched."""
    add_box(world, name, size, (0.1, 0.5, 0.9, 0.8), pos=position, contype=0, conaffinity=0)


def _add_object(world: Any, name: str, thing: SceneObject) -> None:
    half_turn = np.radians(thing.yaw_deg) / 2
    body = world.add_body(pos=thing.centre_m, quat=(np.cos(half_turn), 0, 0, np.sin(half_turn)))
    if thing.graspable:
        body.add_freejoint()
    half = np.array(thing.extent_m) / 2
    options: dict[str, Any] = {} if thing.solid else {"contype": 0, "conaffinity": 0}
    if thing.shape == "sphere":
        # With rolling friction, which the table's contacts lack, or a nudged ball would never stop.
        options |= FIRM | {"priority": 2, "condim": 6, "friction": (0.8, 0.005, 0.002)}
    body.add_geom(
        name=name,
        type=getattr(mujoco.mjtGeom, f"mjGEOM_{thing.shape.upper()}"),
        size=half[[0, 2, 2]] if thing.shape == "cylinder" else half,
        rgba=(*thing.color, 1.0 if thing.solid else 0.6),
        mass=thing.mass_kg,
        **(FIRM | options),
    )


class ArmWorld:
    """The tool starts at `tool_at`, pointing down. `furnish` adds the task's objects to the world body."""

    def __init__(
        self,
        settings: ArmSimulatorSettings,
        tool_at: Vector,
        gripper: SimulatedAg95,
        furnish: Callable[[Any], None],
    ) -> None:
        self._chain = chain = Chain(settings.arm)
        joints = start_joints(chain, tool_at, Clearance(chain, settings.arm, settings.keep_out).intrusion)
        spec = _build(settings.arm, chain.moving)
        furnish(spec.worldbody)
        for name, thing in settings.scene.objects.items():
            if spec.geom(name):
                raise BciError(f'scene: the simulation has an object "{name}" already; choose another name')
            _add_object(spec.worldbody, name, thing)
        self._model = spec.compile()
        self._data = mujoco.MjData(self._model)
        self._commanded = [chain.moving.index(name) for name in chain.names]
        self._qpos = [self._model.joint(name).qposadr[0] for name in chain.moving]
        self._qvel = [self._model.joint(name).dofadr[0] for name in chain.moving]
        self._fingers = [self._model.joint(name).qposadr[0] for name in FINGERS]
        self._data.qpos[self._qpos] = chain.with_mimics(joints)
        self._data.qpos[self._fingers] = gripper.opening / 2
        mujoco.mj_forward(self._model, self._data)
        self._refuse_overlap(settings.scene.objects)
        self._servo = Servo(settings.servo)
        self.controller = TrajectoryController(chain.names, joints, self._measure)
        self.controller.speed_scaling = settings.servo.speed_scaling
        self.command = joints
        """What the controller last told the servos."""
        self.gripper = gripper
        self._finger_joints = settings.gripper.joints
        self.gripper_controller = (
            None
            if settings.gripper.interface == "ag95"
            else SimulatedGripperController(settings.gripper, gripper)
        )
        self._modbus = ModbusDevice(gripper)
        self._time: float | None = None

    def _refuse_overlap(self, objects: Container[str]) -> None:
        """The physics would fling such things apart, or jam the fingers."""
        for contact in self._data.contact:
            first, second = (self._model.geom(index).name for index in contact.geom)
            if contact.dist < -0.001 and (first in objects or second in objects):
                raise BciError(
                    f"scene: {first} and {second} overlap at the start; move one, or set scene.tool_m"
                )

    def exchange(self, received: bytes) -> bytes:
        """What the tool answers on its serial port."""
        return self._modbus.feed(received)

    def advance(self, now: float) -> None:
        """Run the physics up to `now`, on the controller's clock."""
        if self._time is None or abs(now - self._time) > LONGEST_CATCH_UP_S:
            self.controller.skip(now - (now if self._time is None else self._time))
            self._time = now
        times = []
        while self._time + STEP_S <= now:
            self._time += STEP_S
            times.append(self._time)
        if times:
            self._step(*self.controller.sample_each(np.array(times)))

    def _step(self, positions: Vector, velocities: Vector) -> None:
        """Once for each row."""
        self.command = positions[-1]
        self._model.actuator_forcerange[-2:] = (-self.gripper.force, self.gripper.force)
        ctrl, qpos, (left, right) = self._data.ctrl, self._data.qpos, self._fingers
        for controls in joint_controls(*self._servo.follow_each(positions, velocities, STEP_S)):
            ctrl[:-2] = self._chain.with_mimics(controls)
            ctrl[-2] = ctrl[-1] = self.gripper.step(qpos.item(left) + qpos.item(right), STEP_S) / 2
            mujoco.mj_step(self._model, self._data)

    @property
    def joints(self) -> Vector:
        """The commanded joints' true positions."""
        return np.asarray(self._data.qpos[self._qpos][self._commanded])

    def joint_state(self, stamp: float) -> JointState:
        positions, speeds = (dict(zip(self._chain.moving, one.tolist(), strict=True)) for one in self._read())
        if self.gripper_controller and self._finger_joints:
            positions |= zip(self._finger_joints, self.gripper_controller.positions.tolist(), strict=True)
            speeds |= dict.fromkeys(self._finger_joints, 0.0)
        return JointState(stamp, positions, speeds)

    def controller_state(self, stamp: float) -> ControllerState:
        positions = dict(zip(self._chain.names, self._measure()[0].tolist(), strict=True))
        return ControllerState(stamp, positions, self.controller.speed_scaling)

    def _read(self) -> tuple[Vector, Vector]:
        return self._servo.read(self._data.qpos[self._qpos], self._data.qvel[self._qvel])

    def _measure(self) -> tuple[Vector, Vector]:
        positions, velocities = self._read()
        return positions[self._commanded], velocities[self._commanded]

    def scene(self) -> Scene:
        return scene_of(self._model, self._data)


def bare_table(settings: ArmSimulatorSettings) -> ArmWorld:
    if settings.scene.tool_m is None:
        raise BciError("scene.tool_m is needed, to say where the gripper starts")
    return ArmWorld(settings, np.array(settings.scene.tool_m), SimulatedAg95(STROKE), lambda world: None)


def start_joints(chain: Chain, tool_at: Vector, intrusion: Callable[[Vector], str] = lambda _: "") -> Vector:
    """Of the ways to point the tool down there with no `intrusion`, the one with the most room and reach."""
    random = np.random.default_rng(0)
    middle = (chain.lower + chain.upper) / 2
    lower, upper = np.maximum(chain.lower, middle - np.pi), np.minimum(chain.upper, middle + np.pi)
    # The gripper is the same turned half round.
    facings = [TOOL_DOWN, TOOL_DOWN * (-1, -1, 1)] * (_POSTURES_TRIED // 2)
    found = (
        chain.inverse(tool_at, facing, 0.3 * middle + 0.7 * random.uniform(lower, upper))
        for facing in facings
    )
    usable = [
        joints for joints in found if joints is not None and ((lower < joints) & (joints < upper)).all()
    ]
    if not usable:
        raise BciError(f"the simulated arm cannot point its tool down at {tool_at.round(3).tolist()} m")
    usable.sort(key=lambda joints: float(np.sum(((2 * joints - lower - upper) / (upper - lower)) ** 4)))
    best = next((joints for joints in usable if not intrusion(joints)), usable[0])
    # An offset wrist, as a UR's, reaches much farther when it is folded the other way.
    enough = _reach(chain, best) + _FARTHER_M
    return next(
        (joints for joints in usable if _reach(chain, joints) > enough and not intrusion(joints)), best
    )


def _reach(chain: Chain, joints: Vector) -> float:
    """How far the tool can go straight out from the base."""
    position, rotation = chain.forward(joints)
    stride = np.append(position[:2], 0) * _STRIDE_M / max(float(np.linalg.norm(position[:2])), 1e-9)
    for strides in range(_MOST_STRIDES):
        if (further := chain.inverse(position + (strides + 1) * stride, rotation, joints)) is None:
            break
        joints = further
    return strides * _STRIDE_M


def _build(arm: Arm, joints: tuple[str, ...]) -> Any:
    spec = stiff_arm(arm.description, joints, arm.base)
    _add_gripper(spec, arm)
    for body in spec.bodies[1:]:
        body.gravcomp = 1.0
    # Smooth, so that a closing finger slides a cup to the middle rather than tipping it.
    table = {"pos": (0, 0.3, -0.02), "friction": (0.2, 0.005, 0.0001)}
    add_box(spec.worldbody, "table", (1.6, 1.6, 0.04), (0.8, 0.8, 0.78, 1), **table, **FIRM)
    return spec


def _add_gripper(spec: Any, arm: Arm) -> None:
    reach = arm.tool_mm / 1000
    turn = np.zeros(4)
    mujoco.mju_mat2Quat(turn, tool_on_flange(arm).rotation.ravel())
    palm = spec.body(arm.flange).add_body(name="palm", quat=turn)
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
        add_box(finger, name, PAD, grey, mass=0.05, contype=0, conaffinity=1, **FIRM)
    drive_fingers(spec, FINGERS, 1.0)
