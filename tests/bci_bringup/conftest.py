from dataclasses import replace

import pytest

from bci_decoding.model import save_model
from bci_decoding.training.trainer import train
from robot_sim.signals.face import SyntheticFace
from robot_sim.signals.generator import calibrate


@pytest.fixture(scope="session")
def synthetic_model(tmp_path_factory):
    """A model of the synthetic face, for tests that are not about calibration. One gesture wakes it."""
    path = tmp_path_factory.mktemp("model") / "face.bci"
    save_model(replace(train([calibrate(SyntheticFace(99), rounds=5)], "face"), wake={}), path)
    return path
