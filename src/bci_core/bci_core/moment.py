"""Time as the logic classes receive it."""

from typing import NamedTuple


class Moment(NamedTuple):
    """One instant on both clocks, in seconds."""

    ros: float
    """The clock of message stamps. It can jump, and in a replay it runs at any speed."""

    steady: float
    """The clock of watchdogs and motion, which never jumps."""
