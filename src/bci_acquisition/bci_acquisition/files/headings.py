"""The rows that EMG programs write above their tables, with titles, units and rates."""

import json
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import pairwise

from bci_acquisition.files.table import Heading, Row, hertz, is_number, split_unit

Cells = list[list[str]]

_NUMBER = (
    r"(\d{1,3}(?:[, ']\d00)(?![\d,])(?:\.\d+)?|\d+(?:\.\d+|,\d+(?=e[-+]| ?k?hz| ?[mµμu]?s))?(?:e[-+]?\d+)?)"
)
_IS = r"""[\s"':=,;]+"""
_SAMPLING = r"(?:sampl(?:e|ing)[ _]?(?:rate|freq[a-z]*)|sampling|srate|sfreq|fs)(?:_hz)?"
_RATE_TITLES = (rf"\b{_SAMPLING}", r"^\W*(?:frequency|freq|rate)", r"(?<!heart )(?<!baud )(?<!frame )\brate")
_RATES = [
    re.compile(rf"{title}\b\W{{0,3}}(k?hz)?[\])]?{_IS}(?:eeg_)?{_NUMBER} ?(k?)", re.I | re.M)
    for title in _RATE_TITLES
]
_INTERVAL = re.compile(
    rf"(?:^\W*|\bsampl(?:e|ing)[ _]?)(?:interval|period){_IS}{_NUMBER} ?([mµμu]?)s"
    rf"|{_NUMBER} ([mµμu]?)sec/sample",
    re.I | re.M,
)
_UNIT = re.compile(rf"(?:^\W*|measure |signal |data |[,;\t] *)units?{_IS}([mnuµμ]?V)\b", re.I | re.M)
_EMGWORKS = re.compile(
    r"Label: (.*?) Sampling frequency: (\S+) Number of points: (\d+).*? Unit: (\S*) Domain Unit", re.I
)
_VICON_SECTIONS = ("Devices", "Trajectories", "Model Outputs", "Joints", "Segments", "Events")


def stated_rate(notes: str, above: Cells) -> float | None:
    """From a title such as "Sample rate: 2 kHz" or "0.5 msec/sample", or the cell below "frequency"."""
    below = _below(above, rf"{_SAMPLING}|frequency")
    if is_number(below):
        return _number(below) or None
    if found := next(filter(None, (pattern.search(notes) for pattern in _RATES)), None):
        kilo = found[3] or (found[1] or "").casefold() == "khz"
        return _number(found[2]) * (1000 if kilo else 1) or None
    if (found := _INTERVAL.search(notes)) and (interval := _number(found[1] or found[3])):
        return round({"": 1, "m": 1e3}.get((found[2] or found[4] or "").casefold(), 1e6) / interval, 6)
    return None


def stated_unit(notes: str, above: Cells) -> str:
    """One unit for all signals, as in "Units: mV"."""
    found = set(_UNIT.findall(notes))
    return _below(above, "units?") or (found.pop() if len(found) == 1 else "")


def _below(rows: Cells, title: str) -> str:
    """Noraxon writes a row of keys, and their values in the next."""
    for keys, values in pairwise(rows):
        if sum(map(bool, keys)) > 2 and not any(map(is_number, keys)):
            for key, value in zip(keys, values, strict=False):
                if re.fullmatch(title, key.strip(), re.I):
                    return value.strip()
    return ""


def _number(text: str) -> float:
    grouped = re.fullmatch(r"[1-9]\d{0,2}[, ']\d00(\.\d+)?", text)
    try:
        return float(re.sub("[, ']", "", text) if grouped else text.replace(",", "."))
    except ValueError:
        return 0.0


def vendor_heading(rows: list[Row]) -> Heading | None:
    cells = [[cell.strip() for cell in row] for _, row in rows]
    vendors = (_emgworks, _trigno_discover, _vicon, _labchart, _acqknowledge, _opensignals)
    return next(filter(None, (vendor(cells) for vendor in vendors)), None) if cells else None


def _place(rows: Cells, first_cell: str) -> int | None:
    return next((place for place, row in enumerate(rows) if re.fullmatch(first_cell, row[0], re.I)), None)


def _first_data(rows: Cells, start: int) -> int:
    return next((place for place in range(start, len(rows)) if is_number(rows[place][0])), len(rows))


def _padded(cells: Sequence[str], width: int) -> list[str]:
    return [*cells, *[""] * width][:width]


def _emgworks(rows: Cells) -> Heading | None:
    """Delsys: a line about each channel, and a column of times before each."""
    if (header := _place(rows, r"X ?\[s\]")) is None:
        return None
    names = rows[header]
    lines = [found for row in rows[:header] if (found := _EMGWORKS.search(",".join(row)))]
    signals = [place for place, name in enumerate(names) if name and not re.match(r"X ?\[s\]", name)]
    by_name = {re.sub(r"\W", "", line[1]): line for line in lines}
    about = [by_name.get(re.sub(r"\W", "", split_unit(name)[0])) for name in names]
    if len(lines) == len(signals):
        about = [lines[signals.index(place)] if place in signals else None for place in range(len(names))]
    own_times = 2 * len(signals) <= len(names)
    return Heading(
        names,
        header,
        header + 1,
        units=[line[4] if line else "" for line in about],
        rates=[_number(line[2]) if line else None for line in about],
        lengths=[int(line[3]) if line and own_times else None for line in about],
        device="Delsys",
        is_emg=True,
        is_ragged=True,
    )


def _trigno_discover(rows: Cells) -> Heading | None:
    """Delsys: rows of sensors, their modes, titles, rates and periods. Every sensor has an "EMG 1"."""
    modes = _place(rows, "sensor mode:.*")
    if not modes or modes + 2 >= len(rows):
        return None
    titles = rows[modes + 1]
    names, sensor = [], ""
    for cell, title in zip(_padded(rows[modes - 1], len(titles)), titles, strict=True):
        sensor = re.sub(r" *\(\d+\)$", "", cell) or sensor
        names.append(f"{sensor}: {title}" if title else "")
    rates = [hertz(cell) for cell in rows[modes + 2]]
    first = _first_data(rows, modes + 2)
    return Heading(names, modes + 1, first, rates=rates, device="Delsys", is_emg=True, is_ragged=True)


def _vicon(rows: Cells) -> Heading | None:
    """Nexus: "Devices", the rate, and rows of devices, titles and units. Other tables may follow."""
    start = _place(rows, "Devices")
    if start is None or start + 4 >= len(rows) or rows[start + 3][:2] != ["Frame", "Sub Frame"]:
        return None
    return Heading(
        rows[start + 3],
        start + 3,
        start + 5,
        units=rows[start + 4],
        rate=_number(rows[start + 1][0]),
        device="Vicon",
        is_emg=True,
        sections=_VICON_SECTIONS,
    )


def _labchart(rows: Cells) -> Heading | None:
    """ADInstruments: the column of times has no title, and a channel's unit is that of its range."""
    if (header := _place(rows, "ChannelTitle=")) is None:
        return None
    first = _first_data(rows, header)
    names = rows[header][1:]
    told = {row[0]: _padded(row[1:], len(names)) for row in rows[:first]}
    ranges, units = (told.get(key, [""] * len(names)) for key in ("Range=", "UnitName="))
    units = [unit.strip("*") or span.rpartition(" ")[2] for unit, span in zip(units, ranges, strict=True)]
    timed = first < len(rows) and sum(map(is_number, rows[first])) > len(names)
    return Heading(["time"] * timed + names, header, first, ["s"] * timed + units, device="LabChart")


def _acqknowledge(rows: Cells) -> Heading | None:
    """Biopac: the interval, the number of channels, two lines about each, a header and a row of lengths."""
    count = _place(rows, r"\d{1,3} channels?")
    if not count or "/sample" not in ",".join(rows[count - 1]):
        return None
    header = count + 1 + 2 * int(rows[count][0].split()[0])
    if header + 1 >= len(rows):
        return None
    lines = [", ".join(filter(None, row)) for row in rows[count + 1 : header]]
    names, units = lines[::2], lines[1::2]
    clock = {"sec": "s", "millisec": "ms", "microsec": "us", "min": "min"}.get(rows[header][0].casefold())
    if clock:
        names, units = ["time", *names], [clock, *units]
    has_titles = clock or rows[header][0].upper().startswith("CH")
    lengths = rows[header + 1]
    has_lengths = not lengths[0] or "samples" in lengths[0] or (lengths[0].isdecimal() and not clock)
    first = header + (1 + has_lengths if has_titles else 0)
    return Heading(names, first - 1, first, units, device="Biopac")


def _opensignals(rows: Cells) -> Heading | None:
    """PLUX and BITalino: a line of JSON tells each device's columns, and the sensor on each input."""
    if "OpenSignals" not in " ".join(rows[0]) or len(rows) < 2:
        return None
    with suppress(ValueError, KeyError, TypeError, AttributeError, RecursionError):
        devices = json.loads(",".join(rows[1]).strip("#, ")).values()
        heading = Heading([], 1, _first_data(rows, 2), device="OpenSignals")
        for device in sorted(devices, key=lambda device: device.get("position", 0)):
            columns, sensors = [*map(str, device["column"])], [*map(str, device["sensor"])]
            # The inputs come last, after the counter and the digital lines.
            fitting = [False] * (len(columns) - len(sensors)) + [
                bool(re.search("EMG|EEG|RAW", s)) for s in sensors
            ]
            others = (len(heading.names) + place for place, fits in enumerate(fitting) if not fits)
            heading = replace(
                heading,
                names=heading.names + columns,
                units=heading.units + ["counts"] * len(columns),
                others=(*heading.others, *others),
                rate=float(device["sampling rate"]),
                is_emg=not any("EEG" in sensor for sensor in sensors) and any("EMG" in s for s in sensors),
            )
        return heading
    return None
