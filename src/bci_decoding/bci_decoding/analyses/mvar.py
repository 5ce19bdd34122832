"""Time-varying multivariate autoregressive models: y(n) = sum over r of A_r(n) y(n - r) + w(n)."""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import cho_factor, cho_solve, cholesky, solve_triangular

from bci_decoding.decoders.base import Integers
from bci_decoding.preprocessing.windows import Floats

# Of a channel's power. It keeps duplicate and average-referenced channels solvable.
_RIDGE = 1e-5


@dataclass(frozen=True, eq=False)
class Mvar:
    """`coefficients` is (steps, lags, to, from), and `noise` (steps, channels), the variance of w."""

    coefficients: Floats
    noise: Floats


def aic_order(trials: list[Floats], highest: int) -> int:
    """The order up to `highest` with the least N ln det(Σ) + 2 × order × channels², over all the trials."""
    channels = len(trials[0])
    products = sum(lagged @ lagged.T for lagged in (_lagged(trial, highest) for trial in trials))
    products = _with_ridge(np.asarray(products))
    count = sum(trial.shape[1] - highest for trial in trials)
    # One factorisation serves every order, since each lag's rows depend on the earlier lags alone.
    factor = cholesky(products[channels:, channels:], lower=True)
    explained = solve_triangular(factor, products[channels:, :channels], lower=True)
    residual, criteria = products[:channels, :channels], []
    for order, part in enumerate(np.split(explained, highest), start=1):
        residual = residual - part.T @ part
        criteria.append(count * np.linalg.slogdet(residual)[1] + 2 * order * channels**2)
    return int(np.argmin(criteria)) + 1


def kalman_mvar(
    trials: Floats, order: int, steps: int, keep: float, random: np.random.Generator | None = None
) -> tuple[Mvar, Mvar]:
    """The model of (trials, channels, samples) at each of `steps`, and that of the signal played backwards.

    The coefficients are the state of a Kalman filter in information form. They are a random walk whose step
    has the covariance (1 / keep - 1) P, so predicting multiplies the information by `keep`. The samples of a
    step, in all trials, are its measurements. A second filter runs from the end, and the two are summed.

    With `random`, each trial's part of each step is played backwards or not, by lot.
    """
    channels = trials.shape[1]
    blocks = np.array_split(np.arange(order, trials.shape[2]), steps)
    backwards = np.arange((order + 1) * channels).reshape(-1, channels)[::-1].ravel()
    measured = []
    for block in blocks:
        parts = _lagged(trials[..., block[0] - order : block[-1] + 1], order)
        lagged = np.hstack([part[backwards] if random and random.random() < 0.5 else part for part in parts])
        measured.append(lagged @ lagged.T)
    smoothed = _both_ways(np.array(measured), keep)
    counts = _both_ways(np.array([float(len(block) * len(trials)) for block in blocks]), keep)
    return (
        _solved(smoothed, counts, channels, np.sort(backwards)),
        _solved(smoothed, counts, channels, backwards),
    )


def _lagged(signal: Floats, order: int) -> Floats:
    """The channels now, then one sample ago, and so on, along the channels' axis."""
    samples = signal.shape[-1]
    return np.concatenate([signal[..., order - lag : samples - lag] for lag in range(order + 1)], axis=-2)


def _both_ways(measured: Floats, keep: float) -> Floats:
    information = measured.copy()
    for step in range(1, len(measured)):
        information[step] += keep * information[step - 1]
    later = np.zeros_like(measured[0])
    for step in range(len(measured) - 2, -1, -1):
        later = keep * (later + measured[step + 1])
        information[step] += later
    return information


def _with_ridge(products: Floats) -> Floats:
    return products + np.diag(_RIDGE * products.diagonal() + 1e-12)


def _solved(information: Floats, counts: Floats, channels: int, rows: Integers) -> Mvar:
    coefficients, noise = [], []
    for products, count in zip(information, counts, strict=True):
        products = _with_ridge(products[rows][:, rows])
        cross = products[channels:, :channels]
        weights = cho_solve(cho_factor(products[channels:, channels:], check_finite=False), cross)
        coefficients.append(weights.reshape(-1, channels, channels).swapaxes(1, 2))
        noise.append((products.diagonal()[:channels] - (weights * cross).sum(axis=0)) / count)
    return Mvar(np.array(coefficients), np.array(noise))
