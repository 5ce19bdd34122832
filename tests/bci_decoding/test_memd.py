import numpy as np
import pytest
from scipy.interpolate import CubicSpline

from bci_decoding.features.memd import _envelope, hammersley_directions, memd, na_memd

TIME = np.arange(1000) / 250
INNER = slice(100, -100)


def tone(hertz, phase=0.0):
    return np.sin(2 * np.pi * hertz * TIME + phase)


def mode_of(components, wanted):
    """Which of one channel's components is most like `wanted`, and their correlation."""
    likeness = [np.corrcoef(component[INNER], wanted[INNER])[0, 1] for component in components]
    return int(np.argmax(likeness)), max(likeness)


def test_directions_are_spread_over_the_sphere():
    directions = hammersley_directions(256, 6)
    np.testing.assert_allclose(np.linalg.norm(directions, axis=1), 1)
    np.testing.assert_allclose(directions.mean(axis=0), 0, atol=0.02)
    np.testing.assert_allclose(directions.T @ directions / 256, np.eye(6) / 6, atol=0.02)


def test_the_envelope_is_the_natural_spline_through_mirrored_peaks():
    mode, envelope = np.random.default_rng(0).normal(size=(40, 3)), np.empty((3, 40))
    _envelope(mode, np.array([3, 9, 11, 30]), envelope)
    spline = CubicSpline(
        [-9, -3, 3, 9, 11, 30, 48, 67], mode[[9, 3, 3, 9, 11, 30, 30, 11]], bc_type="natural"
    )
    np.testing.assert_allclose(envelope, spline(np.arange(40)).T, atol=1e-12)


@pytest.mark.parametrize("decompose", [memd, na_memd])
def test_a_tone_is_recovered_in_the_same_mode_of_every_channel_that_has_it(decompose):
    fast, middle, slow = tone(45), tone(11, 1), tone(2.5, 2)
    signal = np.array([fast + middle, middle + slow, fast - middle + slow])
    components = decompose(signal)
    np.testing.assert_allclose(components.sum(axis=0), signal, atol=1e-9)
    found = [(fast, 0), (fast, 2), (middle, 0), (middle, 1), (slow, 1), (slow, 2)]
    modes, likeness = zip(*(mode_of(components[:, row], wanted) for wanted, row in found), strict=True)
    assert min(likeness) > 0.98
    assert modes[0] == modes[1] < modes[2] == modes[3] < modes[4] == modes[5]


def test_noise_channels_keep_a_burst_from_mixing_modes():
    steady = tone(5)
    signal = np.array([steady + 0.4 * tone(50) * (TIME % 1 > 0.7)])
    assert mode_of(memd(signal)[:, 0], steady)[1] < 0.9
    assert mode_of(na_memd(signal)[:, 0], steady)[1] > 0.98


def test_white_noise_falls_into_a_filter_bank():
    modes = memd(np.random.default_rng(0).normal(size=(4, 1000)))[:5]
    crossings = (np.diff(np.sign(modes)) != 0).sum(axis=(1, 2))
    assert ((crossings[:-1] / crossings[1:] > 1.4) & (crossings[:-1] / crossings[1:] < 2.3)).all()


def test_the_seed_decides_the_result():
    signal = np.array([tone(7) + tone(30)])[:, :200]
    assert np.array_equal(na_memd(signal), na_memd(signal))
    assert not np.array_equal(na_memd(signal), na_memd(signal, seed=1))


@pytest.mark.parametrize("signal", [np.zeros((2, 50)), np.ones((1, 1)), np.arange(30.0)[None]])
def test_what_does_not_oscillate_is_all_residue(signal):
    assert np.array_equal(memd(signal), signal[None])


def test_refuses_samples_that_are_not_numbers():
    with pytest.raises(ValueError, match="finite"):
        na_memd(np.full((2, 50), np.nan))
