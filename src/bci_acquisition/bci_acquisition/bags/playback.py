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
LONGEST_GAP_S = 6.0
"""How much of a gap is played: more than any timeout of the state machine."""
JUMP_BACK_S = 0.3
"""Stamps that go back by less are jitter, under which the clock stands still."""


class Request(Enum):
    """The value is the state machine's service."""

    STOP = "stop"
    REARM = "rearm"


class Step(NamedTuple):
    clock: float
    item: SignalInfo | Signal | Event | Request | None


class Playback:
    """Reads the bag once to plan, and again for each play, so that memory does not grow with the signal.

    The clock is the end of the newest samples, not the time of their arrival. The delays of the live run
    therefore cannot stop a replay; where they stopped the live run, that stop is repeated.
    """

    def __init__(self, bag: Bag) -> None:
        self._bag = bag
        self._stamps = array("d")
        self._requests: dict[int, list[Request]] = defaultdict(list)
        """By the number of the signal message that they precede: just after the intent that they followed."""
        self.begins_switched_on = False
        """If so, recording began in mid-run, and a replay, which begins OFF, cannot follow it."""
        requests: list[tuple[Request, float, int]] = []
        info = intent = state = None
        for message in bag.messages(SignalInfo, Signal, Intent, ControlState):
            if isinstance(message, Signal):
                self._stamps.append(message.stamp)
            elif isinstance(message, Intent):
                intent = message
            elif isinstance(message, SignalInfo):
                info = info or message
            elif isinstance(message, ControlState):
                self.begins_switched_on |= state is None and message.state == State.ON
                if (message.state == State.STOPPED) != (state == State.STOPPED):
                    request = Request.REARM if state == State.STOPPED else Request.STOP
                    requests.append((request, (intent or message).stamp, len(self._stamps)))
                state = message.state
        if not self._stamps or info is None:
            raise BciError(f"{bag.path} cannot be replayed: it needs the topics signal and signal_info")
        self._info = info
        self.start = self._stamps[0]
        for request, stamp, near in requests:
            self._requests[self._first_signal_from(stamp - 0.5 / info.rate, near)].append(request)

    def _first_signal_from(self, stamp: float, near: int) -> int:
        """Searches outwards from the message `near`, and never across a jump back of the clock."""
        stamps, last = self._stamps, len(self._stamps) - 1
        while near > 0 and stamp <= stamps[near - 1] <= stamps[min(near, last)]:
            near -= 1
        while near <= last and stamps[max(near - 1, 0)] <= stamps[near] < stamp:
            near += 1
        return near

    def steps(self) -> Iterator[Step]:
        clock, info, number = self.start, self._info, 0
        # The latched description can reach a recorder after the first samples.
        yield Step(clock, info)
        for message in self._bag.messages(SignalInfo, Signal, Event):
            if isinstance(message, Signal):
                yield from (Step(clock, request) for request in self._requests.get(number, ()))
                number += 1
                end = message.stamp + message.samples / info.rate
                ticks = math.ceil(min(end - clock, LONGEST_GAP_S) / TICK_S - 1e-3)
                yield from (Step(clock + tick * TICK_S, None) for tick in range(1, ticks))
                clock = end if end < clock - JUMP_BACK_S else max(clock, end)
                yield Step(clock, message)
            elif isinstance(message, Event):
                yield Step(clock, message)
            elif isinstance(message, SignalInfo) and message != info:
                yield Step(clock, info := message)
