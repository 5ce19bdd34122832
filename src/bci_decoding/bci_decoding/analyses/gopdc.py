"""Generalised orthogonalised partial directed coherence (Omidvarnia et al. 2014)."""

from collections.abc import Sequence

import numpy as np

from bci_decoding.analyses.mvar import Mvar
from bci_decoding.preprocessing.windows import Floats

_POINTS_A_BAND = 9


def gopdc(model: Mvar, hertz: Floats, rate: float) -> Floats:
    """(steps, frequencies, to, from), between 0 and 0.5, and 0 from a channel to itself.

    From q to p it is |Re A_pq| |Im A_pq| / σ_p², over the sum for all k of |A_kq|² / σ_k², where
    A(f) = I - sum over r of A_r exp(-2πi f r / rate), and σ² is the variance of a channel's noise.
    """
    real, imaginary = _spectrum(model.coefficients, hertz, rate)
    return np.abs(real * imaginary) * _weights(model, real, imaginary)


def asymmetry(model: Mvar, backwards: Mvar, hertz: Floats, rate: float) -> Floats:
    """As `gopdc`, with |A_pq - B_pq|² / 4 above the line, where B is of the signal played backwards.

    A mixture of independent sources has the same model both ways, so this is 0 for it. gOPDC is 0 only if the
    sources also have equal spectra.
    """
    real, imaginary = _spectrum(model.coefficients - backwards.coefficients, hertz, rate)
    return (real**2 + imaginary**2) / 4 * _weights(model, *_spectrum(model.coefficients, hertz, rate))


def band_means(model: Mvar, backwards: Mvar, bands_hz: Sequence[tuple[float, float]], rate: float) -> Floats:
    """(gOPDC and asymmetry, steps, bands, to, from)."""
    means = [
        [gopdc(model, hertz, rate).mean(axis=1), asymmetry(model, backwards, hertz, rate).mean(axis=1)]
        for hertz in (np.linspace(*band, _POINTS_A_BAND) for band in bands_hz)
    ]
    return np.moveaxis(np.array(means), 0, 2)


def _spectrum(coefficients: Floats, hertz: Floats, rate: float) -> tuple[Floats, Floats]:
    """The real and imaginary parts of A(f)."""
    steps, lags, channels, _ = coefficients.shape
    angles = 2 * np.pi * np.outer(hertz, np.arange(1, lags + 1)) / rate
    flat, shape = coefficients.reshape(steps, lags, -1), (steps, len(hertz), channels, channels)
    return np.eye(channels) - (np.cos(angles) @ flat).reshape(shape), (np.sin(angles) @ flat).reshape(shape)


def _weights(model: Mvar, real: Floats, imaginary: Floats) -> Floats:
    precision = 1 / model.noise[:, None, :, None]
    columns = (precision * (real**2 + imaginary**2)).sum(axis=2, keepdims=True)
    return precision * (1 - np.eye(real.shape[-1])) / columns
