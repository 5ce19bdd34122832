"""How the source and its channels are doing, for the log and for diagnostics."""

import logging
import threading
from collections import deque
from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from bci_acquisition.quality import ChannelQuality, QualityLimits, QualityMeter
from bci_acquisition.sources import Trouble
from bci_core.messages import Signal, SignalInfo

log = logging.getLogger("bci.acquisition")

LINGER = 2.0
"""Seconds for which a trouble is shown after it was last said."""
SILENT, LATE = 1.0, 0.3
QUIET_LOG = 30.0
"""Seconds before a channel's fault is logged again, so that one near a limit cannot flood the log."""


class Level(IntEnum):
    """As in diagnostic_msgs."""

    OK = 0
    WARN = 1
    ERROR = 2
    STALE = 3


@dataclass(frozen=True)
class Status:
    name: str
    level: Level
    message: str
    values: dict[str, str]


_FAULT_LEVELS = {"": Level.OK, "hum": Level.WARN, "noise": Level.WARN}


class Health:
    """One thread may `note` while another asks for a `report`. Times are those of the signal's stamps."""

    def __init__(self, limits: QualityLimits) -> None:
        self.info: SignalInfo | None = None
        self._limits = limits
        self._lock = threading.Lock()
        self._meter: QualityMeter | None = None
        self._recent: deque[Signal] = deque()
        self._last: Signal | None = None
        self._heard = -np.inf
        self._age = 0.0
        self._lost = 0
        self._troubles: dict[str, float] = {}
        self._logged: dict[tuple[str, str], float] = {}

    def note(self, item: SignalInfo | Signal | Trouble, now: float) -> None:
        with self._lock:
            if isinstance(item, Signal):
                self._note_signal(item, now)
            elif isinstance(item, Trouble):
                self._note_trouble(item.text, now)
            else:
                log.info("connected to %s: %d channels at %g Hz", item.device, len(item.names), item.rate)
                self.info, self._meter = item, QualityMeter(item, self._limits)
                self._recent.clear()
                self._troubles.clear()

    def report(self, now: float) -> list[Status]:
        """The source's status, then each channel's. Ask about once a second."""
        with self._lock:
            source, info, meter, recent = self._source(now), self.info, self._meter, list(self._recent)
        if not (info and meter):
            return [source]
        if abs(now - self._heard) > SILENT or sum(signal.samples for signal in recent) < max(
            info.rate / 2, 4
        ):
            return [source, *(Status(f"channel {name}", Level.STALE, "no data", {}) for name in info.names)]
        qualities = meter.judge(np.hstack([signal.microvolts for signal in recent]))
        self._log_faults(qualities, now)
        return [source, *map(_channel_status, qualities)]

    def _note_signal(self, signal: Signal, now: float) -> None:
        assert self.info
        if self._last and not signal.continues(self._last):
            self._lost += (lost := signal.index - self._last.index - self._last.samples)
            self._note_trouble("samples were lost" if lost else "the signal had a seam or a clock jump", now)
        self._last, self._heard = signal, now
        self._age = now - signal.stamp - (signal.samples - 1) / self.info.rate
        self._recent.append(signal)
        while (
            signal.index + signal.samples - self._recent[0].index - self._recent[0].samples >= self.info.rate
        ):
            self._recent.popleft()

    def _note_trouble(self, text: str, now: float) -> None:
        if text not in self._troubles:
            log.warning("%s", text)
        self._troubles[text] = now

    def _source(self, now: float) -> Status:
        self._troubles = {text: at for text, at in self._troubles.items() if abs(now - at) < LINGER}
        flowing = abs(now - self._heard) <= SILENT
        if not flowing and self._recent:
            self._note_trouble("the signal has stopped", now)
        values = {"lost_samples": str(self._lost), "breaks": str(self._last.segment if self._last else 0)}
        if flowing:
            values["age_ms"] = f"{1000 * self._age:.1f}"
            if abs(self._age) > LATE:
                when = "old" if self._age > 0 else "stamped in the future"
                self._note_trouble(
                    f"the signal is {when} when it arrives; check the source's clock and link", now
                )
        level = Level.ERROR if not flowing else Level.WARN if self._troubles else Level.OK
        message = "; ".join(self._troubles) or ("receiving" if flowing else "no signal yet")
        return Status("source", level, message, values)

    def _log_faults(self, qualities: list[ChannelQuality], now: float) -> None:
        new: dict[str, list[str]] = {}
        for quality in qualities:
            if quality.fault:
                if abs(now - self._logged.get((quality.name, quality.fault), -np.inf)) > QUIET_LOG:
                    new.setdefault(quality.fault, []).append(quality.name)
                self._logged[quality.name, quality.fault] = now
        for fault, names in new.items():
            log.warning("signal quality, %s: %s", fault, ", ".join(names))


def _channel_status(quality: ChannelQuality) -> Status:
    values = {name: f"{getattr(quality, name):.1f}" for name in ("std_uv", "hum_uv", "noise_uv")}
    level = _FAULT_LEVELS.get(quality.fault, Level.ERROR)
    return Status(f"channel {quality.name}", level, quality.fault or "good", values)
