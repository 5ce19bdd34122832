"""The parameters of the arm bridge."""

import math
from collections.abc import Iterable
from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, field_validator, model_validator

from bci_core.heartbeat import PAUSE_S, STOP_AFTER_S
from bci_core.settings import GUARD, TUNABLE, Settings, TopicName
from robot_bridges.arm.shapes import KeepOut, Load, listed
from robot_bridges.pick_and_place.settings import PickAndPlaceSettings
from robot_bridges.sharing import SharesWith

SHORTEST_MM = 0.1
"""No move is shorter. A length below it was meant in metres."""

_LEAST_TURN_DEG = 0.5


class Step(Settings):
    """What one command does: a straight move and a turn in the base frame, or a move of the fingers."""

    x_mm: Annotated[float, TUNABLE] = Field(0.0, ge=-200, le=200, description="Move along the base's x axis.")
    y_mm: Annotated[float, TUNABLE] = Field(0.0, ge=-200, le=200, description="Move along the base's y axis.")
    z_mm: Annotated[float, TUNABLE] = Field(0.0, ge=-200, le=200, description="Move along the base's z axis.")
    fine_z_mm: Annotated[float | None, TUNABLE] = Field(
        None, ge=-200, le=200, description="Replaces z_mm near the floor."
    )
    fine_below_mm: Annotated[float, TUNABLE] = Field(
        0.0, ge=0, description="Height over the workspace's floor at and below which fine_z_mm applies."
    )
    roll_deg: Annotated[float, TUNABLE] = Field(
        0.0, ge=-90, le=90, description="Turn about the base's x axis."
    )
    pitch_deg: Annotated[float, TUNABLE] = Field(0.0, ge=-90, le=90, description="Turn about its y axis.")
    yaw_deg: Annotated[float, TUNABLE] = Field(0.0, ge=-90, le=90, description="Turn about its z axis.")
    while_held: bool = Field(
        False,
        description="Move or turn for as long as the gesture is held; the sizes give only the direction.",
    )
    opening: float | None = Field(None, ge=0, le=1, description="Set the gripper: 0 is closed, 1 open.")

    @model_validator(mode="after")
    def _one_thing(self) -> Self:
        moves, turns = any((self.x_mm, self.y_mm, self.z_mm)), any(self.turn_deg)
        if (self.opening is not None) == bool(moves or turns or self.fine_z_mm):
            raise ValueError(
                "a step needs either a move (x_mm, y_mm, z_mm, roll_deg, pitch_deg, yaw_deg) or an opening"
            )
        if self.while_held and moves == turns:
            raise ValueError("while_held needs a direction (x_mm, y_mm, z_mm) or a turn, and not both")
        if not self.while_held and 0 < math.hypot(*self.turn_deg) < _LEAST_TURN_DEG:
            raise ValueError(f"the turn is below {_LEAST_TURN_DEG:g}°; give degrees, not radians")
        if self.fine_below_mm and self.fine_z_mm is None and "fine_z_mm" in self.model_fields_set:
            raise ValueError(
                "fine_z_mm is empty, so the step would not be fine near the floor; give it a value"
            )
        lengths = {"fine_below_mm": self.fine_below_mm}
        if not self.while_held:
            lengths["the step"] = math.hypot(self.x_mm, self.y_mm, self.z_mm)
            lengths["the fine step"] = math.hypot(*self.move_mm(0.0))
        for name, length_mm in lengths.items():
            if 0 < length_mm < SHORTEST_MM:
                raise ValueError(
                    f"{name} is {length_mm:g} mm, below {SHORTEST_MM:g}; give millimetres, not metres"
                )
        return self

    @property
    def turn_deg(self) -> tuple[float, float, float]:
        """A rotation vector, through the grasp."""
        return self.roll_deg, self.pitch_deg, self.yaw_deg

    def move_mm(self, height_mm: float) -> tuple[float, float, float]:
        # The tolerance keeps a height that is nominally the limit on the fine side of it.
        if self.fine_z_mm is not None and height_mm <= self.fine_below_mm + 0.01:
            return self.x_mm, self.y_mm, self.fine_z_mm
        return self.x_mm, self.y_mm, self.z_mm


class Box(Settings):
    low_m: tuple[float, float, float] = Field(
        description="The lowest x, y and z of the tool, in the base frame."
    )
    high_m: tuple[float, float, float] = Field(description="The highest x, y and z.")

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if any(low >= high for low, high in zip(self.low_m, self.high_m, strict=True)):
            raise ValueError("each of low_m must be below its high_m")
        return self

    def holds(self, point: Iterable[float]) -> bool:
        return all(low <= at <= high for low, at, high in zip(self.low_m, point, self.high_m, strict=True))


_Size = Annotated[float, Field(ge=1, le=1000)]


class Arm(Settings):
    """The robot and its driver. The bridge and the simulator share these."""

    description: str = Field(
        "aubo_i5",
        description="One of ours by name, the path of a URDF or xacro file, or the topic robot_description.",
    )
    base: str = Field(
        "", description="The link in whose frame steps and boxes are: if empty base_link, or else the root."
    )
    flange: str = Field("ee_link", description="The link that carries the tool.")
    tool_mm: float = Field(200.0, ge=0, le=1000, description="From the flange along its z axis to the grasp.")
    tool_rpy_deg: tuple[float, float, float] = Field(
        (0.0, 0.0, 0.0),
        description="Turns the flange's axes first: z must lead to the grasp, x across the fingers.",
    )
    gripper_mm: tuple[_Size, _Size, _Size] = Field(
        (120.0, 70.0, 12.0),
        description="The open gripper's size along x and y, and its reach past the grasp.",
    )
    link_radius_mm: float = Field(
        80.0, ge=5, le=500, description="The thickness assumed for a link whose shape is not described."
    )
    trajectory_topic: TopicName = Field(
        "joint_trajectory_controller/joint_trajectory", description="The controller's input."
    )
    joint_states_topic: TopicName = Field("joint_states", description="The driver's feedback.")

    @field_validator("tool_mm")
    @classmethod
    def _in_millimetres(cls, tool_mm: float) -> float:
        if 0 < tool_mm < 1:
            raise ValueError(
                f"{tool_mm:g} mm would leave the tool out of every limit; give millimetres, or 0"
            )
        return tool_mm


class Limits(Settings):
    speed: Annotated[float, TUNABLE] = Field(
        0.1, gt=0, le=0.25, description="The tool's highest speed, in m/s."
    )
    acceleration: Annotated[float, TUNABLE] = Field(
        0.8, gt=0, le=2, description="The tool's highest acceleration, in m/s²."
    )
    joint_speed_share: Annotated[float, TUNABLE] = Field(
        0.25, gt=0, le=1, description="Share of each joint's rated speed."
    )
    joint_range_deg: float = Field(360.0, gt=0, le=360, description="Narrows the URDF's ranges to ± this.")
    lag_mm: float = Field(20.0, gt=0, le=100, description="How far the tool may trail its set point.")
    miss_mm: float = Field(1.5, gt=0, le=100, description="How far from its goal the tool may come to rest.")


_Positions = Annotated[tuple[float, ...], BeforeValidator(listed)]


class GripperSettings(Settings):
    """An AG-95 on a serial port, or any gripper behind a controller of ros2_control."""

    interface: Literal["ag95", "gripper_command", "parallel_gripper_command", "joint_trajectory"] = Field(
        "ag95", description="The AG-95's serial protocol, one of the two gripper actions, or a trajectory."
    )
    topic: TopicName | Literal[""] = Field(
        "", description="The controller's action, or its trajectory topic."
    )
    joints: Annotated[tuple[str, ...], BeforeValidator(listed)] = Field(
        (), description="The controller's joints. The first one shows what the fingers do."
    )
    open: _Positions = Field((), description="Their positions when open, in radians or metres.")
    closed: _Positions = Field((), description="Their positions when closed on nothing.")
    max_effort: float | None = Field(
        None, gt=0, description="For an action. If empty: the controller's own, or 10 for gripper_command."
    )
    stroke_s: float = Field(1.0, ge=0.1, le=10, description="A trajectory's time from open to closed.")
    joint_states_topic: TopicName | Literal[""] = Field("", description="If it is not the arm's.")
    timeout_s: float = Field(0.5, gt=0, le=5, description="Halt if those joint states are silent this long.")
    port: str = Field("", description="The AG-95's serial port; empty when there is none.")
    baud: int = Field(115200, ge=1200, le=1_000_000, description="The port's rate.")
    address: int = Field(1, ge=1, le=247, description="The gripper's Modbus address.")
    force_percent: int = Field(30, ge=20, le=100, description="Grip force.")
    reply_s: float = Field(
        0.12, gt=0, le=5, description="The wait for an answer; the arm pauses after 60 % of it."
    )

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if self.interface == "ag95":
            if self.topic or self.joints or self.open or self.closed:
                raise ValueError(
                    "set interface to gripper_command, parallel_gripper_command or joint_trajectory"
                )
            return self
        needed = ("topic", "open", "closed", *["joints"] * (self.interface == "joint_trajectory"))
        if missing := [key for key in needed if not getattr(self, key)]:
            raise ValueError(f"{self.interface} needs {', '.join(missing)}")
        if self.interface != "joint_trajectory" and len(self.joints) > 1:
            raise ValueError(f"{self.interface} drives one joint; name only that")
        if {len(self.open), len(self.closed)} - {1, max(len(self.joints), 1)}:
            raise ValueError("open and closed are each one number, or one for each of joints")
        if self.open[0] == self.closed[0]:
            raise ValueError("open and closed must differ")
        if max(map(abs, (*self.open, *self.closed))) > math.tau:
            raise ValueError("open and closed are in radians or metres")
        return self

    def positions(self, opening: float) -> list[float]:
        """Of the controller's joints, where 0 is closed and 1 open."""
        count = max(len(self.joints), 1)
        ends = (one * (count // len(one)) for one in (self.closed, self.open))
        return [closed + opening * (wide - closed) for closed, wide in zip(*ends, strict=True)]

    def opening(self, position: float) -> float:
        """At this position of the first joint."""
        return (position - self.closed[0]) / (self.open[0] - self.closed[0])


class RoutineSettings(Settings):
    """Motion that goes on by itself while control is on (Li 2020, Figure 22)."""

    stroke_mm: float = Field(
        150.0, ge=10, le=500, description="Down from where the tool starts, and up again."
    )
    stroke_s: float = Field(2.6, ge=0.5, le=60, description="The time of one way, within limits.speed.")
    pause_s: float = Field(0.01, ge=0, le=60, description="The pause at each end of a stroke.")
    motions: int = Field(30, ge=1, le=10_000, description="How many times it goes down or up.")
    sudden: bool = Field(False, description="End with quick darts. Only the simulated arm does.")
    sudden_from: int = Field(
        21, ge=1, description="The darts replace a random motion, this one at the earliest."
    )
    sudden_s: float = Field(9.0, gt=0, le=60, description="How long the darts last.")
    seed: int = Field(0, ge=0, description="The random seed for the darts' time and directions.")


class ArmBridgeSettings(Settings):
    steps: dict[str, Step] = Field({}, description="What each command does.")
    others: tuple[str, ...] = Field(
        (), description="Commands that another bridge carries out; a task sets it."
    )
    routine: RoutineSettings | None = Field(None, description="If set, the arm moves by itself while on.")
    workspace: Box
    gripper_zone: Annotated[Box | None, GUARD] = Field(
        None, description="If set, gestures work the gripper only inside it."
    )
    keep_out: KeepOut = Field({})
    load: Annotated[Load | None, GUARD] = Field(
        None, description="What the gripper carries, unless it is known to be empty."
    )
    arm: Arm = Arm()
    limits: Limits = Limits()
    gripper: GripperSettings = GripperSettings()
    pick_and_place: PickAndPlaceSettings = PickAndPlaceSettings()
    shares_with: SharesWith = ()
    timeout_s: float = Field(
        0.3, gt=0, le=5, description="Halt if the state machine or the joint states are silent this long."
    )
    pause_s: float = Field(PAUSE_S, gt=0, le=5, description="Pause after such a silence of this length.")
    stop_after_s: float = Field(STOP_AFTER_S, gt=0, le=5, description="Stop after one of this length.")
