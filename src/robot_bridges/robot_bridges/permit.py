"""A bridge's own judgement of whether it may move, so that it need not trust what is upstream."""

from bci_core.errors import BciError
from bci_core.heartbeat import PAUSE_S, HeartbeatMonitor
from bci_core.messages import ORPHANED, Command, ControlState, State
from bci_core.moment import Moment

_ENDLESS_S = 3600.0


class Permit:
    """Granted by a change to ON, and kept only by an unbroken heartbeat.

    A fault revokes it, and stays on show until the state machine has answered by leaving ON.
    """

    def __init__(self, timeout_s: float, pause_s: float = PAUSE_S) -> None:
        self._timeout_s = timeout_s
        self._heartbeat = HeartbeatMonitor(pause_s)
        self._paused = False
        self._sequence = 0
        self._commanded = self._newest_stamp = float("-inf")
        self.state: State | None = None
        self.granted = False
        self.fault = ""
        self.pace = 1.0
        """The share of its speed that the robot may use. A bridge that obeys it says so in `Robot.slows`."""

    def on_state(self, status: ControlState, now: Moment) -> None:
        self.check(now)
        if status.state != State.ON:
            # A new state machine starts OFF, and knows nothing of what its predecessor had latched.
            unanswered = self.fault == ORPHANED and status.state == State.OFF
            self.granted, self.fault, self._sequence = False, ORPHANED if unanswered else "", 0
        elif self.state is None:
            self.fault = "it started while control was on"
        elif not (self.fault or self.granted):
            self.granted, self._newest_stamp = True, status.stamp - self._timeout_s
        self.state, self._paused = status.state, status.paused
        self._heartbeat.beat(now.steady)
        if 0 <= status.slowdown < 1:
            self.pace = 1 - status.slowdown
        else:
            self.revoke(f"a slowdown of {status.slowdown:g} is impossible")

    def check(self, now: Moment) -> None:
        if self.state in (State.ON, State.STOPPED) and self._heartbeat.age(now.steady) > self._timeout_s:
            self.granted, self.fault = False, ORPHANED

    def paused(self, now: Moment) -> bool:
        """Whether the robot must stand for now. What it was doing goes on, unless the permit is lost."""
        return self.granted and (self._paused or self._heartbeat.overdue(now.steady))

    def is_off(self, now: Moment) -> bool:
        """Whether control is known to be OFF, rather than on, stopped or unheard of."""
        return self.state == State.OFF and self._heartbeat.age(now.steady) <= self._timeout_s

    def require_off(self, now: Moment) -> None:
        """For a change of speeds or steps, which must not come under a moving robot."""
        if not self.is_off(now):
            raise BciError("speeds and steps change only while control is OFF")

    def revoke(self, fault: str) -> None:
        if self.granted:
            self.granted, self.fault = False, fault

    def refusal(self, command: Command, now: Moment) -> str:
        """Why a command that has just arrived must be dropped, or "".

        One that no healthy state machine would have sent also revokes the permit.
        """
        self.check(now)
        if not self.granted:
            return "control is not on"
        if flaw := self._flaw(command, now):
            self.revoke(f'the command "{command.name}" {flaw}')
            return f"it {flaw}"
        self._sequence, self._commanded, self._newest_stamp = command.sequence, now.steady, command.stamp
        return "" if now.ros <= command.expires else "it has expired"

    def _flaw(self, command: Command, now: Moment) -> str:
        if command.sequence <= self._sequence:
            return "is a duplicate"
        if not command.expires - now.ros < _ENDLESS_S:
            return "never expires"
        # One that merely waited for us, as in a fast replay, is no older than what came before it.
        return "is stale" if command.expires < now.ros and command.stamp < self._newest_stamp else ""

    def upholds(self, held: Command, now: Moment) -> bool:
        """Whether a held command still stands. ROS time alone would freeze with a stalled replay."""
        return self.granted and now.ros <= held.expires and now.steady - self._commanded <= self._timeout_s
