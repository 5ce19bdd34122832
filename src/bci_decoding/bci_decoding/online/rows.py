"""A recording's intents as the rows of `decode`: in CSV, or in columns."""

import csv
import logging
from collections import Counter
from collections.abc import Iterator
from typing import Any, Protocol, TextIO

import numpy as np
from numpy.typing import NDArray
from threadpoolctl import threadpool_limits

from bci_core.errors import BciError, escaped
from bci_core.messages import Intent
from bci_core.recording import Recording
from bci_core.text import spreadsheet_text
from bci_decoding.model import Model
from bci_decoding.online.locked import TOO_WEAK
from bci_decoding.online.scorer import FLAT, LOOSE, UNFAMILIAR
from bci_decoding.online.stream import FILLING, decode

log = logging.getLogger("bci.decoding")

# Some windows of any recording are unfamiliar, since the limit lies within the calibration's own spread.
_NOTABLE_SHARE = {UNFAMILIAR: 0.25, TOO_WEAK: 0.9}
_LEFT_OUT_SHARE = 0.05
_OF_ELECTRODES = (FLAT, LOOSE, UNFAMILIAR, TOO_WEAK)
_COLUMNS = {
    "time": float,
    "label": str,
    "confidence": float,
    "accepted": bool,
    "reason": str,
    "channels": str,
}

Row = tuple[float, str, float, bool, str, str]


class Follower(Protocol):
    """Adds columns. It is given every intent in turn, also those that have no row."""

    columns: tuple[str, ...]

    def __call__(self, intent: Intent) -> tuple[str, ...]: ...


def write_rows(
    model: Model, recording: Recording, file: TextIO, reasons: bool = False, follower: Follower | None = None
) -> None:
    rows, names = _rows(model, recording, follower), _names(reasons)
    writer, on_terminal = csv.writer(file, lineterminator="\n"), file.isatty()
    writer.writerow((*names, *(follower.columns if follower else ())))
    for (time, label, confidence, accepted, reason, channels), added in rows:
        cells = (f"{time:.6f}", spreadsheet_text(label), f"{confidence:.4f}", int(accepted))
        own = (*cells, reason, spreadsheet_text(channels))[: len(names)]
        row = (*own, *map(spreadsheet_text, added))
        writer.writerow([escaped(str(cell)) for cell in row] if on_terminal else row)


def columns_of(model: Model, recording: Recording, reasons: bool = False) -> dict[str, NDArray[Any]]:
    rows = [row for row, _ in _rows(model, recording)]
    return {
        name: np.array([row[k] for row in rows], _COLUMNS[name]) for k, name in enumerate(_names(reasons))
    }


def _names(reasons: bool) -> list[str]:
    return list(_COLUMNS)[: None if reasons else -2]


def _rows(
    model: Model, recording: Recording, follower: Follower | None = None
) -> Iterator[tuple[Row, tuple[str, ...]]]:
    """One for each whole window or stimulus. A recording that does not fit is refused before the first."""
    if model.locked and not recording.events:
        raise BciError(
            f"{model.decoder} needs stimulus onsets, and {recording.name} has none; add them with --events"
        )
    followed = (
        (i, follower(i) if follower else ()) for i in _watched(decode(model, recording), model, recording)
    )
    return ((_row(i, recording.info.rate), added) for i, added in followed if i.probabilities or model.locked)


def _row(intent: Intent, rate: float) -> Row:
    time, confidence = round(intent.index / rate, 6), round(float(intent.confidence), 4)
    return time, intent.label, confidence, intent.accepted, intent.reason, " ".join(intent.suspect_channels)


def _watched(intents: Iterator[Intent], model: Model, recording: Recording) -> Iterator[Intent]:
    """Frequent reasons to abstain are logged after the last intent, with the channels."""
    counts: Counter[str] = Counter()
    blamed: Counter[tuple[str, str]] = Counter()
    with threadpool_limits(1):
        for intent in intents:
            counts[intent.reason] += 1
            blamed.update((intent.reason, name) for name in intent.suspect_channels)
            yield intent
    del counts[FILLING]
    if not counts:
        log.warning(f"{recording.name} has no unbroken stretch as long as the model's window")
    elif left_out := [name for name in model.channels if blamed["", name] > _LEFT_OUT_SHARE * counts.total()]:
        shares = (f"{name} ({blamed['', name] / counts.total():.0%} of windows)" for name in left_out)
        log.warning(f"decoded without {', '.join(shares)}: flat, or unlike calibration; reseat them")
    for reason, count in counts.most_common():
        if reason and count / counts.total() > _NOTABLE_SHARE.get(reason, 0.01):
            names = [name for name in model.channels if blamed[reason, name] >= count / 4]
            log.warning(
                f"abstained in {count / counts.total():.0%} of windows: {reason}"
                + (f" ({', '.join(names)})" if names else "")
                + ("; check the electrodes, or run bci recentre" if reason in _OF_ELECTRODES else "")
            )
