"""Standing in for a paper's electrodes on another montage."""

import logging
from collections.abc import Sequence
from functools import cache

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist

from bci_core.channels import canonical
from bci_core.messages import SignalInfo
from bci_decoding.preprocessing.windows import Floats

log = logging.getLogger("bci.training")


def nearest_rows(wanted: Sequence[str], info: SignalInfo, purpose: str, most: int | None = None) -> list[int]:
    """The rows of the EEG channels nearest to `wanted`.

    Where too few have a known place, all rows, or `most` of them spread evenly.
    """
    places, names = standard_places(), [canonical(name) for name in info.names]
    placed = placed_rows(info)
    count = min(most or len(names), len(names))
    rows = [number * len(names) // count for number in range(count)]
    if len(placed) >= len(wanted):
        distances = cdist(
            [places[canonical(name)] for name in wanted], [places[names[row]] for row in placed]
        )
        rows = [placed[column] for column in linear_sum_assignment(np.sqrt(distances))[1]]
    if [names[row] for row in rows] != [canonical(name) for name in wanted]:
        log.info(
            f"  {purpose}: {', '.join(info.names[row] for row in rows)} stand in for {', '.join(wanted)}"
        )
    return rows


def placed_rows(info: SignalInfo) -> list[int]:
    """The rows of the EEG channels whose names tell their places."""
    places = standard_places()
    return [
        row for row, name in enumerate(info.names) if canonical(name) in places and info.kinds[row] == "eeg"
    ]


def eeg_rows(wanted: Sequence[str], info: SignalInfo, purpose: str, most: int | None = None) -> list[int]:
    """As `nearest_rows`, but never a row of EMG."""
    rows = [row for row, kind in enumerate(info.kinds) if kind == "eeg"]
    eeg = SignalInfo(tuple(info.names[row] for row in rows), ("eeg",) * len(rows), info.rate)
    return [rows[row] for row in nearest_rows(wanted, eeg, purpose, most)] if rows else []


@cache
def standard_places() -> dict[str, Floats]:
    from mne.channels import make_standard_montage

    places = make_standard_montage("easycap-M1").get_positions()["ch_pos"]
    return {canonical(name): place for name, place in places.items()}
