"""The `name:=value` arguments that every task takes."""

from collections.abc import Iterable
from typing import Any, Literal

from pydantic import Field, field_validator

from bci_core.errors import BciError
from bci_core.network import ros_namespace
from bci_core.settings import Settings

SIMULATED = "sim"
NO_ROBOT = NO_MONITOR = "none"


class Arguments(Settings):
    source: str = Field(
        SIMULATED, description="sim, an installed source such as lsl, or the path of a recording or bag."
    )
    stream: str = Field("", description="The name of the LSL stream, if there is more than one.")
    robot: str = Field(SIMULATED, description="sim, none, or real (or the real robot's name, such as aubo).")
    port: str = Field(
        "", description="The serial port of the real AG-95 or hand; none for an arm with no gripper."
    )
    model: str = Field("", description="A model made by bci train.")
    train: tuple[str, ...] = Field(
        (), description="Recordings to train a model on first, with commas between."
    )
    decoder: str = Field("", description="The decoder to train; the task has a default.")
    scheme: str = Field(
        "", description="How gestures give commands; by default it follows from the reliable gestures."
    )
    use: tuple[str, ...] = Field((), description="The only gestures that count, with commas between.")
    wake: int = Field(
        0,
        ge=0,
        le=8,
        description="How many switch gestures switch control on; by default the model's number.",
    )
    fear: str = Field(
        "",
        description="A model of the decoder fear, to add its monitor; sim trains one on synthetic signals.",
    )
    replay: tuple[str, ...] = Field(
        (), description="Recordings that the simulated operator plays, in place of synthetic signals."
    )
    synthetic: str = Field(
        "face", description="The synthetic signals, such as face (EEG), face_emg, ssvep or arms."
    )
    seed: int = Field(0, ge=0, lt=2**63, description="The simulated operator's random seed.")
    record: str = Field("", description="A new folder for a bag of the run.")
    speed: float = Field(1.0, gt=0, le=100, description="The speed of a bag's replay, in times real time.")
    replay_moves_robot: bool = Field(False, description="Let a recording or a bag drive the real robot.")
    console: bool = Field(True, description="Serve the operator's page, and open it.")
    rviz: bool = Field(False, description="Start rviz2 and robot_state_publisher, from a ROS installation.")
    host: Literal["both", "person", "robot"] = Field(
        "both", description="On two machines, which this is: person (amplifier, decoder, console) or robot."
    )
    peer: str = Field("", description="With host:=, the other machine's IPv4 address or name.")
    config: str = Field("", description="A YAML file of arguments, gestures and node parameters.")
    namespace: str = Field("", description="The ROS namespace of every node and topic.")

    @property
    def ros_namespace(self) -> str:
        return "/" + self.namespace.strip("/")

    @field_validator("namespace")
    @classmethod
    def _ros_name(cls, namespace: str) -> str:
        ros_namespace(namespace)
        return namespace

    @field_validator("train", "replay", "use", mode="before")
    @classmethod
    def _listed(cls, value: Any) -> Any:
        return [path for path in value.split(",") if path] if isinstance(value, str) else value


def split_assignments(words: Iterable[str]) -> dict[str, Any]:
    assignments = {}
    for word in words:
        name, sign, value = word.partition(":=")
        if not (name and sign):
            raise BciError(f'"{word}" is not of the form name:=value')
        assignments[name] = value
    return assignments
