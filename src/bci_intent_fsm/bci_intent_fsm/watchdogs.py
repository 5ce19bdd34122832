"""What must keep arriving for the robot to move. Each watchdog names its problem, or gives ""."""

from collections.abc import Sequence

from bci_core.messages import Interlock


class IntentWatchdog:
    def __init__(self, timeout_s: float) -> None:
        self._timeout_s = timeout_s
        self._arrival: float | None = None
        self._flaw = ""
        self.newest_stamp: float | None = None

    def hear(self, stamp: float, age_s: float, now: float) -> None:
        step_s = 0.0 if self.newest_stamp is None else stamp - self.newest_stamp
        if age_s > self._timeout_s:
            self._flaw = f"the signal is stale ({age_s:.1f} s old)"
        elif not age_s >= -self._timeout_s:
            self._flaw = f"the signal is stamped {-age_s:.1f} s ahead; the clocks disagree"
        elif abs(step_s) > self._timeout_s:
            self._flaw = f"the signal's time jumped by {step_s:+.1f} s"
        elif step_s <= 0 and self.newest_stamp is not None:
            return  # an echo is no sign of life
        else:
            self._flaw = ""
        self._arrival, self.newest_stamp = now, stamp

    def problem(self, now: float) -> str:
        if self._arrival is None:
            return "waiting for the signal"
        return (
            "the signal or the decoder fell silent" if now - self._arrival > self._timeout_s else self._flaw
        )


class InterlockWatchdog:
    """An interlock that is not required counts from the moment that it is first heard."""

    def __init__(self, required: Sequence[str], timeout_s: float, robot_slows: bool = False) -> None:
        self._required = required
        self._robot_slows = robot_slows
        self._timeout_s = timeout_s
        self._heard: dict[str, tuple[float, str]] = {}
        self.slowdowns: dict[str, float] = {}
        """What each interlock asks for at present."""

    def hear(self, interlock: Interlock, now: float) -> None:
        possible = interlock.slowdown == 0 or (self._robot_slows and 0 < interlock.slowdown < 1)
        fault = interlock.fault or ("" if possible else "it asks for a slowdown that this robot cannot give")
        self._heard[interlock.name] = (now, fault)
        self.slowdowns[interlock.name] = interlock.slowdown if possible else 0.0

    def problem(self, now: float) -> str:
        for name, (arrival, fault) in self._heard.items():
            if now - arrival > self._timeout_s:
                return f"{name} fell silent"
            if fault:
                return f"{name}: {fault}"
        return next((f"waiting for {name}" for name in self._required if name not in self._heard), "")
