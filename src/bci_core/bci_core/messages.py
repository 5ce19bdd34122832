"""The messages of `bci_interfaces` as plain classes, so that logic never imports ROS.

The .msg files describe each field. Times are seconds: ROS time in a running graph, and time from the first
sample in a recording.
"""

from dataclasses import dataclass, field
from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

REST = "rest"
"""The idle label, which is never a command."""

RELEASE = "release"
"""The command that ends a held one."""

FEAR, AFRAID = "fear", "the person seems afraid"
"""The name of the fear monitor's interlock, and its fault when it has seen fear."""

NO_SIGNAL = NOT_NUMBERS, FROZEN, RAILED = (
    "samples are not numbers",
    "the signal is frozen",
    "the signal is railed",
)
"""The reasons with which a decoder abstains on a dead stream."""

FILLING = "filling the window"
"""Its reason at the start, and after every break in the signal."""

ORPHANED = "the state machine fell silent"
"""A bridge's fault. It outlasts the state machine that caused it, so that the next one starts STOPPED."""

HALTED = "halted"
"""How the reason for ON begins from a long pause, which drops all motion, until the next command."""


@dataclass(frozen=True)
class SignalInfo:
    names: tuple[str, ...]
    kinds: tuple[str, ...]
    rate: float
    device: str = ""


@dataclass(frozen=True, eq=False)
class Signal:
    """Consecutive samples; `microvolts` is (channels, samples)."""

    stamp: float
    index: int
    microvolts: NDArray[np.float32]
    segment: int = 0

    @property
    def samples(self) -> int:
        return int(self.microvolts.shape[1])

    def continues(self, earlier: "Signal") -> bool:
        """Whether these samples follow `earlier` with nothing lost in between."""
        return self.segment == earlier.segment and self.index == earlier.index + earlier.samples


@dataclass(frozen=True)
class Event:
    onset: float
    duration: float
    label: str
    kind: str = "cue"


@dataclass(frozen=True)
class Intent:
    stamp: float
    label: str
    confidence: float = 0.0
    accepted: bool = False
    evidence: float = 0.0
    probabilities: dict[str, float] = field(default_factory=dict)
    reason: str = ""
    suspect_channels: tuple[str, ...] = ()
    index: int = 0


@dataclass(frozen=True)
class Strength:
    stamp: float
    label: str
    value: float = 0.0


@dataclass(frozen=True)
class Command:
    stamp: float
    name: str
    expires: float
    sequence: int
    repeat: bool = False


class State(IntEnum):
    OFF = 0
    ON = 1
    STOPPED = 2


@dataclass(frozen=True)
class ControlState:
    stamp: float
    state: State
    reason: str = ""
    ready: bool = False
    selection: str = ""
    slowdown: float = 0.0
    by_hand: bool = False
    paused: bool = False


@dataclass(frozen=True)
class Result:
    """The referee's verdict and figures as a JSON object, sent as a std_msgs/String."""

    text: str


@dataclass(frozen=True)
class TaskProgress:
    """How far the work is, in words for the person. `share` runs from 0 to 1, where it can be told."""

    phase: str = ""
    detail: str = ""
    share: float | None = None


@dataclass(frozen=True)
class Interlock:
    name: str
    fault: str = ""
    slowdown: float = 0.0
    late: bool = False
