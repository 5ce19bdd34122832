"""What each gesture would do now, as the state machine publishes it. Choices.msg describes the fields."""

from dataclasses import dataclass, field

NEXT, UNDO, NO, SWITCH_OFF = "next", "undo", "no", "switch off"
"""What a scheme offers besides the robot's commands."""

HALT = "halt"
"""While a bridge offers this command alone, any gesture gives it at once."""


@dataclass(frozen=True)
class Choices:
    stamp: float = field(default=0.0, compare=False)
    scheme: str = ""
    options: tuple[str, ...] = ()
    highlighted: str = ""
    gestures: tuple[str, ...] = ()
    gives: tuple[str, ...] = ()
    effects: tuple[str, ...] = ()
    commands: tuple[str, ...] = ()
    step_sizes: tuple[float, ...] = ()
    step_scale: float = 1.0
    prompt: str = ""
    confirming: str = ""
    dwell_s: float = 0.0
    wake_done: int = 0
    wake_needed: int = 0
    answer: str = ""
    answers: int = 0
