"""The parameters of the hand bridge."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from bci_core.heartbeat import PAUSE_S, STOP_AFTER_S
from bci_core.settings import GUARD, TUNABLE, Settings
from robot_bridges.hand.protocol import FULL_POWER, LONGEST_MS, Action, Move


class HandStep(Settings):
    """What one command does. Right is clockwise as the wearer sees it."""

    open_mm: Annotated[float, TUNABLE] = Field(
        0.0, ge=-200, le=200, description="Widen the grasp; negative closes it."
    )
    right_deg: Annotated[float, TUNABLE] = Field(
        0.0, ge=-180, le=180, description="Turn the wrist right; negative is left."
    )

    @model_validator(mode="after")
    def _one_motor(self) -> Self:
        if bool(self.open_mm) == bool(self.right_deg):
            raise ValueError("a step needs either open_mm or right_deg")
        return self


class Motors(Settings):
    """The hand reports no position, so a step is a time at a speed that you have measured."""

    finger_mm_per_s: float = Field(80.0, ge=1, le=500, description="How fast the grasp opens and closes.")
    wrist_deg_per_s: float = Field(60.0, ge=1, le=360, description="How fast the wrist turns.")
    finger_power_percent: int = Field(100, ge=10, le=100, description="PWM duty, which limits the grip.")
    wrist_power_percent: int = Field(100, ge=10, le=100, description="PWM duty of the wrist.")

    def move(self, step: HandStep) -> Move:
        if step.open_mm:
            action = Action.OPEN if step.open_mm > 0 else Action.CLOSE
            percent, seconds = self.finger_power_percent, abs(step.open_mm) / self.finger_mm_per_s
        else:
            action = Action.RIGHT if step.right_deg > 0 else Action.LEFT
            percent, seconds = self.wrist_power_percent, abs(step.right_deg) / self.wrist_deg_per_s
        return Move(action, round(FULL_POWER * percent / 100), round(1000 * seconds))


class HandBridgeSettings(Settings):
    port: str = Field(min_length=1, description="The Uno's USB port, or the HC-05's, such as /dev/rfcomm0.")
    baud: int = Field(9600, ge=9600, le=1_000_000, description="The rate that the firmware was built for.")
    steps: dict[str, HandStep] = Field(description="What each command does.")
    others: tuple[str, ...] = Field(
        (), description="Commands that another bridge carries out; a task sets it."
    )
    motors: Motors = Motors()
    wrist_range_deg: float = Field(
        120.0,
        gt=0,
        le=3600,
        description="How far either way of its start the wrist may turn, estimated from motor time.",
    )
    open_within_deg: Annotated[float | None, GUARD] = Field(
        None, ge=0, le=3600, description="Refuse to open with the wrist farther than this from its start."
    )
    timeout_s: float = Field(0.2, gt=0, le=5, description="Halt if the state machine is silent this long.")
    pause_s: float = Field(PAUSE_S, gt=0, le=5, description="Pause after such a silence of this length.")
    stop_after_s: float = Field(STOP_AFTER_S, gt=0, le=5, description="Stop after one of this length.")

    @model_validator(mode="after")
    def _steps_can_be_timed(self) -> Self:
        for name, step in self.steps.items():
            if not 0 < (duration_ms := self.motors.move(step).duration_ms) <= LONGEST_MS:
                raise ValueError(
                    f"steps.{name} would run its motor for {duration_ms} ms, and the firmware takes "
                    f"1 to {LONGEST_MS}; change the step, or the speed under motors"
                )
        return self
