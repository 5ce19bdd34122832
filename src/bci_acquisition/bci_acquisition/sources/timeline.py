"""Turns a source's raw timestamps into a sample count, segments and steady stamps.

A sample's *lag* is its timestamp minus its index over the rate. Delay on the way only ever adds to the lag,
and passes; a loss adds to it for good. So a sample with the usual lag proves that nothing before it was
lost, and samples with more are held until the source has either caught up or clearly will not.
"""

from collections import deque
from dataclasses import dataclass
from statistics import median

import numpy as np
from numpy.typing import NDArray

from bci_core.messages import Signal

BURST = 0.003
"""Reads within this many seconds are parts of one burst."""
EXACT = 1e-5
"""Stamps that jitter less than this come from a sample clock, and show the loss of a single sample."""
SLACK = 0.02
"""Stamps taken on arrival can shift by this much, a tick of a coarse timer, with nothing lost."""
EXACT_HOLD, JITTER_HOLD, LONGEST_HOLD = 0.1, (0.3, 2.0), 30.0
"""Seconds for which a new lag must stand before it is accepted."""
PAUSES = (0.1, 1.0)
"""Seconds between bursts that are long enough to matter, and too short for a stall."""
SILENCE = 1.0
"""After this long without data, held samples wait no more."""
MEMORY = 5.0
"""Jittering stamps are replaced by the least lag of this many seconds, which follows drift."""
PLAUSIBLE_AGE = (-1.0, 60.0)
"""Stamps of another age are on a clock that is not ours."""
MAX_DRIFT = 2e-4
"""Of such a clock against ours."""


@dataclass(frozen=True, eq=False)
class _Block:
    values: NDArray[np.float32]
    lags: NDArray[np.float64]
    arrival: float

    def __getitem__(self, part: slice) -> "_Block":
        return _Block(self.values[:, part], self.lags[part], self.arrival)


class Timeline:
    def __init__(self, rate: float) -> None:
        self.rate = rate
        self.correction = 0.0
        """Seconds from the source's clock to ours, as far as the source knows them."""
        self.shift = 0.0
        """What is added to that, by times of arrival, when the stamps are on an unknown clock."""
        self.slowdown = np.inf
        """The share by which the device may run slow, if known. A lag that grows faster is a delay."""
        self.jumps: list[float] = []
        """Seconds by which the source's clock has jumped, for the caller to take."""
        self._lag = 0.0  # of a sample that is not delayed
        self._received = 0
        self._released = 0
        self._lost = 0
        self._segment = 0
        self._held: deque[_Block] = deque()
        self._bursts: deque[tuple[float, float]] = deque(maxlen=256)  # arrival, lag
        self._steps: deque[float] = deque(maxlen=31)  # of the lag, from burst to burst
        self._jitter = 0.0
        self._pauses: deque[tuple[float, float]] = deque(maxlen=3)  # arrival, rise of the lag
        self._pause = 0.0  # between bursts whose samples are stamped as they arrive
        self._usual: deque[float] = deque(maxlen=9)  # empty until a segment has found its lag
        self._least: deque[tuple[float, float]] = deque()  # seconds on time, lag; both rising
        self._on_time = 0.0  # stands still during a backlog, which must not wipe out the least lag
        self._last_stamp = -np.inf

    def push(self, values: NDArray[np.float32], stamps: NDArray[np.float64], now: float) -> list[Signal]:
        """Take (channels, samples) that arrived `now`, and return those whose place in time is known."""
        if not len(stamps):
            return self._flush() if self._held and now - self._held[-1].arrival > SILENCE else []
        block = _Block(values, stamps - (self._received + np.arange(len(stamps))) / self.rate, now)
        self._received += len(stamps)
        self._note_pause(block)
        self._note_burst(block)
        ready = []
        while (reset := self._reset_in(block)) is not None:
            ready += self._take(block[:reset]) + self._flush()
            self._usual.clear()
            self._segment += 1
            block = block[reset:]
        ready += self._take(block)
        while self._held and self._has_settled(now):
            ready += self._begin_segment()
        return ready

    def skip(self, samples: int) -> list[Signal]:
        """The source knows that it lost this many samples before the next."""
        ready = self._release(len(self._held)) if self._usual else self._flush()
        self._received += samples
        self._released += samples
        self._segment += 1
        return ready

    @property
    def _tolerance(self) -> float:
        if self._jitter < EXACT:
            return 0.5 / self.rate
        usual = SLACK + 1 / self.rate + 6 * self._jitter
        # Such a source loses a whole burst or nothing, and its reads end anywhere within one.
        return max(usual, self._pause / 2)

    def _note_pause(self, block: _Block) -> None:
        """Within such a burst the lag falls by the burst's length, and the next begins as much higher."""
        rise = block.lags[0] - self._bursts[-1][1] if self._bursts else 0.0
        if rise > PAUSES[0]:
            self._pauses.append((block.arrival, float(rise)))
        self._pause = 0.0
        if len(self._pauses) > 1:
            pause = min(rise for _, rise in self._pauses)
            if pause < PAUSES[1] and block.arrival - self._pauses[0][0] < 1.5 * len(self._pauses) * pause:
                self._pause = pause

    def _note_burst(self, block: _Block) -> None:
        arrival, lag = block.arrival, float(block.lags[-1])
        if self._bursts and arrival - self._bursts[-1][0] < BURST:
            arrival, _ = self._bursts.pop()
            if self._steps:
                self._steps.pop()
        if self._bursts:
            self._steps.append(abs(lag - self._bursts[-1][1]))
        self._bursts.append((arrival, lag))
        if len(self._steps) > 1:
            self._jitter = median(self._steps)

    def _reset_in(self, block: _Block) -> int | None:
        """The first sample at which the source's clock has jumped back."""
        if self._usual:
            early = block.lags < self._lag - self._tolerance - self._pause - 0.05
        else:
            before = self._held[-1].lags[-1] if self._held else block.lags[0]
            early = np.diff(block.lags, prepend=before) < -1
        return int(early.argmax()) if early.any() else None

    def _take(self, block: _Block) -> list[Signal]:
        if not len(block.lags):
            return []
        self._held.append(block)
        return self._release_on_time(len(self._held) - 1) if self._usual else []

    def _release_on_time(self, first_block: int) -> list[Signal]:
        """Release everything up to the last sample that has the usual lag."""
        limit = median(self._usual) + self._tolerance
        for number in reversed(range(first_block, len(self._held))):
            block = self._held[number]
            if block.lags[-1] > limit:
                (on_time,) = np.nonzero(block.lags <= limit)
                if not len(on_time):
                    continue
                self._held[number] = block[on_time[-1] + 1 :]
                self._held.insert(number, block[: on_time[-1] + 1])
            self._follow(number)
            return self._release(number + 1)
        return []

    def _follow(self, number: int) -> None:
        """Let the usual lag, the least lag and the shift follow the drift that this held block shows."""
        block = self._held[number]
        seconds = len(block.lags) / self.rate
        lag = float(block.lags[-1] if self._jitter < EXACT else block.lags.min())
        if self.shift:
            self.shift += min(self._age(number), MAX_DRIFT * seconds)
        # Of the reads of one burst, only the last shows the usual lag.
        ends = (end for arrival, end in self._bursts if arrival > block.arrival - 1.5 * self._pause)
        self._usual.append(min([float(block.lags[-1]), *(ends if self._pause else ())]))
        while self._least and (self._jitter < EXACT or self._least[-1][1] >= lag):
            self._least.pop()
        self._on_time += seconds
        self._least.append((self._on_time, lag))
        # If the sender runs well below its nominal rate, an older lag would make the signal seem stale.
        floor = median(self._usual) - self._tolerance
        while len(self._least) > 1 and (
            self._least[0][0] < self._on_time - MEMORY or self._least[0][1] < floor
        ):
            self._least.popleft()
        self._lag = min(self._least[0][1], self._lag + self.slowdown * seconds)

    def _age(self, number: int) -> float:
        """How old the last sample of a held block was when it arrived."""
        block = self._held[number]
        end = self._released + sum(len(self._held[i].lags) for i in range(number + 1))
        stamp = block.lags[-1] + (end - 1) / self.rate
        return float(block.arrival - (stamp + self.correction + self.shift))

    def _has_settled(self, now: float) -> bool:
        """Whether the held samples have waited long enough, and their lag has stopped changing."""
        since = self._held[0].arrival
        # The later they seem, the more it matters that a slow backlog is not taken for fresh data.
        late = max(self._held[0].lags[-1], self._held[-1].lags[-1]) - self._usual[-1] if self._usual else 0.0
        wait = EXACT_HOLD if self._jitter < EXACT else float(np.clip(late, *JITTER_HOLD))
        if now - since < wait:
            return False
        lags = [lag for arrival, lag in self._bursts if arrival >= since - BURST]
        if len(lags) < 4:
            return False
        recent = lags[-max(sum(arrival >= now - wait for arrival, _ in self._bursts), 3) :]
        rise, fall = recent[-1] - recent[0], max(recent[0], median(recent)) - recent[-1]
        steady = fall < self._tolerance and rise < SLACK + self.slowdown * wait
        return steady or now - since > LONGEST_HOLD

    def _flush(self) -> list[Signal]:
        ready = []
        while self._held:
            ready += self._begin_segment()
        return ready

    def _begin_segment(self) -> list[Signal]:
        """Accept the held samples' lag as the usual one."""
        lag = min(float(block.lags.min()) for block in self._held)
        age = self._age(0)
        step = lag - self._lag if self._usual else None
        if step is not None and (step < 1 or age > PLAUSIBLE_AGE[0]):
            self._lost += max(round(step * self.rate), 0)
        else:
            if self._released and abs(lag - self._lag) >= 1:
                self.jumps.append(lag - self._lag)
            age += self.shift
            self.shift = 0.0 if PLAUSIBLE_AGE[0] < age < PLAUSIBLE_AGE[1] else age
        self._segment += step is not None
        self._lag = lag
        self._usual = deque([lag], self._usual.maxlen)
        self._least = deque([(self._on_time, lag)])
        self._last_stamp = -np.inf
        return self._release_on_time(0)

    def _release(self, blocks: int) -> list[Signal]:
        ready = []
        for _ in range(blocks):
            values = self._held.popleft().values
            stamp = self._released / self.rate + self._lag + self.correction + self.shift
            if stamp < self._last_stamp - 0.1 - self._pause / 2:
                self._segment += 1  # too far back to be made up for gradually
            else:
                stamp = max(stamp, self._last_stamp + 0.1 / self.rate)
            ready.append(Signal(stamp, self._released + self._lost, values, self._segment))
            self._released += values.shape[1]
            self._last_stamp = stamp + (values.shape[1] - 1) / self.rate
        return ready
