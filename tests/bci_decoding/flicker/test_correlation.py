import numpy as np
import pytest
from sklearn.cross_decomposition import CCA

from bci_decoding.decoders.ssvep.correlation import canonical_correlations, references


@pytest.mark.parametrize("channels", [1, 4, 9])
def test_cca_agrees_with_scikit_learn(channels):
    random, time = np.random.default_rng(channels), np.arange(1, 301) / 250
    window = random.normal(3, 1, (channels, 300)) + random.normal(size=(channels, 1)) * np.sin(
        20 * np.pi * time
    )
    hertz = np.array([7.5, 10.0, 13.0])
    ours = canonical_correlations(window[None], references(hertz / 250, 3, 300))[0]
    for f, correlation in zip(hertz, ours, strict=True):
        waves = np.column_stack([w(2 * np.pi * h * f * time) for h in (1, 2, 3) for w in (np.sin, np.cos)])
        x, y = CCA(1, max_iter=20000, tol=1e-14).fit_transform(window.T, waves)
        assert correlation == pytest.approx(abs(np.corrcoef(x.ravel(), y.ravel())[0, 1]), abs=1e-6)
    assert ours.argmax() == 1


def test_duplicate_and_flat_channels_change_nothing():
    window, bases = np.random.default_rng(0).normal(size=(3, 200)), references(np.array([0.05, 0.08]), 2, 200)
    padded = np.vstack([window, window[:1], np.full((1, 200), 7.0)])
    assert canonical_correlations(padded, bases) == pytest.approx(canonical_correlations(window, bases))
    assert not canonical_correlations(np.zeros((2, 200)), bases).any()


def test_a_harmonic_that_would_alias_is_left_out():
    alias = np.sin(2 * np.pi * 0.4 * np.arange(200))[None]
    assert canonical_correlations(alias, references(np.array([0.3]), 2, 200))[0] < 0.01
