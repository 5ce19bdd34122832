"""The parameters of the teleop bridge."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from bci_core.heartbeat import PAUSE_S, STOP_AFTER_S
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
    arcs_after: tuple[str, ...] = Field(
        (), description="For a turn: the drives that it makes an arc with. Each adds a command DRIVE_TURN."
    )

    def scaled(self, factor: float) -> "Drive":
        velocities = {name: factor * value for name, value in self if isinstance(value, float)}
        return self.model_copy(update={**velocities, "axes": tuple(factor * value for value in self.axes)})

    def filled(self, other: "Drive") -> "Drive":
        """With `other`'s speeds only where it has none, so that no speeds add up. Both must be padded."""
        velocities = {name: value or getattr(other, name) for name, value in self if isinstance(value, float)}
        axes = tuple(own or others for own, others in zip(self.axes, other.axes, strict=True))
        return self.model_copy(update={**velocities, "axes": axes})


class Arc(Settings):
    """Turning while driving."""

    share: Annotated[float, TUNABLE] = Field(
        0.5, ge=0, le=1, description="The share of the drive's speed that an arc has."
    )
    within_s: Annotated[float, TUNABLE] = Field(
        1.5, ge=0, le=5, description="A turn's gesture this soon after the drive makes an arc; 0 is never."
    )


class Proportional(Settings):
    """Speed in proportion to the gesture's strength, where 1 is as strong as in calibration."""

    enabled: bool = Field(False, description="Drive faster the stronger the gesture is.")
    full_at: Annotated[float, TUNABLE] = Field(
        1.0,
        ge=0.1,
        le=5,
        description="The strength that gives a drive's whole speed; 1 is as in calibration.",
    )
    least: Annotated[float, TUNABLE] = Field(
        0.25, ge=0.05, le=1, description="The share of its speed for a weak gesture, or with no strength."
    )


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
    ramp_s: Annotated[float, TUNABLE] = Field(
        0.0, ge=0, le=5, description="The time from rest to a drive's speed. Stopping takes none."
    )
    brief_ramp_s: float = Field(
        0.1, ge=0, le=5, description="The longest ramp where a command lasts only for a brief event."
    )
    arc: Arc = Arc()
    proportional: Proportional = Proportional()
    output: Output = Output()
    shares_with: SharesWith = ()
    timeout_s: float = Field(0.3, gt=0, le=5, description="Halt if the state machine is silent this long.")
    pause_s: float = Field(PAUSE_S, gt=0, le=5, description="Pause after such a silence of this length.")
    stop_after_s: float = Field(STOP_AFTER_S, gt=0, le=5, description="Stop after one of this length.")

    @model_validator(mode="after")
    def _arcs_follow_drives(self) -> Self:
        for name, drive in self.drives.items():
            others = [other for other in self.drives if other != name]
            if unknown := [lead for lead in drive.arcs_after if lead not in others]:
                raise ValueError(
                    f'drives.{name}.arcs_after: "{unknown[0]}" is not one of {", ".join(others)}'
                )
        return self

    @property
    def commands(self) -> dict[str, Drive]:
        """The drives, padded, and each arc under a name of its own, such as forward_left."""
        drives = {name: self.padded(drive) for name, drive in self.drives.items()}
        arcs = {
            f"{lead}_{name}": turn.filled(drives[lead].scaled(self.arc.share)).model_copy(
                update={"arcs_after": ()}
            )
            for name, turn in drives.items()
            for lead in turn.arcs_after
        }
        return drives | {name: arc for name, arc in arcs.items() if name not in drives}

    def padded(self, drive: Drive) -> Drive:
        """Joystick readers index the lists, so every message has them at full length."""
        axes = max((len(one.axes) for one in self.drives.values()), default=0)
        buttons = max((len(one.buttons) for one in self.drives.values()), default=0)
        lists = {
            "axes": (drive.axes + (0.0,) * axes)[:axes],
            "buttons": (drive.buttons + (0,) * buttons)[:buttons],
        }
        return drive.model_copy(update=lists)
