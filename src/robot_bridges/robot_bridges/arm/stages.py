"""The routine's stages as events, which label a recording of the run for training `fear`."""

from bci_core.messages import FEAR, REST, Event

_SETTLING_S = 2.0
"""The gesture that switched on is still in the signal for this long."""


class StageEvents:
    def __init__(self, sudden_s: float) -> None:
        self._sudden_s, self._stage, self._since = sudden_s, "", 0.0

    def follow(self, stage: str, stamp: float) -> list[Event]:
        """`stage` is the routine's. The calm is told when it ends, and the darts when they begin."""
        if stage == self._stage:
            return []
        calm = Event(self._since + _SETTLING_S, stamp - self._since - _SETTLING_S, REST)
        events = [calm] if self._stage == REST and calm.duration > 0 else []
        self._stage, self._since = stage, stamp
        return [*events, Event(stamp, self._sudden_s, FEAR)] if stage == FEAR else events
