from unittest.mock import patch

import numpy as np
import pytest

from bci_decoding.decoders import gestures
from bci_decoding.decoders.motor import MotorClassifier
from bci_decoding.features.matrices import matrix_function
from bci_decoding.features.tangent import TangentSpace

FLOORS = np.array([0.03, 0.01])


def hard_windows(channels):
    random = np.random.default_rng(channels)
    noise = random.normal(size=(2, channels, 51))
    alike = np.broadcast_to(noise[:, :1], noise.shape)
    graded = noise * np.logspace(-3, 3, channels)[:, None]
    return np.array([noise, 0 * noise, alike, graded, 1e-9 * noise, [np.eye(channels, 51)] * 2])


@pytest.mark.parametrize(("sources", "channels"), [(1, 1), (2, 2), (3, 5), (16, 16), (16, 30)])
@pytest.mark.parametrize("steps", [0, 4])
def test_features_are_those_of_lapack(sources, channels, steps):
    windows = hard_windows(channels)
    unmixing = np.array(
        [np.random.default_rng(0).normal(size=(sources, channels)), np.eye(sources, channels)]
    )
    white = unmixing @ windows
    covariances = white @ white.swapaxes(2, 3) / 51 + FLOORS[:, None, None] * np.eye(sources)
    rows, columns = np.triu_indices(sources)
    parts = [matrix_function(np.log, covariances)[..., rows, columns] * np.where(rows == columns, 1, 2**0.5)]
    if steps:
        levels = np.add.reduceat(white[:, 0], [0, 12, 25, 38], axis=-1) / [12, 13, 13, 13]
        parts.append(np.arcsinh(levels))
    expected = np.hstack([part.reshape(len(windows), -1) for part in parts])
    np.testing.assert_allclose(TangentSpace(unmixing, FLOORS, steps).features(windows), expected, atol=1e-6)


def test_what_is_no_number_ends_and_stays_so():
    assert np.isnan(TangentSpace(np.ones((2, 4, 4)), FLOORS, 0).features(np.full((1, 2, 4, 9), np.nan))).all()


@pytest.mark.parametrize("shape", [(1, 1, 4, 9), (1, 2, 3, 9), (1, 2, 4, 3)])
def test_another_shape_is_refused(shape):
    with pytest.raises(ValueError, match=r"shape|short"):
        TangentSpace(np.ones((2, 4, 4)), FLOORS, 4).features(np.ones(shape))


def test_motor_prepares_its_tangent_space_once():
    classifier = MotorClassifier(
        {"unmixing": np.eye(3)[None], "floors": np.array([0.05]), "steps": np.array(0)}
    )
    with patch.object(gestures, "TangentSpace", wraps=gestures.TangentSpace) as made:
        for window in np.random.default_rng(0).normal(size=(3, 1, 1, 3, 50)):
            classifier.features(window)
    assert made.call_count == 1
