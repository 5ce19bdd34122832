"""The pattern that switches control on. Training and the state machine count it alike."""

from pydantic import Field

from bci_core.settings import Settings

LEAST_GAP_S = 0.9
"""Chewing, laughing and walking repeat a movement sooner than this. A deliberate repetition does not."""


class WakePattern(Settings):
    times: int = Field(1, ge=1, le=8, description="How often the switch gesture is made to switch on.")
    within_s: float = Field(10.0, ge=2, le=60, description="The longest time from the first to the last.")

    def describe(self, gesture: str) -> str:
        if self.times == 1:
            return gesture
        return f"{gesture} {self.times} times within {self.within_s:.0f} s, relaxing in between"


class WakeCounter:
    def __init__(self, pattern: WakePattern) -> None:
        self._pattern = pattern
        self._stamps: list[float] = []

    def count(self, stamp: float) -> int:
        """The repetitions that are recent enough to count."""
        return sum(stamp - earlier <= self._pattern.within_s for earlier in self._stamps)

    def add(self, stamp: float) -> int:
        if self._stamps and stamp - self._stamps[-1] < LEAST_GAP_S:
            self.reset()
        self._stamps = [*self._stamps[len(self._stamps) - self.count(stamp) :], stamp]
        return len(self._stamps)

    def reset(self) -> None:
        """For any other gesture in between."""
        self._stamps = []
