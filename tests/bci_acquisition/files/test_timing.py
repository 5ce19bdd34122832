import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from bci_acquisition.files.timing import counter_gaps, measured_rate, stamp_gaps


def arrivals(burst, seed=0, rate=250):
    """Stamps of samples that arrive in bursts, each a little late."""
    lateness = np.random.default_rng(seed).exponential(0.002, 10000 // burst + 1).repeat(burst)[:10000]
    return (np.arange(10000) // burst + 1) * burst / rate + lateness


@given(burst=st.integers(1, 125), seed=st.integers(0, 99))
def test_bursts_are_no_gaps(burst, seed):
    stamps = arrivals(burst, seed)
    assert (stamp_gaps(stamps), measured_rate(stamps, [])) == ([], 250)


@given(burst=st.integers(1, 50), jump=st.sampled_from([-100, -1, 0.5, 3, 1000]), place=st.integers(1, 150))
def test_a_lasting_jump_is_one_gap(burst, jump, place):
    stamps = arrivals(burst)
    stamps[place * burst :] += jump
    assert (stamp_gaps(stamps), measured_rate(stamps, [place * burst])) == ([place * burst], 250)


def test_a_stall_that_is_caught_up_is_no_gap():
    stamps = arrivals(10)
    stamps[5000:5750] = stamps[5750]
    assert stamp_gaps(stamps) == []


@pytest.mark.parametrize("rate", [128, 250, 256, 1000])
def test_even_stamps_show_one_lost_sample(rate):
    assert stamp_gaps(np.delete(np.arange(10000) / rate, 700).round(4)) == [700]


@pytest.mark.parametrize("decimals", [0, 2, 3])
@pytest.mark.parametrize("rate", [128, 256, 300, 512, 600, 960, 1024, 1200, 2000, 2048])
def test_rounded_stamps_are_no_gaps(rate, decimals):
    stamps = (np.arange(60 * rate) / rate).round(decimals)
    assert stamp_gaps(stamps) == []
    assert measured_rate(stamps, []) == pytest.approx(rate, rel=1e-3 if decimals == 0 else 0)


def test_trials_cut_from_a_longer_recording():
    stamps = np.arange(2000) / 250 + np.arange(2000) // 100 * 0.3
    assert stamp_gaps(stamps) == list(range(100, 2000, 100))


@pytest.mark.parametrize(
    "cycle", [np.arange(256), np.arange(0, 256, 2), np.arange(129), np.r_[0, np.arange(101, 201).repeat(2)]]
)
def test_counters_wrap_without_a_gap(cycle):
    counter = np.tile(cycle, 8).astype(float)
    assert counter_gaps(counter) == []
    assert counter_gaps(np.delete(counter, range(300, 304))) == [300]


def test_a_column_that_does_not_count():
    assert counter_gaps(np.zeros(100)) is None
    assert counter_gaps(np.random.default_rng(0).normal(size=100)) is None
