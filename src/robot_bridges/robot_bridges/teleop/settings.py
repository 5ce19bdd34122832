"""The parameters of the teleop bridge."""

from typing import Annotated, Literal

from pydantic import Field

from bci_core.pulse import PAUSE_S
from bci_core.settings import Settings, TopicName


class Drive(Settings):
    """What is sent while one command is held: the velocities as a twist, or the lists as a joystick."""

    linear_x: float = Field(0.0, ge=-1, le=1, description="In m/s.")
    linear_y: float = Field(0.0, ge=-1, le=1, description="In m/s.")
    linear_z: float = Field(0.0, ge=-1, le=1, description="In m/s.")
    angular_x: float = Field(0.0, ge=-2, le=2, description="In rad/s.")
    angular_y: float = Field(0.0, ge=-2, le=2, description="In rad/s.")
    angular_z: float = Field(0.0, ge=-2, le=2, description="In rad/s.")
    axes: tuple[Annotated[float, Field(ge=-1, le=1)], ...] = Field((), description="A joystick's axes.")
    buttons: tuple[Annotated[int, Field(ge=0, le=1)], ...] = Field((), description="A joystick's buttons.")


class Output(Settings):
    """The robot's input. The bridge and the simulator share these."""

    type: Literal["twist_stamped", "twist", "joy"] = Field("twist_stamped", description="The message type.")
    topic: TopicName = Field("cmd_vel", description="The topic.")
    frame: str = Field("base_link", description="The frame_id of stamped messages.")


class TeleopBridgeSettings(Settings):
    drives: dict[str, Drive] = Field(description="What each command sends while it is held.")
    output: Output = Output()
    timeout_s: float = Field(
        0.3, gt=0, le=5, description="Silence of the state machine that stops the robot."
    )
    pause_s: float = Field(PAUSE_S, gt=0, le=5, description="Such silence that pauses it.")

    def padded(self, drive: Drive) -> Drive:
        """Joystick readers index the lists, so every message has them at full length."""
        axes = max((len(one.axes) for one in self.drives.values()), default=0)
        buttons = max((len(one.buttons) for one in self.drives.values()), default=0)
        lists = {
            "axes": (drive.axes + (0.0,) * axes)[:axes],
            "buttons": (drive.buttons + (0,) * buttons)[:buttons],
        }
        return drive.model_copy(update=lists)
