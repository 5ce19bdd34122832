"""The parameters of the simulator, the simulated operator and the referee."""

from typing import Any

from pydantic import Field

from bci_acquisition.files.options import ReadOptions
from bci_core.settings import Settings
from bci_intent_fsm.selection.settings import FlickerSettings
from robot_bridges.arm.settings import Arm, Box, GripperSettings, Step
from robot_bridges.arm.shapes import Zone
from robot_bridges.hand.settings import Motors
from robot_bridges.teleop.settings import Output
from robot_sim.devices.servo import ServoSettings
from robot_sim.task_scene import Goal, TaskScene


class BlockScene(Settings):
    """Positions on the table, in the robot's base frame."""

    start_m: tuple[float, float] = Field((-0.06, 0.5), description="Where the block starts, in the gripper.")
    target_m: tuple[float, float] = Field((0.055, 0.554), description="Where it belongs.")
    size_mm: float = Field(40.0, ge=10, le=80, description="The length of the block's edge.")


class DrinkScene(Settings):
    """Positions in the robot's base frame."""

    tool_m: tuple[float, float, float] = Field(
        (0.42, 0.0, 0.18), description="Where the open gripper starts."
    )
    cup_m: tuple[float, float] = Field((0.5, 0.08), description="Where the cup stands on its saucer.")
    mouth_m: tuple[float, float, float] = Field(
        (0.5, 0.31, 0.27), description="Where the cup's rim must get to."
    )


class ArmSimulatorSettings(Settings):
    task: str = Field("move_block", description="The simulation whose world to build.")
    scene: TaskScene = Field(TaskScene(), description="The task file's.")
    seed: int = Field(0, ge=0, description="Lays out the blocks and places of sort_blocks.")
    arm: Arm = Arm()
    gripper: GripperSettings = GripperSettings()
    keep_out: dict[str, Zone] = Field({}, description="The bridge's. The arm starts clear of them if it can.")
    servo: ServoSettings = ServoSettings()
    gripper_port: str = Field(description="The path at which the gripper's serial port appears.")
    block: BlockScene = BlockScene()
    drink: DrinkScene = DrinkScene()
    hand_motors: Motors = Motors()


class BaseSimulatorSettings(Settings):
    input: Output = Output()
    goal_m: tuple[float, float] = Field(
        (0.9, 0.7), description="Where the base is to go, from where it starts."
    )
    timeout_s: float = Field(0.5, gt=0, le=10, description="Silence of its input after which the base stops.")
    clock_behind_s: float = Field(
        0.0, description="How far the clock by which it judges stamps is behind ours."
    )


class OperatorSettings(Settings):
    task: str = Field("move_block", description="The simulation whose strategy to follow.")
    goal: Goal | None = Field(None, description="The task file's goal, which replaces that scoring.")
    steps: dict[str, Step] = Field({}, description="The arm's.")
    workspace: Box | None = Field(None, description="The arm's.")
    assisted: bool = Field(False, description="Whether the arm has the pick-and-place skill; a task sets it.")
    stream: str = Field(description="The name of the LSL stream to offer.")
    emg_stream: str = Field("", description="If set, the EMG goes out as a second stream of this name.")
    gestures: dict[str, str] = Field(description="For each command, the label that gives it.")
    scheme: str = Field("", description="The state machine's scheme.")
    options: dict[str, Any] = Field({}, description="That scheme's options.")
    commands: tuple[str, ...] = Field((), description="What that scheme may give.")
    stages: dict[str, dict[str, str]] = Field({}, description="The state machine's two-stage scheme.")
    held: tuple[str, ...] = Field((), description="The commands that last while their gesture is held.")
    flicker: FlickerSettings | None = Field(None, description="If set, it chooses by looking.")
    synthetic: str = Field("face", description="The synthetic person, when there are no recordings.")
    recordings: tuple[str, ...] = Field((), description="Files whose trials to emit; synthetic when empty.")
    reading: ReadOptions = ReadOptions()
    seed: int = Field(0, ge=0, description="Seeds the signal, the order of trials and the reaction times.")
    reaction_s: float = Field(0.3, ge=0.1, le=5, description="Mean time from seeing to acting.")
    pause_s: float = Field(0.7, ge=0, le=30, description="Shortest rest between two gestures.")
    patience_s: float = Field(3.5, ge=1, le=60, description="How long a gesture is held without an answer.")
    rest_only: bool = Field(False, description="Make no gesture at all.")
    fearful: bool = Field(False, description="Whether it can take fright; fear:= sets it.")
    fright_after_s: float | None = Field(
        None, ge=0, description="With fear:=, take fright this long after control first comes on."
    )


class RefereeSettings(Settings):
    task: str = Field("move_block", description="The simulation whose scoring to use.")
    goal: Goal | None = Field(None, description="The task file's goal, which replaces that scoring.")
    held: tuple[str, ...] = Field((), description="The commands that last while their gesture is held.")
    time_limit_s: float = Field(300.0, gt=0, le=86400, description="After this the attempt has failed.")
    rest_only: bool = Field(False, description="Success is that nothing happens until the time limit.")
    operator: bool = Field(
        True, description="Whether the simulated operator drives. Anyone else has no time limit."
    )
    result_file: str = Field("", description="If set, write the result there as JSON and end the run.")
