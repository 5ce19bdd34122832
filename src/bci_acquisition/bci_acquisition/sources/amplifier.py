"""What every live source does with a device's raw samples: channels, units, triggers, losses and time."""

import logging
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from bci_acquisition.sources import ClockJump, Trouble
from bci_acquisition.sources.counter import Counter
from bci_acquisition.sources.layout import Channel, lay_out
from bci_acquisition.sources.settings import AcquisitionSettings
from bci_acquisition.sources.timeline import Timeline
from bci_acquisition.units import MILLIVOLTS_BELOW, microvolts_per
from bci_core.messages import Event, Signal, SignalInfo

log = logging.getLogger("bci.acquisition")

RATE_SPAN = 10.0
"""Seconds over which the rate is measured."""


class Amplifier:
    """One connection to one device."""

    def __init__(
        self, device: str, channels: Sequence[Channel], rate: float, settings: AcquisitionSettings
    ) -> None:
        self.layout = lay_out(channels, device, settings)
        self.info = SignalInfo(self.layout.names, self.layout.kinds, rate, device)
        self.timeline = Timeline(rate)
        self._rows = np.array(self.layout.rows)
        self._scales = np.array([[scale or np.nan] for scale in self.layout.scales], np.float32)
        self._unit_known = None not in self.layout.scales
        self._counter = Counter()
        self._code = 0.0
        self._counting_since: float | None = None
        self._counted = 0
        self._wrong_rate: list[Trouble] = []
        if self.layout.left_out:
            log.info("%s: leaving out %s", device, ", ".join(self.layout.left_out))

    def push(
        self, values: NDArray[np.number], stamps: NDArray[np.float64], now: float
    ) -> list[Signal | Event | Trouble]:
        """Take all the device's (channels, samples), which arrived `now`. Call it after an empty read too."""
        with np.errstate(over="ignore", invalid="ignore"):
            if not (stamped := np.isfinite(stamps)).all():
                values, stamps = values[:, stamped], stamps[stamped]
            raw = self._place(values.astype(np.float32, copy=False), stamps, now)
            if raw and not self._unit_known:
                self._guess_unit(np.hstack([signal.microvolts[self._rows] for signal in raw]))
            items: list[Signal | Event | Trouble] = []
            while self.timeline.jumps:
                items.append(ClockJump(f"the source's clock jumped by {self.timeline.jumps.pop(0):+.1f} s"))
            for signal in raw:
                items.append(replace(signal, microvolts=signal.microvolts[self._rows] * self._scales))
                items += self._triggers(signal)
        if len(stamps):
            self._measure_rate(stamps)
        return [*items, *self._wrong_rate]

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
            log.warning(
                "%s states no unit; taking its values for %s. Set unit to be sure", self.info.device, unit
            )
        self._scales[unknown] = microvolts_per(unit)

    def _triggers(self, signal: Signal) -> list[Event]:
        """An event wherever the trigger channel changes to a positive code."""
        if self.layout.trigger is None:
            return []
        codes = signal.microvolts[self.layout.trigger]
        (onsets,) = np.nonzero((codes > 0) & (np.diff(codes, prepend=self._code) != 0))
        self._code = float(codes[-1])
        return [
            Event(signal.stamp + at / self.info.rate, 0.0, marker_label(codes[at]), "trigger")
            for at in onsets.tolist()
        ]

    def _measure_rate(self, stamps: NDArray[np.float64]) -> None:
        since, self._counted = self._counting_since, self._counted + len(stamps)
        span = np.inf if since is None else stamps[-1] - since
        if 0 <= span < RATE_SPAN:
            return
        self._wrong_rate = []
        # A much longer or a negative span is an outage or a clock reset, not a rate.
        if 0 < span < 1.1 * RATE_SPAN and abs(self._counted / span / self.info.rate - 1) > 0.05:
            text = f"{self.info.device} delivers about {self._counted / span:.0f} samples a second"
            self._wrong_rate = [Trouble(f"{text}, not {self.info.rate:g}; check its rate and its link")]
        self._counting_since, self._counted = float(stamps[-1]), 0


def marker_label(code: np.number) -> str:
    """A numeric marker as text: "7", not "7.0"."""
    return str(int(code)) if float(code).is_integer() else str(code)
