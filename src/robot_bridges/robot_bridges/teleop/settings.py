"""The parameters of the teleop bridge."""

from typing import Annotated, Literal

from pydantic import Field

from bci_core.heartbeat import PAUSE_S
from bci_core.settings import TUNABLE, Settings, TopicName
from robot_bridges.sharing import SharesWith


class Drive(Settings):
    """What is sent while one command is held: the velocities as a twist, or the lists as a joystick."""

    linear_x: Annotated[float, TUNABLE] = Field(0.0, ge=-1, le=1, description="In m/s.")
    linear_y: Annotated[float, TUNABLE] = Field(0.0, ge=-1, le=1, description="In m/s.")
    linear_z: Annotated[float, TUNABLE] = Field(0.0, ge=-1, le=1, description="In m/s.")
    angular_x: Annotated[float, TUNABLE] = Field(0.0, ge=-2, le=2, description="In rad/s.")
    angular_y: Annotated[float, TUNABLE] = Field(0.0, ge=-2, le=2, description="In rad/s.")
    angular_z: Annotated[float, TUNABLE] = Field(0.0, ge=-2, le=2, description="In rad/s.")
    axes: Annotated[tuple[Annotated[float, Field(ge=-1, le=1)], ...], TUNABLE] = Field(
        (), description="A joystick's axes."
    )
    buttons: tuple[Annotated[int, Field(ge=0, le=1)], ...] = Field((), description="A joystick's buttons.")


class Output(Settings):
    """The robot's input. The bridge and the simulator share these."""

    type: Literal["twist_stamped", "twist", "joy"] = Field("twist_stamped", description="The message type.")
    topic: TopicName = Field("cmd_vel", description="The topic.")
    frame: str = Field("base_link", description="The frame_id of stamped messages.")
    stamp: Literal["auto", "zero", "clock"] = Field(
        "auto",
        description="A twist's stamp: zero, or the robot's time. auto is zero on a cmd_vel topic.",
    )
    clock_topic: TopicName = Field(
        "joint_states", description="Joint states whose stamps show the robot's clock; else ours is used."
    )


class TeleopBridgeSettings(Settings):
    drives: dict[str, Drive] = Field(description="What each command sends while it is held.")
    output: Output = Output()
    shares_with: SharesWith = ()
    timeout_s: float = Field(0.3, gt=0, le=5, description="Stop if the state machine is silent this long.")
    pause_s: float = Field(PAUSE_S, gt=0, le=5, description="Pause after such a silence of this length.")

    def padded(self, drive: Drive) -> Drive:
        """Joystick readers index the lists, so every message has them at full length."""
        axes = max((len(one.axes) for one in self.drives.values()), default=0)
        buttons = max((len(one.buttons) for one in self.drives.values()), default=0)
        lists = {
            "axes": (drive.axes + (0.0,) * axes)[:axes],
            "buttons": (drive.buttons + (0,) * buttons)[:buttons],
        }
        return drive.model_copy(update=lists)
