"""What the figures share."""

from collections.abc import Sequence
from typing import Any

from matplotlib.figure import Figure

from bci_core.text import printable
from bci_decoding.analyses import log

# Okabe and Ito's, which people with colour blindness tell apart.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#999933", "#888888")
TIME_AXIS = "time from the cue (s)"


def panels(figure: Figure, rows: int, columns: int, inches: tuple[float, float], **options: Any) -> Any:
    """A (rows, columns) array of axes, each of about this width and height."""
    figure.set_size_inches(max(columns * inches[0] + 1.2, 7), rows * inches[1] + 1.1)
    return figure.subplots(rows, columns, squeeze=False, **options)


def fitting(names: Sequence[str], what: str = "labels", flag: str = "--labels") -> dict[str, str]:
    """As many as a figure has room for, each with its text there."""
    if len(names) > len(COLOURS):
        log.warning(f"the figure shows {len(COLOURS)} of {len(names)} {what}; choose with {flag}")
    return {name: printable(name, 24) for name in names[: len(COLOURS)]}


def short_name(channel: str) -> str:
    """With its end, which is what tells "EXG Channel 0" from "EXG Channel 1"."""
    return printable(channel if len(channel) <= 10 else f"{channel[:3]}…{channel[-6:]}")


def band_name(band_hz: tuple[float, float]) -> str:
    return f"{band_hz[0]:g}-{band_hz[1]:.4g} Hz"
