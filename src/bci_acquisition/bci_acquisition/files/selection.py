"""Which of a file's channels are EEG or EMG, and what makes their values microvolts."""

import logging
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from bci_acquisition.files import bids
from bci_acquisition.files.options import ReadOptions
from bci_acquisition.units import MILLIVOLTS_BELOW, is_counts, is_other_quantity, microvolts_per
from bci_acquisition.values import CODES, described, non_signals, typical_spread, unlikely_size
from bci_core.channels import canonical, distinct_names, is_auxiliary, is_muscle, is_trigger
from bci_core.errors import BciError
from bci_core.limits import MOST_RATE, check_channels
from bci_core.messages import Event, SignalInfo
from bci_core.recording import Recording
from bci_core.text import printable

log = logging.getLogger("bci.files")

SIGNALS = ("eeg", "emg")
TRIGGER = "trigger"
OTHER = "other"
USED = "used"
"""The reader has another use for the channel, which so is not left out."""

_OTHER_SENSOR = re.compile(
    r"eog|ecg|ekg|impedance|quality|^aux ?\d"
    r"|^(ergo?|gsr|eda|resp\w*|temp\w*|plet\w*|ppg|s[ap]o2|pulse|photo\w*|dig|sync)(\b|[\d_])"
    r"|(\b|_)(force|torque|angle|gonio\w*|footswitch|fsr)(\b|[\d_])"
    # Emotiv's and Muse's measures of contact, motion and band power
    r"|^(cq|eq|pm|pow|mot|hsi|or_time|delta|theta|alpha|beta|gamma)[._]"
)
_VOLTS_BELOW = 2e-3
_BIDS_KINDS = {"eeg": "eeg", "ecog": "eeg", "seeg": "eeg", "emg": "emg", "trig": TRIGGER}


@dataclass(frozen=True)
class Channel:
    """As the file describes it. `kind` is "" where the file does not say, so that name and unit decide."""

    name: str
    kind: str = ""
    unit: str = ""
    is_guess: bool = False
    """The values may yet speak against `kind`."""
    is_bad: bool = False


class Selection:
    """The channels to read: `rows` are their places among the file's, `triggers` those of marker channels.

    With `beside`, a BIDS table of channels beside `path` counts too.
    """

    def __init__(
        self, channels: Sequence[Channel], options: ReadOptions, path: Path, beside: bool = True
    ) -> None:
        self._options, self._path = options, path
        self._names = distinct_names([channel.name for channel in channels])
        table = bids.channels_table(path) if beside else None
        self._channels = channels = self._described(channels, table) if table else channels
        self._kinds = [kind_of(channel) for channel in channels]
        if options.unit and not set(self._kinds) & set(SIGNALS):
            self._kinds = [
                kind_of(Channel(channel.name)) if is_other_quantity(channel.unit) else kind
                for channel, kind in zip(channels, self._kinds, strict=True)
            ]
        every = [name.casefold() for name in options.emg] == ["all"]
        muscles = self._find(() if every else options.emg)
        for row in muscles:
            self._kinds[row] = "emg"
        if options.markers:
            self.triggers = self._find([options.markers])
        else:
            self.triggers = [row for row, kind in enumerate(self._kinds) if kind == TRIGGER]
        self.rows = self._find(options.channels) or [
            row for row, kind in enumerate(self._kinds) if kind in SIGNALS and row not in self.triggers
        ]
        if not self.rows:
            odd = any(is_other_quantity(channel.unit) for channel in channels)
            raise BciError(
                f"{path} has no EEG or EMG channel; {'give their --unit, or ' * odd}"
                f"choose with --channels from {self._listed(range(len(channels)))}"
            )
        self._sure = {*muscles, *(row for row, c in enumerate(channels) if c.kind and not c.is_guess)}
        check_channels(path, len(self.rows))
        for row in self.rows:
            self._kinds[row] = "emg" if every or self._kinds[row] == "emg" else "eeg"
        used = {*self.rows, *self.triggers}
        others = [row for row, kind in enumerate(self._kinds) if kind != USED and row not in used]
        if others and not options.channels:
            log.info("%s: left out as not EEG or EMG: %s", path, self._listed(others))

    def recording(
        self,
        values: NDArray[np.float32],
        rate: float,
        events: Iterable[Event] = (),
        seams: Iterable[int] = (),
        device: str = "",
        synthetic: bool = False,
    ) -> Recording:
        """Of the values of `rows`, in the file's units. They are changed in place."""
        info = self.info(rate, device)
        aside = [] if self._options.channels else self._unfit(values, info)
        kept = [place for place in range(len(self.rows)) if place not in aside]
        if aside:
            moved = values[aside]
            for target, place in enumerate(kept):
                values[target] = values[place]
            values[len(kept) :] = moved
        self._scale(values, [self.rows[place] for place in kept + aside], len(kept))

        def part(places: list[int]) -> SignalInfo:
            names, kinds = (tuple(column[place] for place in places) for column in (info.names, info.kinds))
            return replace(info, names=names, kinds=kinds)

        rest = Recording(part(aside), values[len(kept) :]) if aside else None
        return Recording(
            part(kept), values[: len(kept)], tuple(events), tuple(seams), str(self._path), synthetic, rest
        )

    def info(self, rate: float, device: str = "") -> SignalInfo:
        if not 0 < rate <= MOST_RATE:
            raise BciError(f"{self._path} is damaged: it gives a rate of {rate:g} Hz")
        names, kinds = (tuple(column[row] for row in self.rows) for column in (self._names, self._kinds))
        return SignalInfo(names, kinds, float(rate), device)

    def to_microvolts(self, values: NDArray[np.float32]) -> NDArray[np.float32]:
        """Scale, in place, the selected channels' values from the file's units."""
        self._scale(values, self.rows, len(self.rows))
        return values

    def _unfit(self, values: NDArray[np.float32], info: SignalInfo) -> list[int]:
        """The places among `rows` of the channels that are marked as bad, or whose values are no signal."""
        bad = [place for place, row in enumerate(self.rows) if self._channels[row].is_bad]
        found = non_signals(values, info.names, info.rate, [row in self._sure for row in self.rows])
        if len({*bad, *found}) == len(self.rows):
            raise BciError(f"{self._path} marks all its signals as bad; choose some with --channels")
        if bad:
            names = self._listed(self.rows[place] for place in bad)
            log.warning("%s: left out as marked bad: %s; --channels reads any channel", self._path, names)
        if found:
            names = described(found, info.names)
            hint = "; --markers takes labels from one" * (CODES in found.values())
            log.warning("%s: left out for values unlike EEG or EMG: %s%s", self._path, names, hint)
        return sorted({*bad, *found})

    def _scale(self, values: NDArray[np.float32], rows: list[int], judged: int) -> None:
        """`values` are those of `rows`. The first `judged` of them show whether the unit is likely."""
        units = [self._channels[row].unit for row in rows]
        given, stated = microvolts_per(self._options.unit), [microvolts_per(unit) for unit in units]
        usual, doubt = 1.0, ""
        if given and (other := {unit for unit in units if microvolts_per(unit) not in (None, given)}):
            said = ", ".join(sorted(map(printable, other)))
            log.warning("%s states %s, but is read as %s", self._path, said, self._options.unit)
        elif not given and not any(stated[:judged]):
            usual, doubt = _without_unit(values[:judged], any(map(is_counts, units[:judged])))
        values *= np.array([given or size or usual for size in stated], np.float32)[:, None]
        names, kinds = ([column[row] for row in rows[:judged]] for column in (self._names, self._kinds))
        if doubt:
            log.warning("%s %s", self._path, doubt)
        elif values.size and (doubt := unlikely_size(values[:judged], names, kinds)):
            log.warning("%s: %s; if the unit is wrong, give --unit", self._path, doubt)

    def _described(self, channels: Sequence[Channel], table: Path) -> list[Channel]:
        """A unit in the file itself comes first, since it belongs to the stored numbers."""
        rows = {canonical(cells.get("name", "")): cells for cells in bids.read_channels(table)}
        result = []
        for channel, name in zip(channels, self._names, strict=True):
            cells = rows.get(canonical(name), {})
            if "type" in cells and channel.kind in ("", *SIGNALS, TRIGGER, OTHER):
                channel = replace(
                    channel, kind=_BIDS_KINDS.get(cells["type"].casefold(), OTHER), is_guess=False
                )
            is_bad = channel.is_bad or cells.get("status", "").casefold() == "bad"
            result.append(replace(channel, unit=channel.unit or cells.get("units", ""), is_bad=is_bad))
        if rows.keys() & map(canonical, self._names):
            log.info("%s: the channels' types and status are from %s", self._path, table)
        else:
            log.warning("%s names none of the channels of %s", table, self._path)
        return result

    def _find(self, wanted: Sequence[str]) -> list[int]:
        keys = [canonical(name) for name in self._names]
        if missing := [name for name in wanted if canonical(name) not in keys]:
            has = self._listed(range(len(keys)))
            raise BciError(f"{self._path} has no channel {', '.join(missing)}; it has {has}")
        return list(dict.fromkeys(keys.index(canonical(name)) for name in wanted))

    def _listed(self, rows: Iterable[int]) -> str:
        """With the unit where that is why a channel is left out."""
        units = ((row, self._channels[row].unit) for row in rows)
        return ", ".join(
            printable(self._names[row]) + f" (in {printable(unit)})" * is_other_quantity(unit)
            for row, unit in units
        )


def kind_of(channel: Channel) -> str:
    name = channel.name
    if channel.kind:
        return channel.kind
    if is_trigger(name):
        return TRIGGER
    if is_auxiliary(name) or _OTHER_SENSOR.search(name.casefold()) or is_other_quantity(channel.unit):
        return OTHER
    return "emg" if is_muscle(name) else "eeg"


def _without_unit(values: NDArray[np.float32], are_counts: bool) -> tuple[float, str]:
    """Microvolts in one of these values, and what to warn of."""
    typical, head = typical_spread(values), values[:, :1000]
    advice = "They are taken as µV, so their size is unknown; --unit sets a unit"
    if are_counts:
        return 1.0, f"holds counts, not microvolts. {advice}"
    if 0 < typical < _VOLTS_BELOW:
        return 1e6, "names no unit; values this small are taken as volts (--unit sets it)"
    if 0 < typical < MILLIVOLTS_BELOW:
        # Not rescaled: a model that was trained on this file expects its values as they are.
        return 1.0, (
            f"names no unit; its values are taken as µV, but vary by only {typical:.2g}: "
            "if they are mV, as a live source would assume, give --unit mV"
        )
    if typical and (head == head.round()).all():
        return 1.0, f"names no unit, and its whole numbers may be counts. {advice}"
    return 1.0, ""
