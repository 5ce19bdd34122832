"""Multivariate empirical mode decomposition (Rehman and Mandic 2010), and its noise-assisted form (2011)."""

from functools import cache

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtri

from bci_decoding.compiled import on_first_call
from bci_decoding.preprocessing.windows import Floats

# Rilling's rule: the mean envelope is small beside the amplitude nearly everywhere, and large nowhere.
_SMALL, _LARGE, _EXCEPTIONS = 0.075, 0.75, 0.075
_MIRRORED = 2


def memd(signal: Floats, directions: int = 64, most_sifts: int = 50) -> Floats:
    """(channels, samples) to (components, channels, samples), which sum to the signal.

    The intrinsic mode functions come fastest first, and the residue last.
    """
    if signal.ndim != 2 or not signal.size or not np.isfinite(signal).all():
        raise ValueError("the decomposition takes (channels, samples) of finite numbers")
    vectors = hammersley_directions(directions, len(signal))
    residue, modes = np.array(signal.T, np.float64, order="C"), []
    negligible = 1e-10 * np.abs(residue).max()
    # Each mode has about half the extrema of the one before.
    for _ in range(2 * len(residue).bit_length()):
        mode = residue.copy()
        if np.ptp(residue, axis=0).max() <= negligible or not _sift(mode, vectors, most_sifts):
            break
        modes.append(mode)
        residue -= mode
    return np.ascontiguousarray(np.array([*modes, residue]).swapaxes(1, 2))


def na_memd(
    signal: Floats,
    noise_channels: int = 4,
    noise_level: float = 0.2,
    directions: int = 64,
    most_sifts: int = 50,
    seed: int = 0,
) -> Floats:
    """As `memd`, beside channels of white noise whose deviation is `noise_level` times the signal's.

    The noise makes the modes a dyadic filter bank, so a burst does not mix them. None of it enters them.
    """
    noise = np.random.default_rng(seed).normal(size=(noise_channels, signal.shape[-1]))
    deviation = noise_level * np.sqrt(signal.var(axis=-1).mean())
    return memd(np.concatenate([signal, deviation * noise]), directions, most_sifts)[:, : len(signal)]


@cache
def hammersley_directions(count: int, dimensions: int) -> Floats:
    """(count, dimensions) unit vectors: a Hammersley set, taken to the sphere through the normal quantile."""
    if dimensions == 1:
        return np.ones((1, 1))
    numbers = np.arange(1, count + 1)
    cube = [(numbers - 0.5) / count, *(_radical_inverse(numbers, base) for base in _primes(dimensions - 1))]
    # Where the base is large, few points fill only a corner. Their ranks fill the whole range.
    points = ndtri((np.argsort(np.argsort(cube)).T + 0.5) / count) + 1e-12
    return np.ascontiguousarray(points / np.linalg.norm(points, axis=1, keepdims=True))


def _primes(count: int) -> list[int]:
    primes, number = [2], 3
    while len(primes) < count:
        if all(number % prime for prime in primes):
            primes.append(number)
        number += 2
    return primes


def _radical_inverse(numbers: NDArray[np.int64], base: int) -> Floats:
    """The digits mirrored about the point."""
    inverse, weight = np.zeros(len(numbers)), 1.0
    while numbers.any():
        numbers, digits = np.divmod(numbers, base)
        weight /= base
        inverse += weight * digits
    return inverse


@on_first_call(fastmath=True, error_model="numpy")
def _sift(mode: Floats, vectors: Floats, most_sifts: int) -> bool:
    """Turns (samples, channels) into its first mode, in place. False if it does not oscillate."""
    samples, channels = mode.shape
    peaks = np.empty((2, samples), np.int64)
    upper, lower = np.empty((channels, samples)), np.empty((channels, samples))
    squares = np.empty(samples)
    for sift in range(most_sifts):
        mean, amplitude, used = np.zeros((channels, samples)), np.zeros(samples), 0
        for vector in vectors:
            maxima, minima = _extrema(mode, vector, peaks)
            if maxima + minima < 3 or maxima == 0 or minima == 0:
                continue
            used += 1
            _envelope(mode, peaks[0, :maxima], upper)
            _envelope(mode, peaks[1, :minima], lower)
            squares[:] = 0
            for c in range(channels):
                for t in range(samples):
                    mean[c, t] += upper[c, t] + lower[c, t]
                    squares[t] += (upper[c, t] - lower[c, t]) ** 2
            for t in range(samples):
                amplitude[t] += np.sqrt(squares[t])
        if not used:
            return sift > 0
        if sift and _settled(mean, amplitude):
            break
        for t in range(samples):
            for c in range(channels):
                mode[t, c] -= mean[c, t] / (2 * used)
    return True


@on_first_call(fastmath=True, error_model="numpy")
def _settled(mean: Floats, amplitude: Floats) -> bool:
    exceptions = 0
    for t in range(len(amplitude)):
        square = 0.0
        for c in range(len(mean)):
            square += mean[c, t] ** 2
        if square > (_LARGE * amplitude[t]) ** 2:
            return False
        exceptions += square > (_SMALL * amplitude[t]) ** 2
    return exceptions <= _EXCEPTIONS * len(amplitude)


@on_first_call(fastmath=True, error_model="numpy")
def _extrema(mode: Floats, vector: Floats, peaks: NDArray[np.int64]) -> tuple[int, int]:
    """Counts the maxima and minima of the projection, and puts their times in the two rows of `peaks`."""
    maxima = minima = 0
    before = now = 0.0
    for t in range(len(mode)):
        after = 0.0
        for c in range(len(vector)):
            after += mode[t, c] * vector[c]
        if t > 1:
            peaks[0, maxima] = peaks[1, minima] = t - 1
            maxima += (before < now) & (now >= after)
            minima += (before > now) & (now <= after)
        before, now = now, after
    return maxima, minima


@on_first_call(fastmath=True, error_model="numpy")
def _envelope(mode: Floats, peaks: NDArray[np.int64], envelope: Floats) -> None:
    """Fills (channels, samples) with the natural cubic spline through the peaks, mirrored about each end."""
    samples, channels = mode.shape
    extra = min(_MIRRORED, len(peaks))
    count = len(peaks) + 2 * extra
    knots, sources = np.empty(count, np.int64), np.empty(count, np.int64)
    for k in range(len(peaks)):
        knots[extra + k] = sources[extra + k] = peaks[k]
    for k in range(extra):
        sources[extra - 1 - k], knots[extra - 1 - k] = peaks[k], -peaks[k]
        sources[count - extra + k] = peaks[len(peaks) - 1 - k]
        knots[count - extra + k] = 2 * (samples - 1) - peaks[len(peaks) - 1 - k]
    bends = _bends(mode, knots, sources)
    for k in range(count - 1):
        width = knots[k + 1] - knots[k]
        step, sixth = 1 / width, width * width / 6
        start, end, start_bend, end_bend = mode[sources[k]], mode[sources[k + 1]], bends[k], bends[k + 1]
        for t in range(max(knots[k], 0), min(knots[k + 1], samples)):
            late = (t - knots[k]) * step
            early = 1 - late
            first, second = (early**3 - early) * sixth, (late**3 - late) * sixth
            for c in range(channels):
                envelope[c, t] = (
                    early * start[c] + late * end[c] + first * start_bend[c] + second * end_bend[c]
                )


@on_first_call(fastmath=True, error_model="numpy")
def _bends(mode: Floats, knots: NDArray[np.int64], sources: NDArray[np.int64]) -> Floats:
    """The spline's second derivatives, by Thomas's algorithm. The channels share one matrix."""
    count, channels = len(knots), mode.shape[1]
    bends, ratios = np.zeros((count, channels)), np.zeros(count)
    for k in range(1, count - 1):
        left, right = knots[k] - knots[k - 1], knots[k + 1] - knots[k]
        pivot = 1 / (2 * (left + right) - left * ratios[k - 1])
        ratios[k] = right * pivot
        before, now, after = mode[sources[k - 1]], mode[sources[k]], mode[sources[k + 1]]
        falling, rising = 6 / left, 6 / right
        for c in range(channels):
            turn = (after[c] - now[c]) * rising - (now[c] - before[c]) * falling
            bends[k, c] = (turn - left * bends[k - 1, c]) * pivot
    for k in range(count - 3, 0, -1):
        for c in range(channels):
            bends[k, c] -= ratios[k] * bends[k + 1, c]
    return bends
