"""The parameters of the simulator, the simulated operator and the referee."""

from pydantic import Field

from bci_acquisition.files.options import ReadOptions
from bci_core.settings import Settings
from robot_bridges.arm.settings import Arm


class BlockScene(Settings):
    """Positions on the table, in the robot's base frame."""

    start_m: tuple[float, float] = Field((-0.06, 0.5), description="Where the block starts, in the gripper.")
    target_m: tuple[float, float] = Field((0.055, 0.554), description="Where it belongs.")
    size_mm: float = Field(40.0, ge=10, le=80, description="Its edge.")


class ArmSimulatorSettings(Settings):
    task: str = Field("move_block", description="Whose scene to build.")
    arm: Arm = Arm()
    posture: tuple[float, ...] = Field(
        (1.9, 0.0, 1.9, 0.33, 1.57, 0.3), description="Joints near which the start pose is sought."
    )
    gripper_port: str = Field(description="The path at which the gripper's serial port appears.")
    block: BlockScene = BlockScene()


class OperatorSettings(Settings):
    task: str = Field("move_block", description="Whose goal to pursue.")
    stream: str = Field(description="The name of the LSL stream to offer.")
    gestures: dict[str, str] = Field(description="For each command, the label that gives it.")
    recordings: tuple[str, ...] = Field((), description="Files whose trials to emit; synthetic when empty.")
    reading: ReadOptions = ReadOptions()
    seed: int = Field(0, ge=0, description="For the signal, the order of trials and the reaction times.")
    reaction_s: float = Field(0.3, ge=0.1, le=5, description="Mean time from seeing to acting.")
    pause_s: float = Field(0.7, ge=0, le=30, description="Shortest rest between two gestures.")
    rest_only: bool = Field(False, description="Make no gesture at all.")


class RefereeSettings(Settings):
    task: str = Field("move_block", description="Whose goal to judge.")
    time_limit_s: float = Field(300.0, gt=0, le=86400, description="After this the attempt has failed.")
    rest_only: bool = Field(False, description="Success is that nothing happens until the time limit.")
    result_file: str = Field("", description="If set, write the result there as JSON and end the run.")
