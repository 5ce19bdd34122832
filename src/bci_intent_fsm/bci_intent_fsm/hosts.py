"""Whether the person's host and the robot's agree on the time and on the task."""

from typing import NamedTuple

from pydantic import Field

from bci_core.settings import Settings

OTHER_HOST = "the person's host"
"""The name of the interlock."""


class HostEchoSettings(Settings):
    run: str = Field(min_length=1, description="What this host was started for; a task sets it.")


class Echo(NamedTuple):
    """A call carries only `asked`, on the robot's host's clock. The person's host adds the rest."""

    asked: float
    answered: float = 0.0
    run: str = ""


def disagreement(echo: Echo, now: float, run: str, tolerance_s: float) -> str:
    """The answer was given between `echo.asked` and `now`, so no delay can pass for a wrong clock."""
    if echo.run != run:
        return f"it was started for [{echo.run}], and this host for [{run}]"
    if echo.asked - tolerance_s <= echo.answered <= now + tolerance_s:
        return ""
    offset_s = echo.answered - (echo.asked + now) / 2
    # Rounded coarsely, so that the text does not change with every call.
    size = f"{abs(offset_s):.1f} s" if abs(offset_s) >= 0.1 else "under 0.1 s"
    return f"the clocks disagree: its is {size} {'ahead' if offset_s > 0 else 'behind'}; synchronise them"
