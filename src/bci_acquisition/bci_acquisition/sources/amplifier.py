"""What every live source does with a device's raw samples: channels, units, triggers, losses and time."""

import logging
from collections import deque
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from bci_acquisition.markers import NO_CODE, code_label, code_onsets, has_status_bits, without_status_bits
from bci_acquisition.repeats import repeated
from bci_acquisition.sources import ClockJump, Trouble
from bci_acquisition.sources.counter import Counter
from bci_acquisition.sources.layout import Channel, lay_out
from bci_acquisition.sources.rate import RATE_SPAN, RateMeter
from bci_acquisition.sources.settings import AcquisitionSettings
from bci_acquisition.sources.timeline import Timeline
from bci_acquisition.units import MILLIVOLTS_BELOW, microvolts_per
from bci_acquisition.values import described, non_signals, unlikely_size
from bci_core.channels import canonical, distinct_names
from bci_core.messages import Event, Signal, SignalInfo
from bci_core.text import printable

__all__ = ["RATE_SPAN", "Amplifier", "marker_label"]

log = logging.getLogger("bci.acquisition")

_FLOATING = 128
"""A trigger channel that begins with a code as high as this has unconnected lines, which idle high."""
_REMEMBERED_READS = 32


class Amplifier:
    """One connection to one device.

    With `first`, some of its first (channels, samples), counters and the like are told by their values too.
    """

    def __init__(
        self,
        device: str,
        channels: Sequence[Channel],
        rate: float,
        settings: AcquisitionSettings,
        first: NDArray[np.number] | None = None,
    ) -> None:
        rate = settings.rate or rate
        self.layout = lay_out(channels, device, settings)
        self._chosen = {*map(canonical, (*settings.channels, *settings.emg))}
        if first is not None and (found := self._non_signals(first[list(self.layout.rows)], rate)):
            by_row = {self.layout.rows[place]: what for place, what in found.items()}
            self.layout = lay_out(channels, device, settings, by_row)
        self.info = SignalInfo(self.layout.names, self.layout.kinds, rate, device)
        self.timeline = Timeline(rate)
        self._rows = np.array(self.layout.rows)
        self._scales = np.array([[scale or np.nan] for scale in self.layout.scales], np.float32)
        self._unit_known = None not in self.layout.scales
        self._counter = Counter()
        triggers = (self.layout.trigger, *self.layout.more_triggers)
        self._lines = {row: _TriggerLine() for row in triggers if row is not None}
        self._meter = RateMeter(rate)
        self._wrong_rate: list[Trouble] = []
        self._reads: deque[tuple[NDArray[np.float32], NDArray[np.float64]]] = deque(maxlen=_REMEMBERED_READS)
        self._unchecked: list[NDArray[np.float32]] | None = []
        if self.layout.left_out:
            log.info("%s: leaving out %s", device, ", ".join(map(printable, self.layout.left_out)))
        labels = [channel.name.strip(" .\t\0") for channel in channels]
        names = zip(labels, distinct_names(labels), strict=True)
        if numbered := [printable(name) for label, name in names if label and labels.count(label) > 1]:
            log.warning("%s gives several channels one label; they are %s", device, ", ".join(numbered))

    def push(
        self, values: NDArray[np.number], stamps: NDArray[np.float64], now: float
    ) -> list[Signal | Event | Trouble]:
        """Take all the device's (channels, samples), which arrived `now`. Call it after an empty read too."""
        with np.errstate(over="ignore", invalid="ignore"):
            if not (stamped := np.isfinite(stamps)).all():
                values, stamps = values[:, stamped], stamps[stamped]
            values, stamps, troubles = self._without_repeats(values.astype(np.float32, copy=False), stamps)
            if len(stamps):
                self._measure_rate(stamps)
            raw = self._place(values, stamps, now)
            if raw and not self._unit_known:
                self._guess_unit(np.hstack([signal.microvolts[self._rows] for signal in raw]))
            items: list[Signal | Event | Trouble] = []
            while self.timeline.jumps:
                items.append(ClockJump(f"the source's clock jumped by {self.timeline.jumps.pop(0):+.1f} s"))
            for signal in raw:
                microvolts = signal.microvolts[self._rows] * self._scales
                self._check_values(microvolts)
                if not self._meter.is_wrong:
                    items.append(Signal(signal.stamp, signal.index, microvolts, signal.segment))
                items += self._triggers(signal) if self._lines else ()
        return [*items, *troubles, *self._wrong_rate]

    def _without_repeats(
        self, values: NDArray[np.float32], stamps: NDArray[np.float64]
    ) -> tuple[NDArray[np.float32], NDArray[np.float64], list[Trouble]]:
        troubles = []
        newest = self._reads[-1][1][-1] if self._reads else -np.inf
        if len(stamps) and (stamps[0] <= newest or (stamps[1:] <= stamps[:-1]).any()):
            known_values, known_stamps = zip(*self._reads, (values[self._rows[:8]], stamps), strict=True)
            twice = repeated(np.concatenate(known_stamps), np.hstack(known_values))[-len(stamps) :]
            if twice.any():
                values, stamps = values[:, ~twice], stamps[~twice]
                troubles = [
                    Trouble(f"{self.info.device} repeats samples, with the same stamps; dropping those")
                ]
        if len(stamps):
            self._reads.append((values[self._rows[:8]], stamps.copy()))
        return values, stamps, troubles

    def _place(self, values: NDArray[np.float32], stamps: NDArray[np.float64], now: float) -> list[Signal]:
        losses = {} if self.layout.counter is None else self._counter.losses(values[self.layout.counter])
        placed, start = [], 0
        for position, lost in losses.items():
            placed += self.timeline.push(values[:, start:position], stamps[start:position], now)
            placed += self.timeline.skip(lost)
            start = position
        return placed + self.timeline.push(values[:, start:], stamps[start:], now)

    def _guess_unit(self, values: NDArray[np.float32]) -> None:
        """Skin potentials vary by 1 to 300 µV or so, which leaves no doubt between V, mV and µV."""
        unknown = [scale is None for scale in self.layout.scales]
        spreads = values[unknown].std(axis=1, dtype=np.float64)
        spreads = spreads[spreads > 0]
        unit = "uV"
        # Until some channel varies there is nothing to judge by, and nothing to decode either.
        if len(spreads):
            spread = np.median(spreads)
            unit = "V" if spread < 4e-4 else "mV" if spread < MILLIVOLTS_BELOW else "uV"
            self._unit_known = True
            said = "sends counts, and states no unit" if self.layout.in_counts else "states no unit"
            log.warning("%s %s; taking its values for %s. Set unit to be sure", self.info.device, said, unit)
        self._scales[unknown] = microvolts_per(unit)

    def _non_signals(self, values: NDArray[np.number], rate: float) -> dict[int, str]:
        sure = [canonical(name) in self._chosen for name in self.layout.names]
        with np.errstate(over="ignore"):
            return non_signals(values.astype(np.float32), self.layout.names, rate, sure)

    def _check_values(self, microvolts: NDArray[np.float32]) -> None:
        """Once, on the first second."""
        if self._unchecked is None:
            return
        self._unchecked.append(microvolts)
        if sum(block.shape[1] for block in self._unchecked) < self.info.rate:
            return
        second, self._unchecked = np.hstack(self._unchecked), None
        device, names = self.info.device, self.info.names
        if doubt := unlikely_size(second, names, self.info.kinds):
            log.warning("%s: %s; if the unit is wrong, set unit", device, doubt)
        if found := self._non_signals(second / self._scales, self.info.rate):
            told = described(found, names)
            log.warning("%s: values unlike EEG or EMG in %s; set channels to leave them out", device, told)

    def _triggers(self, signal: Signal) -> list[Event]:
        found = (pulse for row, line in self._lines.items() for pulse in line.pulses(signal.microvolts[row]))
        return [
            Event(signal.stamp + at / self.info.rate, 0.0, label, "trigger")
            for at, label in dict.fromkeys(found)
        ]

    def _measure_rate(self, stamps: NDArray[np.float64]) -> None:
        was_wrong = self._meter.is_wrong
        self._meter.count(len(stamps), float(stamps[-1]))
        if self._meter.measured is None:
            self._wrong_rate = []
        elif not self._wrong_rate or self._meter.is_wrong != was_wrong:
            # The text stays while the trouble does, or the log would fill with every new estimate.
            text = f"{self.info.device} delivers about {self._meter.measured:.0f} samples a second"
            effect = ", so its signal is withheld" if self._meter.is_wrong else ""
            advice = "check its rate and its link, or set rate"
            self._wrong_rate = [Trouble(f"{text}, not {self.info.rate:g}{effect}; {advice}")]


class _TriggerLine:
    def __init__(self) -> None:
        self._idle: float | None = None
        self._last = 0.0
        self._has_status = False

    def pulses(self, values: NDArray[np.float32]) -> list[tuple[int, str]]:
        """Where the channel changes to a code, and the code."""
        codes = np.nan_to_num(values, posinf=0, neginf=0)
        if self._idle is None:
            self._has_status = has_status_bits(codes[:1])
        if self._has_status:
            codes = without_status_bits(codes)
        if self._idle is None:
            self._idle = float(codes[0]) if abs(codes[0]) >= _FLOATING else 0.0
        if self._idle and np.isin(codes, NO_CODE).any():
            self._idle = 0.0  # it was a code that had begun before we listened
        onsets, self._last = code_onsets(codes, self._idle, self._last), float(codes[-1])
        return [(at, code_label(codes[at])) for at in onsets.tolist()]


def marker_label(code: np.number) -> str:
    """A numeric marker as text: "7", not "7.0"."""
    return code_label(code)
