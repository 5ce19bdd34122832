"""What stands between the operator's gestures and the state machine in a run without ROS."""

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from bci_core.messages import REST, Intent, Signal, SignalInfo
from bci_decoding.model import Model
from bci_decoding.online.stream import StreamDecoder
from robot_sim.signals.generator import SignalGenerator

START = 1.0

Decode = Callable[[SignalGenerator, float], list[Intent]]
"""The intents that are due by a time."""


def perfect(mistake: Callable[[str], str] = lambda label: label) -> Decode:
    """A decoder that knows what is performed, except for its `mistake`."""

    def decode(generator: SignalGenerator, time: float) -> list[Intent]:
        label = mistake(generator.label)
        return [Intent(time, label, accepted=label != REST)]

    return decode


class Flawed:
    """A made-up decoder that is late, misses gestures, takes one for another, and fires at rest.

    Like a real one, it shows a gesture's label for a while before it accepts it. Its figures are synthetic.
    """

    ONSET_S, TAIL_S, FALSE_S = 0.2, 0.15, 0.4

    def __init__(
        self,
        gestures: Iterable[str],
        seed: int,
        delay_s: tuple[float, float] = (0.4, 1.0),
        misses: float = 0.25,
        errs: float = 0.05,
        false_per_min: float = 0.5,
    ) -> None:
        self._gestures, self._random = sorted(set(gestures)), np.random.default_rng(seed)
        self._delay_s, self._misses, self._errs, self._false_per_s = delay_s, misses, errs, false_per_min / 60
        self._performed = self._read = REST
        self._time, self._shown, self._accepted, self._ended = START, 0.0, 0.0, 0.0

    @property
    def settings(self) -> dict[str, float]:
        """What training would have told the state machine of it."""
        return {"state_machine.delay_s": sum(self._delay_s) / 2, "state_machine.onset_s": self.ONSET_S}

    def __call__(self, generator: SignalGenerator, time: float) -> list[Intent]:
        elapsed_s, self._time = time - self._time, time
        before, self._performed = self._performed, generator.label
        if self._performed not in (before, REST):
            self._begin(self._misread(self._performed), time, float("inf"))
        elif self._performed != before:
            self._ended = time + self.TAIL_S
        elif before == REST and time > self._ended and self._random.random() < elapsed_s * self._false_per_s:
            self._begin(str(self._random.choice(self._gestures)), time, 0.0)
            self._ended = self._accepted + self.FALSE_S
        label = self._read if self._shown <= time < self._ended else REST
        return [Intent(time, label, accepted=label != REST and time >= self._accepted)]

    def _misread(self, label: str) -> str:
        luck, others = self._random.random(), [other for other in self._gestures if other != label]
        if luck < self._misses + self._errs:
            return str(self._random.choice(others)) if others and luck >= self._misses else REST
        return label

    def _begin(self, label: str, time: float, ended: float) -> None:
        self._read, self._shown, self._ended = label, time + self.ONSET_S, ended
        self._accepted = time + self._random.uniform(*self._delay_s)


class Decoding:
    """The real decoder, and any fear `monitor`, on the performer's signal."""

    def __init__(self, model: Model, info: SignalInfo, monitor: Any = None) -> None:
        self._decoder, self._rate, self._sent = StreamDecoder(model, info), info.rate, 0
        self.monitor = monitor
        if monitor:
            monitor.on_info(info)

    def __call__(self, generator: SignalGenerator, time: float) -> list[Intent]:
        index, self._sent = self._sent, round((time - START) * self._rate)
        signal = Signal(START + index / self._rate, index, generator.read(self._sent - index))
        intents = self._decoder.push(signal)
        if self.monitor:
            for intent in intents:
                self.monitor.on_intent(intent)
            self.monitor.on_signal(signal)
        return intents
