import math
import runpy

import numpy as np
import pytest
from numpy.lib.stride_tricks import sliding_window_view
from scipy.spatial.distance import pdist

from bci_decoding.features import entropy
from bci_decoding.features.entropy import MUSCLE_ENTROPY, sample_entropy


@pytest.mark.parametrize("order", [1, 2, 3])
def test_equals_the_definition(order):
    series = np.random.default_rng(order).normal(size=300).cumsum()
    stretches = sliding_window_view(series, order + 1)
    short, long = (
        (pdist(s, "chebyshev") <= 0.2 * series.std()).sum() for s in (stretches[:, :-1], stretches)
    )
    assert sample_entropy(series, order) == pytest.approx(-math.log(long / short))


def test_tells_noise_from_a_rhythm():
    noise, rhythm = np.random.default_rng(0).normal(size=2000), np.sin(np.arange(2000) / 7)
    entropies = sample_entropy(np.array([noise, rhythm]))
    assert entropies[0] == pytest.approx(-math.log(math.erf(0.1)), abs=0.1)
    assert entropies[1] < MUSCLE_ENTROPY
    assert sample_entropy(noise, deviation=np.array(100.0)) == 0


def test_is_infinite_without_matches_and_zero_when_flat():
    assert sample_entropy(np.arange(5.0)) == sample_entropy(np.zeros(2)) == math.inf
    assert sample_entropy(np.zeros(20)) == 0


def test_it_needs_no_folder_for_the_cache(monkeypatch):
    monkeypatch.setattr("numba.core.caching.CacheImpl._locator_classes", [])
    series = np.random.default_rng(0).normal(size=200)
    assert runpy.run_path(entropy.__file__)["sample_entropy"](series) == sample_entropy(series)
