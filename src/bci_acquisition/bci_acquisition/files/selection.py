"""Which of a file's channels are EEG or EMG, and what makes their values microvolts."""

import logging
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from bci_acquisition.files.options import ReadOptions
from bci_acquisition.units import MILLIVOLTS_BELOW, microvolts_per
from bci_core.channels import canonical, is_auxiliary, is_muscle, is_trigger
from bci_core.errors import BciError
from bci_core.limits import MOST_RATE, check_channels
from bci_core.messages import SignalInfo

log = logging.getLogger("bci.files")

SIGNALS = ("eeg", "emg")
TRIGGER = "trigger"
OTHER = "other"

_OTHER_SENSOR = re.compile(
    r"eog|ecg|ekg|impedance|quality|^aux ?\d"
    r"|^(ergo?|gsr|eda|resp\w*|temp\w*|plet\w*|ppg|s[ap]o2|pulse|photo\w*|dig|sync)(\b|[\d_])"
    # Emotiv's and Muse's measures of contact, motion and band power
    r"|^(cq|eq|pm|pow|mot|hsi|or_time|delta|theta|alpha|beta|gamma)[._]"
)
_NO_UNIT = ("", "-", "?", "n/a", "na", "none", "unknown", "counts", "raw")
_VOLTS_BELOW = 2e-3
_PLAUSIBLE_UV = (0.05, 1e5)
"""No amplifier is as quiet as the first figure, and none swings as far as the second."""


@dataclass(frozen=True)
class Channel:
    """As the file describes it. `kind` is "" where the file does not say, so that name and unit decide."""

    name: str
    kind: str = ""
    unit: str = ""


class Selection:
    """The channels to read: `rows` are their places among the file's, `triggers` those of marker channels."""

    def __init__(self, channels: Sequence[Channel], options: ReadOptions, path: Path) -> None:
        self._channels, self._options, self._path = channels, options, path
        self._names = _distinct([channel.name.strip(" .\t\0") for channel in channels])
        self._kinds = [kind_of(channel) for channel in channels]
        every = [name.casefold() for name in options.emg] == ["all"]
        for row in self._find(() if every else options.emg):
            self._kinds[row] = "emg"
        if options.markers:
            self.triggers = self._find([options.markers])
        else:
            self.triggers = [row for row, kind in enumerate(self._kinds) if kind == TRIGGER]
        self.rows = self._find(options.channels) or [
            row for row, kind in enumerate(self._kinds) if kind in SIGNALS and row not in self.triggers
        ]
        if not self.rows:
            raise BciError(f"{path} has no EEG or EMG channel; choose with --channels from {self._listed()}")
        check_channels(path, len(self.rows))
        for row in self.rows:
            self._kinds[row] = "emg" if every or self._kinds[row] == "emg" else "eeg"
        others = [name for name, kind in zip(self._names, self._kinds, strict=True) if kind == OTHER]
        if others and not options.channels:
            more = f" and {len(others) - 6} more" if len(others) > 6 else ""
            log.info("%s: left out as not EEG or EMG: %s%s", path, ", ".join(others[:6]), more)

    def info(self, rate: float, device: str = "") -> SignalInfo:
        if not 0 < rate <= MOST_RATE:
            raise BciError(f"{self._path} is damaged: it gives a rate of {rate:g} Hz")
        names, kinds = (tuple(column[row] for row in self.rows) for column in (self._names, self._kinds))
        return SignalInfo(names, kinds, float(rate), device)

    def to_microvolts(self, values: NDArray[np.float32]) -> NDArray[np.float32]:
        """Scale, in place, the selected channels' values from the file's units."""
        stated = [microvolts_per(self._channels[row].unit) for row in self.rows]
        spreads = np.array([_spread(row) for row in values])
        given = microvolts_per(self._options.unit)
        factors = np.array([factor or given or 1.0 for factor in stated])
        typical = _typical(spreads * factors)
        if given and any(factors != given):
            if _is_plausible(typical):
                log.warning("%s states its unit; --unit is not used", self._path)
            else:
                factors[:] = given
        elif not given and not any(stated) and 0 < typical < _VOLTS_BELOW:
            log.warning("%s names no unit; values this small are taken as volts (--unit sets it)", self._path)
            factors[:] = 1e6
        elif not given and not any(stated) and 0 < typical < MILLIVOLTS_BELOW:
            # Not rescaled: a model that was trained on this file expects its values as they are.
            log.warning(
                "%s names no unit; its values are taken as µV, but vary by only %.2g: "
                "if they are mV, as a live source would assume, give --unit mV",
                self._path,
                typical,
            )
        elif not given and not _is_plausible(typical):
            log.warning(
                "%s: its channels vary by %.2g µV, unlike EEG or EMG; if the unit is wrong, give --unit",
                self._path,
                typical,
            )
        values *= factors.astype(np.float32)[:, None]
        return values

    def _find(self, wanted: Sequence[str]) -> list[int]:
        keys = [canonical(name) for name in self._names]
        if missing := [name for name in wanted if canonical(name) not in keys]:
            raise BciError(f"{self._path} has no channel {', '.join(missing)}; it has {self._listed()}")
        return list(dict.fromkeys(keys.index(canonical(name)) for name in wanted))

    def _listed(self) -> str:
        return ", ".join(self._names)


def kind_of(channel: Channel) -> str:
    name = channel.name.casefold()
    if channel.kind:
        return channel.kind
    if is_trigger(name):
        return TRIGGER
    if is_auxiliary(name) or _OTHER_SENSOR.search(name):
        return OTHER
    if channel.unit.strip().casefold() not in _NO_UNIT and microvolts_per(channel.unit) is None:
        return OTHER
    return "emg" if is_muscle(name) else "eeg"


def _distinct(names: list[str]) -> list[str]:
    """Every channel gets a name of its own: those that share one are numbered, as MNE does."""
    names = [name or f"ch{row + 1}" for row, name in enumerate(names)]
    counts, seen = Counter(names), Counter[str]()
    for row, name in enumerate(names):
        if counts[name] > 1:
            names[row] = f"{name}-{seen[name]}"
            seen[name] += 1
    return names


def _spread(row: NDArray[np.float32]) -> float:
    some = row[:: len(row) // 5000 + 1]
    some = some[np.isfinite(some)]
    return float(some.std(dtype=np.float64)) if some.size else 0.0


def _typical(spreads: NDArray[np.float64]) -> float:
    return float(np.median(spreads[spreads > 0])) if spreads.any() else 0.0


def _is_plausible(spread_uv: float) -> bool:
    return spread_uv == 0 or _PLAUSIBLE_UV[0] <= spread_uv <= _PLAUSIBLE_UV[1]
