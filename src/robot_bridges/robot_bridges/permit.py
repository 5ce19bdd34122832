"""A bridge's own judgement of whether it may move, so that it need not trust what is upstream."""

from bci_core.errors import BciError
from bci_core.heartbeat import PAUSE_S, HeartbeatMonitor
from bci_core.messages import HALTED, ORPHANED, RELEASE, Command, ControlState, State
from bci_core.moment import Moment

_ENDLESS_S = 3600.0
# Long enough for a bridge that looks only with its ticks to have seen that the permit was gone.
_SUSPENDED_S = 0.1


class Permit:
    """Granted by a change to ON, and kept only by an unbroken heartbeat.

    A silence or a pause of `timeout_s` suspends it: `granted` is false for a while, so that the bridge drops
    its motion, and then only a new gesture counts. A fault, or a silence of `stop_after_s`, revokes it, and
    stays on show until the state machine has answered by leaving ON.
    """

    def __init__(self, timeout_s: float, pause_s: float = PAUSE_S, stop_after_s: float = 0.0) -> None:
        self._timeout_s, self._stop_after_s = timeout_s, max(timeout_s, stop_after_s)
        self._heartbeat = HeartbeatMonitor(pause_s)
        self._paused_since: float | None = None
        self._suspended: Moment | None = None
        self._told = False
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
            # A new state machine starts OFF and not ready, and knows nothing of what the old one had latched.
            replaced = self._silent(now, self._timeout_s) and not status.ready
            unanswered = (replaced or self.fault == ORPHANED) and status.state == State.OFF
            self.granted, self.fault, self._sequence = False, ORPHANED if unanswered else "", 0
            self._suspended = None
        elif self.state is None:
            self.fault = "it started while control was on"
        elif self._suspended:
            over = not status.paused and now.steady - self._suspended.steady >= _SUSPENDED_S
            self.granted = not self.fault and (self.granted or over)
        elif not (self.fault or self.granted):
            self.granted, self._newest_stamp = True, status.stamp - self._timeout_s
        if status.reason.startswith(HALTED):
            if status.paused:
                self.suspend(now)
            self._told = True
        self.state = status.state
        since = now.steady if self._paused_since is None else self._paused_since
        self._paused_since = since if status.paused else None
        self._heartbeat.beat(now.steady)
        if 0 <= status.slowdown < 1:
            self.pace = 1 - status.slowdown
        else:
            self.revoke(f"a slowdown of {status.slowdown:g} is impossible")

    def check(self, now: Moment) -> None:
        paused_s = 0.0 if self._paused_since is None else now.steady - self._paused_since
        if self._silent(now, self._stop_after_s):
            self.granted, self.fault = False, ORPHANED
        elif self._silent(now, self._timeout_s) or paused_s > self._timeout_s:
            self.suspend(now)

    def _silent(self, now: Moment, seconds: float) -> bool:
        return self.state in (State.ON, State.STOPPED) and self._heartbeat.age(now.steady) > seconds

    def suspend(self, now: Moment) -> None:
        """For an input of the bridge's own that is long overdue, but is no fault yet."""
        if self.granted:
            self.granted, self._suspended, self._told = False, now, False

    @property
    def untold(self) -> bool:
        """For the interlock's `late`: it is suspended, and the state machine has yet to tell the person."""
        return self.interrupted and not self._told

    @property
    def interrupted(self) -> bool:
        """Whether it has been suspended, and the person has made no new gesture since."""
        return self._suspended is not None

    def paused(self, now: Moment) -> bool:
        """Whether the robot must stand for now. What it was doing goes on, unless the permit is lost."""
        return self.granted and (self._paused_since is not None or self._heartbeat.overdue(now.steady))

    def is_off(self, now: Moment) -> bool:
        """Whether control is known to be OFF, rather than on, stopped or unheard of."""
        return self.state == State.OFF and self._heartbeat.age(now.steady) <= self._timeout_s

    def require_off(self, now: Moment) -> None:
        """For a change of speeds or steps, which must not come under a moving robot."""
        if not self.is_off(now):
            raise BciError("speeds and steps change only while control is OFF")

    def revoke(self, fault: str) -> None:
        if self.granted or (self._suspended and not self.fault):
            self.granted, self.fault = False, fault

    def refusal(self, command: Command, now: Moment) -> str:
        """Why a command that has just arrived must be dropped, or "".

        One that no healthy state machine would have sent also revokes the permit.
        """
        self.check(now)
        if self.fault or not (self.granted or self._suspended):
            return "control is not on"
        if flaw := self._flaw(command, now):
            self.revoke(f'the command "{command.name}" {flaw}')
            return f"it {flaw}"
        self._sequence, self._commanded, self._newest_stamp = command.sequence, now.steady, command.stamp
        if now.ros > command.expires:
            return "it has expired"
        if self._suspended and (not self.granted or command.repeat or command.stamp < self._suspended.ros):
            return "a long pause came between; make the gesture again"
        if command.name != RELEASE:
            self._suspended = None
        return ""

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
