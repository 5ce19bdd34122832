"""A source's items as the graph sees them: on ROS time, and numbered across connections."""

from dataclasses import replace

from bci_core.messages import Event, Signal, SignalInfo

CLOCK_STEP = 0.05
"""A change of ROS time against the steady clock that counts as a jump."""


class Feed:
    def __init__(self) -> None:
        self._offset: float | None = None
        self._info: SignalInfo | None = None
        self._taken: Signal | None = None
        self._index = 0
        self._segment = -1
        self._next_stamp: float | None = None
        self._jumped = False

    def set_clock(self, ros_time: float, before: float, after: float) -> None:
        """`ros_time` was read between two readings of the steady clock."""
        prompt = after - before < 1e-3
        if self._offset is None or (prompt and abs(ros_time - after - self._offset) > CLOCK_STEP):
            self._offset, self._jumped = ros_time - after, True
        elif prompt and not self._taken:
            self._offset = ros_time - after  # the first reading may have been interrupted

    def connect(self, info: SignalInfo) -> None:
        if info != self._info:
            self._next_stamp = None
        self._info, self._taken = info, None

    def event(self, event: Event) -> Event:
        assert self._offset is not None
        return replace(event, onset=event.onset + self._offset)

    def signal(self, signal: Signal) -> Signal:
        assert self._info and self._offset is not None
        if self._taken:
            self._index += signal.index - self._taken.index - self._taken.samples
        elif self._next_stamp is not None:
            self._index += max(round((signal.stamp - self._next_stamp) * self._info.rate), 0)
        if self._jumped or not (self._taken and signal.continues(self._taken)):
            self._segment += 1
        numbered = Signal(signal.stamp + self._offset, self._index, signal.microvolts, self._segment)
        self._index += signal.samples
        self._next_stamp = signal.stamp + signal.samples / self._info.rate
        self._taken, self._jumped = signal, False
        return numbered
