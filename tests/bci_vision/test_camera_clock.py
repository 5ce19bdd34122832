import numpy as np
import pytest

from bci_vision.camera_clock import CameraClock


def dated(early_s):
    """The error of each picture's time, for a camera whose pictures take 50 ms or more."""
    warnings, taken = [], 100 + 0.1 * np.arange(50)
    arrived = taken + 0.05 + np.random.default_rng(0).exponential(0.02, len(taken))
    clock = CameraClock(0.05, warnings.append)
    times = [clock.taken_at(*pair) for pair in zip(taken - early_s, arrived, strict=True)]
    return np.array(times, float) - taken, warnings


@pytest.mark.parametrize("early_s", [0.0, -0.06])
def test_stamps_that_are_about_right_are_kept(early_s):
    errors, warnings = dated(early_s)
    assert errors == pytest.approx(-early_s) and warnings == []


@pytest.mark.parametrize("early_s", [0.2, 1.0, -0.5])
def test_stamps_that_are_off_are_mended_and_named_once(early_s):
    errors, warnings = dated(early_s)
    assert np.abs(errors[10:]).max() < 0.005
    assert len(warnings) == 1 and "dated by their arrival" in warnings[0]


def test_pictures_that_may_really_be_old_are_not_used():
    errors, warnings = dated(2.5)
    assert np.isnan(errors).all() and "not used" in warnings[0]


@pytest.mark.parametrize("jump_s", [-5, -0.8, 5])
def test_one_picture_that_a_clock_jump_overtook_does_not_spoil_the_next(jump_s):
    clock = CameraClock(0.05, lambda _: None)
    times = [clock.taken_at(stamp, stamp + 0.05 + jump_s * (stamp == 5)) for stamp in range(8)]
    assert times[6:] == [6, 7]


def test_a_backlog_is_not_taken_for_a_wrong_clock():
    clock = CameraClock(0.05, pytest.fail)
    assert [clock.taken_at(stamp, 10.05) for stamp in (10.0, 9.2)] == [10.0, 9.2]
