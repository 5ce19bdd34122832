"""What a bridge needs of a gripper."""

from dataclasses import dataclass
from typing import Protocol


@dataclass(frozen=True)
class GripperStatus:
    fault: str = ""
    initialised: bool = False
    moving: bool = False
    dropped: bool = False
    late: bool = False
    """An answer is overdue, but is no fault yet."""
    holding: bool | None = None
    """Whether the fingers have closed on something; None if that is not known."""


class Gripper(Protocol):
    """No call waits for the device."""

    @property
    def status(self) -> GripperStatus: ...

    def move(self, opening: float) -> None:
        """0 is closed, 1 open."""

    def halt(self) -> None:
        """Stop the fingers if they move. A grasp stays as it is."""
