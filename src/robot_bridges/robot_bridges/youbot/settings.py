"""The parameters of the youBot's bridge."""

from typing import Annotated, Literal

from pydantic import Field

from bci_core.heartbeat import PAUSE_S, STOP_AFTER_S
from bci_core.settings import GUARD, TUNABLE, Settings, TopicName
from bci_core.workpieces import WeldProcedure
from robot_bridges.arm.shapes import KeepOut, Load
from robot_bridges.sharing import SharesWith


class Driver(Settings):
    """The bridge and the simulator share these."""

    interface: Literal["youbot", "trajectory"] = Field(
        "youbot", description="The youBot driver's position commands, or two joint trajectory controllers."
    )
    arm_controller: TopicName = Field("arm_1/arm_controller", description="What its topics begin with.")
    gripper_controller: TopicName = Field("arm_1/gripper_controller", description="The same for the fingers.")
    joint_states_topic: TopicName = Field("joint_states", description="The driver's feedback.")
    torch_topic: TopicName = Field(
        "torch", description="The torch's signal. A simulated run puts sim/ before it."
    )


class Torch(Settings):
    length_mm: float = Field(
        120.0, ge=80, le=300, description="From arm_link_5 to the nozzle, which must lie on the wrist's axis."
    )
    bend_deg: float = Field(
        10.0, ge=1, le=60, description="Between the wrist's axis and the nozzle's, towards the link's x axis."
    )


class Gains(Settings):
    """Of Li 2020, Eqs. 3.1 to 3.3, which gives no values."""

    k1: float = Field(3.0, gt=0, le=10, description="Gain on the horizontal error, in 1/s.")
    k2: float = Field(1.0, ge=0, le=2, description="Gain on the part's velocity.")
    k3: float = Field(0.04, ge=0, le=1, description="Gain on the difference in acceleration, in s.")
    k4: float = Field(3.0, gt=0, le=10, description="Gain on the error in height, in 1/s.")
    k5: float = Field(0.04, ge=0, le=1, description="Gain on the vertical acceleration, in s.")
    k6: float = Field(4.0, gt=0, le=10, description="Gain on the last joint's error, in 1/s.")
    k7: float = Field(0.04, ge=0, le=1, description="Gain on the last joint's acceleration, in s.")


class Picking(Settings):
    ready_m: tuple[float, float] = Field((0.22, -0.05), description="Where the gripper waits over the belt.")
    grip_s: float = Field(1.8, gt=0, le=10, description="How long the fingers take for their whole stroke.")
    gap_mm: float = Field(0.0, ge=0, le=50, description="The gap between the closed fingers, if any.")
    wait_s: float = Field(60.0, gt=0, le=600, description="How long a marked part is waited for.")
    gains: Gains = Gains()


class YoubotLimits(Settings):
    speed: Annotated[float, TUNABLE] = Field(
        0.15, ge=0.02, le=0.25, description="The tool's highest speed, in m/s."
    )
    joint_speed_share: Annotated[float, TUNABLE] = Field(
        0.5, ge=0.05, le=1, description="Share of each joint's rated speed."
    )
    lag_mm: float = Field(8.0, gt=0, le=100, description="How far the tool may be from its recent path.")
    weld_lag_mm: float = Field(2.0, gt=0, le=100, description="The same while the torch is on.")


class YoubotBridgeSettings(Settings):
    work: Literal["weld", "pick"] = Field(description="What it does with a chosen workpiece.")
    surface_m: float = Field(
        -0.05, ge=-0.3, le=0.3, description="The height of the plate or belt, in the frame of arm_link_0."
    )
    hover_mm: float = Field(35.0, ge=10, le=150, description="How high the tool travels over the surface.")
    park_m: tuple[float, float] = Field(
        (0.04, 0.2), description="Where the tool goes after a job, clear of the camera. Parts drop there."
    )
    keep_out: KeepOut = Field({})
    load: Annotated[Load | None, GUARD] = Field(None, description="The largest part, around the fingertips.")
    driver: Driver = Driver()
    limits: YoubotLimits = YoubotLimits()
    weld: WeldProcedure = WeldProcedure()
    torch: Torch = Torch()
    pick: Picking = Picking()
    shares_with: SharesWith = ()
    timeout_s: float = Field(
        0.3,
        gt=0,
        le=5,
        description="Halt if the state machine or the joint states are silent or late this long.",
    )
    pause_s: float = Field(PAUSE_S, gt=0, le=5, description="Pause after such a silence of this length.")
    stop_after_s: float = Field(STOP_AFTER_S, gt=0, le=5, description="Stop after one of this length.")
    camera_timeout_s: float = Field(3.0, gt=0, le=30, description="Stop if the newest image is this old.")
