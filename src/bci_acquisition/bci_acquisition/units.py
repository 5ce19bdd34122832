"""Units of voltage, as amplifiers and files spell them."""

import re
from typing import Annotated

from pydantic import AfterValidator

_PREFIXES = {"": 1e6, "m": 1e3, "milli": 1e3, "u": 1.0, "μ": 1.0, "micro": 1.0, "n": 1e-3, "nano": 1e-3}
_SPELLINGS = {prefix + volt: size for prefix, size in _PREFIXES.items() for volt in ("v", "volt", "volts")}
_POWERS_OF_TEN = {"0": 1e6, "-3": 1e3, "-6": 1.0, "-9": 1e-3}
_MANGLED_MICRO = re.compile(r"([.?_]{1,2}|[^\0-\x7f]{1,3})v(olts?)?")
"""What an ASCII header or the wrong code page leaves of µV."""
_COUNTS = re.compile(r"(adc ?)?(counts?|units?|values?)|adc|raw|lsb|bits?|digits?|a\.?u\.?|arbitrary.*")
_NO_UNIT = ("", "-", "?", "*", "n/a", "na", "none", "unknown")

MILLIVOLTS_BELOW = 0.4
"""Skin potentials whose values vary by less than this are unlikely to be in microvolts."""


def microvolts_per(unit: str) -> float | None:
    """Microvolts in one `unit` ("V", "mV", "µV", "microvolts", "-6"), or None if it is not a voltage."""
    # casefold also turns the micro sign into the Greek letter.
    plain = "".join(unit.casefold().split()).strip("()[]\0")
    size = _POWERS_OF_TEN.get(plain) or _SPELLINGS.get(plain.replace("-", ""))
    return size or (1.0 if _MANGLED_MICRO.fullmatch(plain) else None)


def is_counts(unit: str) -> bool:
    """Whether the values are a converter's steps, of unknown size."""
    return bool(_COUNTS.fullmatch(unit.strip().casefold()))


def is_other_quantity(unit: str) -> bool:
    """Whether the unit, such as g or °C, rules out a voltage."""
    return not (unit.strip().casefold() in _NO_UNIT or is_counts(unit) or microvolts_per(unit))


def _voltage(unit: str) -> str:
    if unit and microvolts_per(unit) is None:
        raise ValueError(f'must be V, mV, uV or nV, not "{unit}"')
    return unit


VoltageUnit = Annotated[str, AfterValidator(_voltage)]
"""For settings, where it may also be left empty."""
