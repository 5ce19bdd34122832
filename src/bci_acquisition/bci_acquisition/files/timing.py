"""What time stamps and sample counters say about a recording's rate and its gaps."""

import logging
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

log = logging.getLogger("bci.files")

WRONG_RATE = 0.08
"""A rate that is off by more is another rate. A sender that software paces runs up to this much slow."""

_USUAL_RATES = (100, 125, 128, 160, 200, 250, 256, 300, 500, 512, 1000, 1024, 2000, 2048, 4000, 4096, 5000)
_LONGEST_BURST_S = 1.5
_LONGEST_STALL_S = 30.0
_LONGEST_WAVER_S = 0.1
"""Of stamps that are mostly evenly spaced."""
_SMOOTHING_S = 5.0


def stamp_gaps(stamps: NDArray[np.float64], shortest_s: float = 0.0, rate: float | None = None) -> list[int]:
    """The samples at which the stamps jump, forward or back, and stay there.

    Many recorders stamp samples as they arrive, in bursts. The stamps then fall behind the amplifier's clock
    and catch up again, whereas after a loss even the promptest sample stays behind. Stamps that keep up
    with the expected `rate` are taken for bursts, however even they are within one.
    """
    steps = np.diff(stamps)
    if not steps.size:
        return []
    middle = np.median(steps)
    is_steady = bool(middle > 0 and np.mean(np.abs(steps - middle) <= 0.6 * middle) > 0.8)
    if is_steady and (overall := delivered_rate(stamps)):
        is_expected = rate and abs(overall / rate - 1) < 0.02 and abs(middle * rate - 1) > WRONG_RATE
        is_steady = not (is_expected or 4 * middle * overall < 1)
    ordinary = np.abs(steps) <= max(_LONGEST_WAVER_S if is_steady else _LONGEST_BURST_S, 3 * middle)
    _leave_out_catching_up(ordinary, steps)
    gaps: list[int] = []
    # The gaps found at first give a truer period, with which smaller ones show.
    for _ in range(2):
        ordinary[[gap - 1 for gap in gaps]] = False
        if not ordinary.any() or (period := float(steps[ordinary].mean())) <= 0:
            return (np.flatnonzero(~ordinary) + 1).tolist()
        gaps = _lasting_jumps(stamps - stamps[0] - period * np.arange(len(stamps)), period, shortest_s)
    return gaps


def delivered_rate(stamps: NDArray[np.float64]) -> float | None:
    """Samples a second, leaving out only pauses that are too long to lie between two bursts."""
    steps = np.diff(stamps)
    steps = steps[np.abs(steps) <= _LONGEST_BURST_S]
    return float(len(steps) / steps.sum()) if steps.sum() > 0 else None


def weighed_rate(
    stated: float | None,
    given: float | None,
    stamps: NDArray[np.float64] | None,
    seams: Sequence[int],
    what: Path | str,
    known: Sequence[float] = (),
) -> float | None:
    """The user's rate; else the stated one, unless the stamps clearly show another. Disagreement is said."""
    measured = None if stamps is None else measured_rate(stamps, seams, known)
    rate = given or stated or measured
    if rate is None:
        return None
    if given and stated and abs(stated / given - 1) > 1e-6:
        log.warning("%s states %g Hz, but is read at %g Hz, as --rate says", what, stated, given)
    if stamps is None or measured is None:
        return rate
    off = abs(measured / rate - 1)
    # Stamps that are a sixtieth or a thousandth of what they should be are in another unit.
    if (
        not given
        and off > WRONG_RATE
        and 1 / 20 < measured / rate < 20
        and _are_telling(stamps, seams, measured)
    ):
        log.warning(
            "%s states %g Hz, but is read at the %g Hz of its time stamps; --rate decides",
            what,
            rate,
            measured,
        )
        return measured
    if off > 0.01:
        log.warning(
            "%s is read at %g Hz, but its time stamps say %g Hz; --rate decides", what, rate, measured
        )
    elif len(seams) > 10 and (overall := delivered_rate(stamps)) and abs(overall / rate - 1) > WRONG_RATE:
        log.warning("%s has %.4g samples a second, not %g; if none is lost, give --rate", what, overall, rate)
    return rate


def _are_telling(stamps: NDArray[np.float64], seams: Sequence[int], rate: float) -> bool:
    """Whether the stamps of the longest piece stray from their line by far less than that piece lasts."""
    start, stop = max(pairwise([0, *seams, len(stamps)]), key=lambda piece: piece[1] - piece[0])
    lag = stamps[start:stop] - np.arange(stop - start) / rate
    return bool(np.ptp(lag) < 0.03 * (stop - start) / rate)


def _leave_out_catching_up(ordinary: NDArray[np.bool_], steps: NDArray[np.float64]) -> None:
    """The backlog after a stall comes at once, and would make the period seem shorter than it is."""
    period = steps[ordinary].mean() if ordinary.any() else 0.0
    for stall in np.flatnonzero(~ordinary & (steps > 0)) if period > 0 else ():
        backlog = slice(stall + 1, stall + 1 + round(min(steps[stall], _LONGEST_STALL_S) / period))
        if steps[backlog].sum() < len(steps[backlog]) * period / 2:
            ordinary[backlog] = False


def _lasting_jumps(lag: NDArray[np.float64], period: float, shortest_s: float) -> list[int]:
    window = max(round(_LONGEST_BURST_S / period), 4)
    blocks = np.array_split(lag, max(len(lag) // window, 1))
    jitter = np.median([np.max(np.maximum.accumulate(block) - block) for block in blocks])
    # A stream that software paces has no steady clock to return to.
    drifts = np.diff([block.min() for block in blocks])
    wander = np.median(np.abs(drifts - np.median(drifts))) if len(drifts) > 10 else 0.0
    tolerance = max(0.5 * period + jitter + 8 * wander, shortest_s)
    jumps, last = [], 0
    for sample in (np.flatnonzero(np.abs(np.diff(lag)) > tolerance) + 1).tolist():
        jump = lag[sample] - lag[sample - 1]
        catching_up = round(min(abs(jump), _LONGEST_STALL_S) / period)
        before, after = lag[max(sample - window, last) : sample], lag[sample : sample + window + catching_up]
        # Samples that come just before the end have had no time to catch up, nor to show that they do not.
        if (after.min() - before.min()) * np.sign(jump) > tolerance * (1 if len(after) >= window else 3):
            jumps.append(last := sample)
    return jumps


def counter_gaps(counter: NDArray[np.float64]) -> list[int] | None:
    """The samples at which a wrapping counter skips, or None if the column does not count samples."""
    steps = np.diff(counter)
    if not (steps > 0).any():
        return None
    usual = np.median(steps[steps > 0])
    # Some boards give both samples of a packet its number.
    odd = np.flatnonzero((steps != usual) & (steps != 0))
    if not np.isfinite(counter).all() or len(odd) > 0.1 * len(counter) + 1:
        return None
    low, top = counter.min(), counter.max()
    jumps = list(zip(counter[odd].tolist(), counter[odd + 1].tolist(), strict=True))
    left = Counter(counter[:-1][steps != 0].astype(np.int64).tolist()) if top - low < 1024 else Counter()
    habits = {jump for jump, count in Counter(jumps).items() if count > 1 and count > left[int(jump[0])] / 2}
    wraps = {(top, low)} if low <= usual else set()
    return [int(sample) + 1 for sample, jump in zip(odd, jumps, strict=True) if jump not in habits | wraps]


def measured_rate(
    stamps: NDArray[np.float64], seams: Sequence[int], known: Sequence[float] = ()
) -> float | None:
    """The nominal rate behind the stamps: one of the device's `known` rates, or a usual one nearby."""
    moment = spread = 0.0
    for start, stop in pairwise([0, *seams, len(stamps)]):
        index = np.arange(stop - start) - (stop - start - 1) / 2
        moment += float(index @ (stamps[start:stop] - stamps[start]))
        spread += float(index @ index)
    if moment <= 0:
        return None
    rate = spread / moment
    for choices, tolerance in ((known, 0.1), (_USUAL_RATES, 0.003), ((max(round(rate), 1),), 1e-4)):
        nearest = min(choices, key=lambda choice: abs(choice - rate), default=0)
        if abs(nearest / rate - 1) <= tolerance:
            return float(nearest)
    return round(rate, 4)


def dejittered(stamps: NDArray[np.float64], seams: Sequence[int], rate: float) -> NDArray[np.float64]:
    """The stamps of each piece on their least-squares line, bent to follow a clock that wanders."""
    even = stamps.copy()
    for start, stop in pairwise([0, *seams, len(stamps)]):
        if stop - start > 1:
            piece, index = stamps[start:stop], np.arange(stop - start) - (stop - start - 1) / 2
            line = piece.mean() + index * (index @ (piece - piece.mean())) / (index @ index)
            count = max(int(len(piece) / max(_SMOOTHING_S * rate, 2)), 1)
            centres, bends = (
                [part.mean() for part in np.array_split(x, count)] for x in (index, piece - line)
            )
            even[start:stop] = line + np.interp(index, centres, bends)
    return even


def resampled(row: NDArray[np.float32], positions: NDArray[np.float64]) -> NDArray[np.float32]:
    """A slower channel at fractional `positions` among its samples."""
    from scipy.ndimage import map_coordinates

    # A cubic spline would spread one NaN over the whole channel.
    order = 3 if np.isfinite(row).all() else 1
    return np.asarray(map_coordinates(row, [positions], output=np.float32, order=order, mode="nearest"))
