"""A recording's intents as CSV."""

import csv
import logging
from collections import Counter
from typing import TextIO

from threadpoolctl import threadpool_limits

from bci_core.errors import BciError
from bci_core.recording import Recording
from bci_core.text import spreadsheet_text
from bci_decoding.model import Model
from bci_decoding.online.locked import TOO_WEAK
from bci_decoding.online.scorer import FLAT, LOOSE, UNFAMILIAR
from bci_decoding.online.stream import FILLING, decode

log = logging.getLogger("bci.decoding")

# Some windows of any recording are unfamiliar, since the limit lies within the calibration's own spread.
_NOTABLE_SHARE = {UNFAMILIAR: 0.25, TOO_WEAK: 0.9}
_OF_ELECTRODES = (FLAT, LOOSE, UNFAMILIAR, TOO_WEAK)


def write_rows(model: Model, recording: Recording, file: TextIO, reasons: bool = False) -> None:
    """A row for each whole window or stimulus. Frequent reasons to abstain are logged, with the channels."""
    if model.locked and not recording.events:
        raise BciError(
            f"{model.decoder} needs stimulus onsets, and {recording.name} has none; add them with --events"
        )
    intents, rows = decode(model, recording), csv.writer(file, lineterminator="\n")
    rows.writerow(["time", "label", "confidence", "accepted", *(["reason", "channels"] if reasons else [])])
    counts: Counter[str] = Counter()
    blamed: Counter[tuple[str, str]] = Counter()
    with threadpool_limits(1):
        for intent in intents:
            counts[intent.reason] += 1
            blamed.update((intent.reason, name) for name in intent.suspect_channels)
            if intent.probabilities or model.locked:
                why = [intent.reason, spreadsheet_text(" ".join(intent.suspect_channels))] if reasons else []
                time = f"{intent.index / recording.info.rate:.6f}"
                rows.writerow(
                    [
                        time,
                        spreadsheet_text(intent.label),
                        f"{intent.confidence:.4f}",
                        int(intent.accepted),
                        *why,
                    ]
                )
    del counts[FILLING]
    if not counts:
        log.warning(f"{recording.name} has no unbroken stretch as long as the model's window")
    for reason, count in counts.most_common():
        if reason and count / counts.total() > _NOTABLE_SHARE.get(reason, 0.01):
            names = [name for name in model.channels if blamed[reason, name] >= count / 4]
            log.warning(
                f"abstained in {count / counts.total():.0%} of windows: {reason}"
                + (f" ({', '.join(names)})" if names else "")
                + ("; check the electrodes, or run bci recentre" if reason in _OF_ELECTRODES else "")
            )
