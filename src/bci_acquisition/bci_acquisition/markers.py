"""The codes of trigger channels and the labels of marker streams, in a file or a live stream."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

NO_CODE = (0, -1)
_STATUS_BITS = 1 << 16
_UNIX_TIME = 1e9


def has_status_bits(values: NDArray[Any]) -> bool:
    """BioSemi keeps the amplifier's state above the 16 trigger lines, which can make the word negative."""
    return bool(np.abs(values).min() >= _STATUS_BITS)


def without_status_bits(values: NDArray[Any]) -> NDArray[Any]:
    return np.mod(values, _STATUS_BITS)


def code_onsets(codes: NDArray[Any], idle: float, before: float) -> NDArray[np.intp]:
    """Where the channel changes to a code. Where it idles high, 0 is a code too."""
    is_code = (codes != idle) & (codes != -1) & ((codes != 0) | (idle > 0))
    return np.flatnonzero(is_code & np.r_[codes[0] != before, codes[1:] != codes[:-1]])


def code_label(code: Any) -> str:
    """A numeric marker as text: "7", not "7.0"."""
    return str(int(code)) if float(code).is_integer() else str(code)


class MarkerLabels:
    """Of one stream. One with a regular rate repeats its code, or 0, between markers."""

    def __init__(self, regular: bool) -> None:
        self._regular = regular
        self._last = ""

    def of(self, row: Iterable[Any]) -> str:
        """A sample's columns joined by "/", or nothing if it is no marker."""
        values = list(row)
        # Emotiv sends the time on either side of the code.
        codes = [value for value in values if isinstance(value, str | bytes) or not value > _UNIX_TIME]
        texts = [text for text in map(_text, codes or values) if text]
        label, last = "/".join(texts), self._last
        self._last = label
        return "" if self._regular and (label == last or {*texts} <= {*map(str, NO_CODE)}) else label


def _text(value: Any) -> str:
    if isinstance(value, bytes):
        value = value.decode(errors="replace")
    if isinstance(value, str):
        return value.replace("\0", "").strip()
    return "" if np.isnan(value) else code_label(value)
