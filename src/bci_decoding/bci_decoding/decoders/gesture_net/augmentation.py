"""Copies of the calibration's windows as another day could give them."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from bci_decoding.batches import batches
from bci_decoding.decoders.base import Integers
from bci_decoding.features.envelopes import Envelopes
from bci_decoding.preprocessing.windows import Singles

_ONE_BAND_GAIN = 0.07
_MOST_TURN = 1.2
_CORRELATION_NOISE = 0.1
_LOST_SHARE = 0.2
_ODD_SHARE, _ODD_GAIN = 0.05, 1.6
# Of a brief gesture's copies: the shares that have hardly begun, have nearly left, and go on.
_BEGINNING, _LEAVING, _LASTING = 0.12, 0.08, 0.04
_STEPS_AFTER = 1
_STRETCH, _BACKGROUND, _BACKWARDS = 0.35, 0.25, 0.4


@dataclass(frozen=True)
class Variation:
    """Standard deviations of log amplitude, and of a ring's `turn` in electrodes.

    `effort` scales all channels, `contact` each by itself, and `slow` each once more in a slow band.
    """

    effort: float = 0.25
    contact: float = 0.3
    slow: float = 0.3
    turn: float = 0.5


def vary(
    layout: Envelopes, features: Singles, variation: Variation, ring: bool, random: np.random.Generator
) -> None:
    """In place. `features` is (windows, rows, channels)."""
    count, bands, channels = len(features), layout.bands, layout.channels

    def normal(deviation: float, *shape: int) -> Singles:
        values = random.standard_normal((count, *shape), np.float32)
        return np.multiply(values, deviation, out=values)

    if ring:
        turns = normal(variation.turn, 1, 1).clip(-_MOST_TURN, _MOST_TURN)
        for rows in batches(features):
            own, turn = features[rows], turns[rows]
            own += abs(turn) * (np.where(turn > 0, np.roll(own, 1, axis=2), np.roll(own, -1, axis=2)) - own)
    every_band = normal(variation.effort, 1, 1) + normal(variation.contact, 1, channels)
    gains = normal(_ONE_BAND_GAIN, bands, channels)
    gains += every_band
    if layout.wave_steps:
        gains[:, 0] += normal(variation.slow, 1, channels)[:, 0]
    for rows in batches(features):
        layout.amplify(features[rows], gains[rows])
    layout.correlations(features)[:] += normal(_CORRELATION_NOISE, layout.reach, channels)[:, None]


def spoil(layout: Envelopes, features: Singles, most: int, random: np.random.Generator) -> NDArray[np.bool_]:
    """Some windows get one odd channel that nobody noticed. Returns (windows, channels): the lost ones."""
    count, channels = len(features), layout.channels
    odd = np.flatnonzero(random.random(count) < _ODD_SHARE)
    gains = random.uniform(-_ODD_GAIN, _ODD_GAIN, (len(odd), 1, 1))
    layout.levels(features)[odd, :, :, random.integers(channels, size=len(odd))] += gains
    lost = random.integers(min(most, 1), most + 1, count) * (random.random(count) < _LOST_SHARE)
    return np.asarray(np.argsort(random.random((count, channels)), axis=1) < lost[:, None])


def burst_energy(layout: Envelopes, features: Singles) -> Singles:
    """(windows, steps): the square of the amplitude above the window's own quiet."""
    amplitude = layout.amplitude(features)
    quiet = np.sort(amplitude, axis=1)[:, layout.steps // 5, None]
    return np.asarray(np.maximum(amplitude - quiet, 0) ** 2 + np.float32(1e-9))


def vary_background(
    layout: Envelopes, features: Singles, labels: Integers, random: np.random.Generator
) -> None:
    """In place, for events: the quiet gets louder or softer, and some rest runs backwards."""
    levels, count = layout.levels(features), len(features)
    backwards = np.flatnonzero((labels == 0) & (random.random(count) < _BACKWARDS))
    levels[backwards] = levels[backwards, :, ::-1]
    gains = np.add(*(random.standard_normal((count, 1, 1, n), np.float32) for n in (1, layout.channels)))
    for rows in batches(levels):
        power = np.exp(2 * levels[rows])
        quiet = np.minimum(power, np.sort(power, axis=2)[:, :, layout.steps // 5, None])
        levels[rows] = np.log(power - quiet + quiet * np.exp(2 * _BACKGROUND * gains[rows])) / 2


def shift_bursts(
    layout: Envelopes, features: Singles, labels: Integers, random: np.random.Generator
) -> Integers:
    """Moves and stretches each brief gesture within its window, in place. Returns the new labels.

    Only a gesture that is whole, and over, keeps its label. So the decision waits for all of it, and
    neither its beginning nor an effort that lasts can give a command.
    """
    rows = np.flatnonzero(labels > 0)
    own, steps, count = features[rows], layout.steps, len(rows)
    energy = burst_energy(layout, own)
    done = np.cumsum(energy, axis=1) / energy.sum(axis=1, keepdims=True)

    def step_at(share: float) -> Integers:
        return np.asarray((done < share).sum(axis=1))

    fate = np.digitize(random.random(count), np.cumsum([_BEGINNING, _LEAVING, _LASTING]))
    further = random.integers(2, size=count)
    whole = random.integers(-step_at(0.05), np.maximum(steps - 1 - _STEPS_AFTER - step_at(0.88), 0) + 1)
    shifts = np.choose(fate, [steps - step_at(0.4) + further, -step_at(0.7) - 1 - further, whole, whole])
    middle, paces = step_at(0.5)[:, None], np.exp(random.uniform(-_STRETCH, _STRETCH, (count, 1)))
    sources = np.rint(middle + paces * (np.arange(steps) - shifts[:, None] - middle)).astype(np.int64)
    order = np.argsort(layout.amplitude(own), axis=1)
    picks = random.integers(max(steps // 4, 1), size=(count, steps))
    quiet, loud = (np.take_along_axis(order, places, axis=1) for places in (picks, steps - 1 - picks))
    lasting = (fate == 2)[:, None] & (sources >= order[:, -1:])
    sources = np.where(lasting, loud, np.where((sources < 0) | (sources >= steps), quiet, sources))
    layout.levels(own)[:] = np.take_along_axis(layout.levels(own), sources[:, None, :, None], axis=2)
    if layout.wave_steps:
        layout.waves(own)[:] = np.take_along_axis(layout.waves(own), sources[:, :, None], axis=1)
    features[rows], labels = own, labels.copy()
    labels[rows[fate < 3]] = 0
    return labels
