"""What the operator needs of a signal, and a calibration session made from it."""

from collections.abc import Callable, Sequence
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from bci_core.messages import REST, Event, SignalInfo
from bci_core.recording import Recording


class SignalGenerator(Protocol):
    info: SignalInfo
    gestures: tuple[str, ...]

    def begin(self, label: str) -> None:
        """From the next sample on, make this gesture, or rest."""

    def read(self, samples: int) -> NDArray[np.float32]:
        """The next microvolts, (channels, samples)."""

    @property
    def label(self) -> str:
        """What is being performed. A recorded trial runs out, and then this is rest."""

    @property
    def brief(self) -> bool:
        """Whether the present gesture is a recorded one that cannot be held for longer than it lasts."""


def calibrate(
    generator: SignalGenerator, rounds: int = 8, gesture_s: float = 2.0, rest_s: float = 1.5
) -> Recording:
    """One continuous synthetic session: each gesture once a round, in changing order, with rest between."""
    order = np.random.default_rng(0)
    cues = [(REST, 10 * rest_s)]
    for _ in range(rounds):
        for label in order.permutation(generator.gestures):
            cues += [(str(label), gesture_s), (REST, rest_s)]
    return perform(generator, cues, generator.begin, "synthetic calibration")


def perform(
    generator: SignalGenerator, cues: Sequence[tuple[str, float]], begin: Callable[[str], None], name: str
) -> Recording:
    """Each cue is a label, which `begin` is told, and its seconds."""
    rate = generator.info.rate
    pieces, events, start = [], [], 0
    for label, seconds in cues:
        samples = round(seconds * rate)
        begin(label)
        pieces.append(generator.read(samples))
        events.append(Event(start / rate, samples / rate, label))
        start += samples
    return Recording(generator.info, np.hstack(pieces), tuple(events), name=name, synthetic=True)
