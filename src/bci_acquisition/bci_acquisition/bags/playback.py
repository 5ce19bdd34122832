"""A replay, step by step: the bag's inputs on the signal's clock, and the run's stops and re-arms."""

import math
from array import array
from collections import defaultdict
from collections.abc import Iterator
from enum import Enum
from typing import NamedTuple

from bci_acquisition.bags.reader import Bag
from bci_core.errors import BciError
from bci_core.messages import ControlState, Event, Intent, Signal, SignalInfo, State

TICK_S = 0.1
"""The clock's largest step where there is no signal."""
BEYOND_TIMEOUT_S = 6.0
"""More than any timeout of the state machine. Of a longer gap, only this much is played."""
JUMP_BACK_S = 0.3
"""Stamps that go back by less are jitter, under which the clock stands still."""


class Request(Enum):
    """The value is the state machine's service."""

    STOP = "stop"
    REARM = "rearm"


class PlaybackItem(NamedTuple):
    clock: float
    item: SignalInfo | Signal | Event | Request | None


class _Mark(NamedTuple):
    """A moment of the live run: the newest intent's stamp, and the number of signal messages by then."""

    stamp: float
    signals: int


class _LiveRun:
    """What the recorded intents and states tell of the run."""

    def __init__(self, bag: Bag) -> None:
        self.info: SignalInfo | None = None
        self.stamps = array("d")
        self.first_intent: _Mark | None = None
        self.last_unhealthy: _Mark | None = None
        self.begins_switched_on = False
        self.requests: list[tuple[_Mark, Request]] = []
        self._status: ControlState | None = None
        self._mark = self._before_last_change = _Mark(-math.inf, 0)
        intent = None
        for message in bag.messages(SignalInfo, Signal, Intent, ControlState):
            if isinstance(message, Signal):
                self.stamps.append(message.stamp)
            elif isinstance(message, Intent):
                # A decoder abstains until its first window is full. Otherwise the recorder missed its start.
                if intent is None and message.reason:
                    self.first_intent = _Mark(message.stamp, len(self.stamps))
                intent = message
            elif isinstance(message, SignalInfo):
                self.info = self.info or message
            elif isinstance(message, ControlState):
                self._note(message, _Mark((intent or message).stamp, len(self.stamps)))

    def _note(self, status: ControlState, mark: _Mark) -> None:
        before, self._status = self._status, status
        self.begins_switched_on |= before is None and status.state == State.ON
        was_stopped = before is not None and before.state == State.STOPPED
        if was_stopped != (status.state == State.STOPPED):
            self.requests.append((mark, Request.REARM if was_stopped else Request.STOP))
        elif before and before.slowdown > status.slowdown:
            self.requests.append((mark, Request.REARM))
        # The last thing that a starting state machine waits for is that its healthy inputs settle.
        if status.ready:
            self.last_unhealthy = self.last_unhealthy or self._before_last_change
        elif before and before.reason != status.reason:
            self._before_last_change = self._mark
        self._mark = mark

    def signal_after(self, mark: _Mark, rate: float) -> int:
        """The number of the first signal message with no sample before the mark. Stamps may repeat after a
        clock reset, so the search goes outwards from where the mark was recorded, and crosses none."""
        stamps, last = self.stamps, len(self.stamps) - 1
        stamp, number = mark.stamp - 0.5 / rate, mark.signals
        while number > 0 and stamp <= stamps[number - 1] <= stamps[min(number, last)]:
            number -= 1
        while number <= last and stamps[max(number - 1, 0)] <= stamps[number] < stamp:
            number += 1
        return number


class Playback:
    """Reads the bag once to plan, and again for each play, so that memory does not grow with the signal.

    The clock is the end of the newest samples, not the time of their arrival. The delays of the live run
    therefore cannot stop a replay; where they stopped the live run, that stop is repeated.
    """

    def __init__(self, bag: Bag) -> None:
        live = _LiveRun(bag)
        if not live.stamps or live.info is None:
            raise BciError(f"{bag.path} cannot be replayed: it needs the topics signal and signal_info")
        self._bag, self._info, rate = bag, live.info, live.info.rate
        self.begins_switched_on = live.begins_switched_on
        """If so, recording began in mid-run, and a replay, which begins OFF, cannot follow it."""
        self._first = max(live.signal_after(live.first_intent, rate) - 1, 0) if live.first_intent else 0
        """The signal message with which the live decoder began."""
        unhealthy = live.last_unhealthy
        waited = unhealthy and unhealthy.signals > (live.first_intent.signals if live.first_intent else 0)
        self._healthy = live.signal_after(unhealthy, rate) if unhealthy and waited else 0
        """That with which its state machine did. Until then the clock lags, so that this one waits too."""
        self._requests: dict[int, list[Request]] = defaultdict(list)
        for mark, request in live.requests:
            self._requests[max(live.signal_after(mark, rate), self._first)].append(request)
        self._first_stamp = live.stamps[self._first]
        self.begins_late = self._first < self._healthy
        self.start = self._first_stamp - self._lag(self._first)

    def _lag(self, number: int) -> float:
        return BEYOND_TIMEOUT_S if number < self._healthy else 0.0

    def steps(self) -> Iterator[PlaybackItem]:
        clock, lag, info, number = self._first_stamp, self._lag(self._first), self._info, -1
        # The latched description can reach a recorder after the first samples.
        yield PlaybackItem(self.start, info)
        for message in self._bag.messages(SignalInfo, Signal, Event):
            if isinstance(message, Event):
                yield PlaybackItem(clock - lag, message)
            elif isinstance(message, SignalInfo) and message != info:
                yield PlaybackItem(clock - lag, info := message)
            elif isinstance(message, Signal) and (number := number + 1) >= self._first:
                yield from (PlaybackItem(clock - lag, request) for request in self._requests.get(number, ()))
                end = message.stamp + message.samples / info.rate
                ticks = math.ceil(min(end - clock, BEYOND_TIMEOUT_S) / TICK_S - 1e-3)
                yield from (PlaybackItem(clock - lag + tick * TICK_S, None) for tick in range(1, ticks))
                clock, lag = end if end < clock - JUMP_BACK_S else max(clock, end), self._lag(number)
                yield PlaybackItem(clock - lag, message)
