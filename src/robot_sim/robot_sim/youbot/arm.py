"""The youBot in MuJoCo, behind its driver's position commands or two trajectory controllers."""

from typing import Any

import mujoco
import numpy as np

from robot_bridges.joints import ControllerState, JointState, Vector
from robot_bridges.youbot.kinematics import (
    DRIVER_RANGE,
    FINGER_SIZE,
    FINGER_STROKE,
    FINGERS,
    JOINTS,
    RATED_SPEED,
)
from robot_sim.arm_world import add_box
from robot_sim.devices.position_commands import PositionCommands
from robot_sim.devices.servo import Servo
from robot_sim.devices.trajectory_controller import TrajectoryController
from robot_sim.physics import FIRM, LONGEST_CATCH_UP_S, STEP_S, drive_fingers, joint_controls, stiff_arm
from robot_sim.youbot.settings import YoubotSimulatorSettings

# Assumed, since neither is published: newtons and m/s of each finger.
_FINGER_FORCE, _FINGER_SPEED = 10.0, 0.008
_FINGER_READING_S = 1.0
_DARK = (0.2, 0.2, 0.22, 1)
_PALM = (0.05, 0.09, 0.055)


def youbot_spec() -> Any:
    """To be furnished, and given to `SimulatedYoubot`."""
    spec = stiff_arm("youbot", JOINTS)
    spec.compiler.boundmass, spec.compiler.boundinertia = 1e-4, 1e-10  # a part may weigh less than a gram
    add_box(spec.body("arm_link_5"), "palm", _PALM, _DARK, pos=(0, 0, 0.0075), contype=0, conaffinity=0)
    for name, side in zip(FINGERS, (1, -1), strict=True):
        spec.joint(name).armature = 1.0
        finger = spec.body(name.replace("joint", "link"))
        place = {"pos": (0, -0.001 * side, 0.0105), "friction": (0.6, 0.005, 0.0001)}
        add_box(finger, f"finger_{name[-1]}", FINGER_SIZE, _DARK, contype=0, conaffinity=1, **place, **FIRM)
    drive_fingers(spec, FINGERS, _FINGER_FORCE)
    for body in spec.bodies[1:]:
        body.gravcomp = 1.0
    return spec


class SimulatedYoubot:
    """It starts as the real one does: folded, with the fingers closed."""

    def __init__(self, settings: YoubotSimulatorSettings, spec: Any) -> None:
        self.model = spec.compile()
        self.data = mujoco.MjData(self.model)
        mujoco.mj_forward(self.model, self.data)
        self._qpos = [self.model.joint(name).qposadr[0] for name in (*JOINTS, *FINGERS)]
        self._qvel = [self.model.joint(name).dofadr[0] for name in (*JOINTS, *FINGERS)]
        stroke = np.array([[-1e-9] * 2, [FINGER_STROKE + 1e-9] * 2])
        self.arm: Any = PositionCommands(JOINTS, np.zeros(5), DRIVER_RANGE, RATED_SPEED, queued=True)
        self.fingers: Any = PositionCommands(FINGERS, np.zeros(2), stroke, _FINGER_SPEED, queued=True)
        self._trajectories = settings.driver.interface == "trajectory"
        # The driver's own motor controllers have their lag already.
        self._servo = Servo(settings.servo.model_copy(update={} if self._trajectories else {"lag_s": 0.0}))
        self.command: Vector = np.zeros(5)
        """What the controller last told the servos."""
        if self._trajectories:
            self.arm = TrajectoryController(JOINTS, np.zeros(5), self._measure)
            self.arm.speed_scaling = settings.servo.speed_scaling
            self.fingers = TrajectoryController(FINGERS, np.zeros(2))
        self._finger_reading, self._read = np.zeros(2), float("-inf")
        self.time: float | None = None

    def advance(self, now: float) -> None:
        """Run the physics up to `now`, on the driver's clock."""
        if self.time is None or abs(now - self.time) > LONGEST_CATCH_UP_S:
            for controller in (self.arm, self.fingers) if self._trajectories else ():
                controller.skip(now - (self.time or now))
            self.time = now
        while self.time + STEP_S <= now:
            self.time += STEP_S
            self.command, velocity = self.arm.sample(self.time)
            self.data.ctrl[:5] = joint_controls(*self._servo.follow(self.command, velocity, STEP_S))
            self.data.ctrl[5:7] = self.fingers.sample(self.time)[0]
            mujoco.mj_step(self.model, self.data)

    @property
    def joints(self) -> Vector:
        """The arm's true positions."""
        return np.asarray(self.data.qpos[self._qpos[:5]])

    def joint_state(self, stamp: float) -> JointState:
        """One cycle of the driver: it takes a command, and reports. It reads the fingers once a second."""
        for commands in () if self._trajectories else (self.arm, self.fingers):
            commands.cycle()
        if abs(stamp - self._read) >= _FINGER_READING_S:
            self._finger_reading, self._read = self.data.qpos[self._qpos[5:]], stamp
        columns = zip(self._measure(), (self._finger_reading, self.data.qvel[self._qvel[5:]]), strict=True)
        by_name = (
            dict(zip((*JOINTS, *FINGERS), np.concatenate(one).tolist(), strict=True)) for one in columns
        )
        return JointState(stamp, *by_name)

    def controller_state(self, stamp: float) -> ControllerState:
        """Of the trajectory interface."""
        return ControllerState(
            stamp, dict(zip(JOINTS, self._measure()[0].tolist(), strict=True)), self.arm.speed_scaling
        )

    def _measure(self) -> tuple[Vector, Vector]:
        return self._servo.read(self.joints, self.data.qvel[self._qvel[:5]])
