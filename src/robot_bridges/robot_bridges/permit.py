"""A bridge's own judgement of whether it may move, so that it need not trust what is upstream."""

from bci_core.messages import Command, ControlState, State
from bci_core.moment import Moment


class Permit:
    """Granted by a change to ON, and kept only by an unbroken heartbeat.

    A fault revokes it, and stays on show until the state machine has answered by leaving ON.
    """

    def __init__(self, timeout_s: float) -> None:
        self._timeout_s = timeout_s
        self._heard = float("-inf")
        self._sequence = 0
        self._commanded = float("-inf")
        self.state: State | None = None
        self.granted = False
        self.fault = ""
        self.pace = 1.0
        """The share of its speed that the robot may use. A bridge that obeys it says so in `Robot.slows`."""

    def on_state(self, status: ControlState, now: Moment) -> None:
        self.check(now)
        if status.state != State.ON:
            self.granted, self.fault, self._sequence = False, "", 0
        elif self.state is None:
            self.fault = "it started while control was on"
        elif not self.fault:
            self.granted = True
        self.state, self._heard = status.state, now.steady
        if 0 <= status.slowdown < 1:
            self.pace = 1 - status.slowdown
        else:
            self.revoke(f"a slowdown of {status.slowdown:g} is impossible")

    def check(self, now: Moment) -> None:
        if now.steady - self._heard > self._timeout_s:
            self.revoke("the state machine fell silent")

    def is_off(self, now: Moment) -> bool:
        """Whether control is known to be OFF, rather than on, stopped or unheard of."""
        return self.state == State.OFF and now.steady - self._heard <= self._timeout_s

    def revoke(self, fault: str) -> None:
        if self.granted:
            self.granted, self.fault = False, fault

    def refusal(self, command: Command, now: Moment) -> str:
        """Why a command that has just arrived must be dropped, or ""."""
        self.check(now)
        if not self.granted:
            return "control is not on"
        if command.sequence <= self._sequence:
            return "it is a duplicate"
        self._sequence, self._commanded = command.sequence, now.steady
        return "" if now.ros <= command.expires else "it has expired"

    def upholds(self, held: Command, now: Moment) -> bool:
        """Whether a held command still stands. ROS time alone would freeze with a stalled replay."""
        return self.granted and now.ros <= held.expires and now.steady - self._commanded <= self._timeout_s
