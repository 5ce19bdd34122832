"""How today's electrodes sit beside those of the calibration, from a few labelled windows."""

import math

import numpy as np
from numpy.typing import NDArray

from bci_core.errors import BciError
from bci_decoding.decoders.base import Alignment, Integers
from bci_decoding.features.envelopes import Envelopes, turned
from bci_decoding.preprocessing.windows import Floats, Singles

_TURN_STEP = 0.125
# A turn must explain this much more for each electrode, or a flat pattern could be turned anywhere.
_TURN_COST = 0.01
# From this many gestures on they tell the gains better than rest, which changes with posture and noise.
_ENOUGH_GESTURES = 3
# A channel is bad if, after its gain, its log amplitudes are this far off, and so many times the usual.
_MISFIT, _MISFIT_RATIO = 0.4, 2.5
# Or if its correlations have lost this share of their size, and more where the usual one's have shrunk too.
_APART = 0.7
_LEAST_CORRELATION = 0.2
_QUIET = 0.5
_LEAST_RISE, _LOUDER_REST = 0.3, math.log(1.5)

Labelled = tuple[Singles, Integers]


def align(
    layout: Envelopes, old: Labelled, new: Labelled, ring: bool, flat: NDArray[np.bool_], most_bad: int
) -> Alignment:
    """Compares the mean log amplitudes of each label in `new` with those in `old`."""
    labels = np.unique(new[1])
    gestures = labels[labels > 0]
    if len(gestures) < _ENOUGH_GESTURES and labels[0]:
        return Alignment(None, 0.0, flat)
    rest_gain = math.inf if labels[0] else _rest_gain(layout, old, new, labels)
    labels = gestures if len(gestures) >= _ENOUGH_GESTURES else labels
    before, now = (_patterns(layout, *examples, labels) for examples in (old, new))
    muscle = slice(int(layout.wave_steps > 0), None)

    def fit(turn: float) -> tuple[Floats, Floats]:
        """(bands, channels) log gains, and for each channel the mean square of what they leave."""
        offsets = now - turned(before, turn)
        gains = np.median(offsets, axis=0)
        left = (offsets - gains)[:, muscle]
        effort = np.median(left[..., ~flat], axis=(1, 2), keepdims=True)
        return gains, np.square(left - effort).mean(axis=(0, 1))

    def cost(turn: float) -> float:
        gains, left = fit(turn)
        uneven = np.square(gains[muscle] - np.median(gains[muscle])).mean(axis=0)
        # The worst channel may be a bad one, which must not choose the turn.
        return float(np.sort((left + uneven / 2)[~flat])[:-1].mean() + _TURN_COST * abs(turn))

    turn = 0.0
    if ring and len(gestures) and np.count_nonzero(~flat) > 1:
        # A single gesture and rest fit too many turns for a large one to be believed.
        reach = layout.channels / 2 if len(gestures) >= _ENOUGH_GESTURES else 1 + _TURN_STEP
        turn = float(min(np.arange(_TURN_STEP - reach, reach, _TURN_STEP), key=cost))
    gains, left = fit(turn)
    misfit = np.where(flat, np.inf, np.sqrt(left))
    bad = (misfit > _MISFIT) & (misfit > _MISFIT_RATIO * np.median(misfit[~flat]))
    if layout.reach and not turn:
        apart = _decorrelated(layout, old, new)
        bad |= apart > _APART + max(float(np.median(apart)), 0) / 2
    bad[np.lexsort((-misfit, ~bad))[most_bad:]] = False
    # Weak gestures must not be made up for by turning rest up until it looks like one.
    gains += max(-float(np.median(gains[-1])) - max(rest_gain + _LOUDER_REST, 0), 0)
    return Alignment(np.exp(-gains * ~bad), turn, bad)


def _rest_gain(layout: Envelopes, old: Labelled, new: Labelled, labels: Integers) -> float:
    """The log gain that makes rest as loud as it was. Refuses gestures that were not made."""
    before, now = (_patterns(layout, *examples, labels) for examples in (old, new))
    was, rise = (np.linalg.norm(own[1:] - own[0], axis=(1, 2)) for own in (before, now))
    if len(rise) and np.median(rise / was) < _LEAST_RISE:
        raise BciError(
            "the warm-up's gestures hardly differ from its rest; check the electrodes, and record it again"
        )
    return float(np.median(before[0, -1] - now[0, -1]))


def _decorrelated(layout: Envelopes, old: Labelled, new: Labelled) -> Floats:
    """For each channel, the share of its correlations in the highest band that is gone, as it is in noise."""
    before, now = (
        np.array(
            [layout.correlations(features)[cued == label, -1].mean(axis=0) for label in np.unique(new[1])]
        )
        for features, cued in (old, new)
    )
    own = ~layout.untouched(np.eye(layout.channels, dtype=bool))[:, -layout.reach :]
    size, kept = (
        np.sqrt(np.einsum("lrc,orc->o", each**2, own) / len(each) / own.sum(axis=(1, 2)))
        for each in (before, now)
    )
    # Channels that never went together cannot come apart.
    return np.where(size > _LEAST_CORRELATION, 1 - kept / (size + 1e-9), 0)


def _patterns(layout: Envelopes, features: Singles, cued: Integers, labels: Integers) -> Floats:
    """(labels, bands, channels). Rest counts by its quiet part, since it may hold everyday activity."""
    levels = np.log(np.exp(2 * layout.levels(features).astype(np.float64)).mean(axis=2)) / 2
    loudness, rest = np.median(levels[:, -1], axis=1), cued == 0
    used = ~rest | (loudness <= np.quantile(loudness[rest], 0.05) + _QUIET) if rest.any() else ~rest
    return np.array([levels[used & (cued == label)].mean(axis=0) for label in labels])
