"""What a channel's values tell about it, in a file or a live stream: whether it is a signal, and its size."""

from collections.abc import Mapping, Sequence
from itertools import groupby

import numpy as np
from numpy.typing import NDArray

from bci_acquisition.units import MILLIVOLTS_BELOW
from bci_core.channels import is_electrode
from bci_core.text import printable

COUNTER, CLOCK, CODES = "a counter", "a clock", "a flag or codes"
ACCELEROMETER, GYROSCOPE, CONSTANT = "an accelerometer", "a gyroscope", "a constant"

FEWEST_SAMPLES = 32
_HEAD = 4096
_GRAVITY = (1.0, 9.81)
_MOST_UV = {"eeg": 3e3, "emg": 1e4}
"""The standard deviation over a moment, which leaves out the drift of a DC amplifier."""
_MOMENT, _MOMENTS = 128, 32

Values = NDArray[np.float32]


def non_signals(values: Values, names: Sequence[str], rate: float, sure: Sequence[bool]) -> dict[int, str]:
    """What the rows are that cannot be EEG or EMG. Those that are `sure` are not doubted.

    A flat or railed electrode must stay, and nothing is judged unless some other row is like a signal.
    """
    if values.shape[1] < FEWEST_SAMPLES or all(sure):
        return {}
    with np.errstate(all="ignore"):
        looks = [_look(row, rate) for row in values]
        doubted = [not (known or is_electrode(name)) for name, known in zip(names, sure, strict=True)]
        varying = [row for row, look in enumerate(looks) if not look]
        if not varying:
            return {}
        found = _motion(values, varying, doubted)
    for row, look in enumerate(looks):
        # Digital lines have names like O1 and I2.
        is_line = look == CODES and not sure[row] and np.isin(values[row], (0, 1)).all()
        if is_line or (doubted[row] and look not in ("", CONSTANT)):
            found[row] = look
    # A battery's level or a flag stands still. It is told from a dead electrode by its place among the rest.
    last = max(row for row in varying if row not in found)
    tail = range(min((row for row in found if row > last), default=len(looks)), len(looks))
    found |= {row: CONSTANT for row in tail if doubted[row] and looks[row] == CONSTANT}
    return dict(sorted(found.items()))


def described(found: Mapping[int, str], names: Sequence[str]) -> str:
    """Such as "ch9, ch10, ch11 (an accelerometer), ch12 (a counter)"."""
    runs = groupby(found, found.__getitem__)
    return ", ".join(f"{', '.join(printable(names[row]) for row in rows)} ({what})" for what, rows in runs)


def _look(row: Values, rate: float) -> str:
    head = row[:_HEAD].astype(np.float64)
    steps = np.diff(head)
    moves = steps[steps != 0]
    if len(moves) >= 8 and (usual := np.median(moves)) > 0:
        if np.mean(np.abs(moves - usual) <= 0.02 * usual) >= 0.8:
            return COUNTER
        if moves.min() > 0 and abs(steps.mean() * rate - 1) < 0.2:
            return CLOCK
    if head.min() > 1e9 and steps.min() >= 0:
        return CLOCK
    if len(moves) > len(head) / 10:
        return ""
    changes = np.flatnonzero(row[1:] != row[:-1])
    if not changes.size:
        return CONSTANT
    levels = np.unique(np.append(row[changes], row[-1]))
    is_whole = bool((np.abs(levels - levels.round()) < 0.02).all() and 0.9 < np.ptp(levels) < 2**16)
    return CODES if is_whole and len(changes) < len(row) / 10 and len(levels) <= 64 else ""


def _motion(values: Values, varying: list[int], doubted: list[bool]) -> dict[int, str]:
    """Three rows in a row that add up to gravity, and any three quiet ones after them."""
    heads = values[:, :_HEAD]
    spreads = heads.std(axis=1, dtype=np.float64)
    triples = [range(row, row + 3) for row in range(len(values) - 2) if all(doubted[row : row + 3])]
    fits = []
    for rows in triples:
        length = np.linalg.norm(heads[rows], axis=0)
        miss = min(float(np.mean(np.abs(length / gravity - 1))) for gravity in _GRAVITY)
        if miss < 0.15:
            fits.append((miss, rows.start))
    found: dict[int, str] = {}
    near = {row for _, first in fits for row in range(first, first + 3)}
    if not (others := [row for row in varying if row not in near]):
        return found
    usual = np.median(spreads[others])
    # A level sensor has gravity on its last axis, so that later triples fit too.
    for _, first in sorted(fits, key=lambda fit: (round(fit[0], 1), fit[1])):
        rows, size = range(first, first + 3), spreads[first : first + 3].max()
        if not found.keys() & rows and not usual / 10 < size < usual * 100:
            found |= dict.fromkeys(rows, ACCELEROMETER)
    for rows in triples:
        follows = found.get(rows.start - 1) == ACCELEROMETER and not found.keys() & rows
        if follows and spreads[rows].max() < usual / 5:
            found |= dict.fromkeys(rows, GYROSCOPE)
    return found if set(varying) - found.keys() else {}


def spread(row: Values) -> float:
    some = row[:: len(row) // 5000 + 1]
    some = some[np.isfinite(some)]
    return float(some.std(dtype=np.float64)) if some.size else 0.0


def typical_spread(values: Values) -> float:
    """The median standard deviation of the rows that vary."""
    spreads = [size for size in map(spread, values) if size > 0]
    return float(np.median(spreads)) if spreads else 0.0


def unlikely_size(microvolts: Values, names: Sequence[str], kinds: Sequence[str]) -> str:
    """What speaks against these values being microvolts, if anything."""
    if 0 < (typical := typical_spread(microvolts)) < MILLIVOLTS_BELOW:
        return f"its channels vary by only {typical:.2g} µV, which is unlikely for EEG or EMG"
    starts = np.linspace(0, max(microvolts.shape[1] - _MOMENT, 0), _MOMENTS).astype(int)
    with np.errstate(all="ignore"):
        moments = [microvolts[:, start : start + _MOMENT].std(axis=1, dtype=np.float64) for start in starts]
        sizes = np.median(np.nan_to_num(moments), axis=0)
    if not (large := [row for row, kind in enumerate(kinds) if sizes[row] > _MOST_UV.get(kind, np.inf)]):
        return ""
    extent = " to ".join(dict.fromkeys(f"{size(sizes[large]) / 1e3:.0f}" for size in (np.min, np.max)))
    where = "" if len(large) == len(names) else f" in {', '.join(printable(names[row]) for row in large)}"
    return f"{kinds[large[0]].upper()} of {extent} mV{where} is unlikely"
