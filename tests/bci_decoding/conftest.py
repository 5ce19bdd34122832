import logging

import pytest

from bci_decoding.model import save_model
from bci_decoding.training.trainer import train
from support.fits import shared_fits
from support.signals import gestures


@pytest.fixture(scope="module", autouse=True)
def fits(tmp_path_factory):
    with shared_fits(tmp_path_factory):
        yield


@pytest.fixture(scope="session")
def model(tmp_path_factory):
    with shared_fits(tmp_path_factory):
        return train([gestures()], "face")


@pytest.fixture(scope="session")
def tangent_model():
    return train([gestures()], "face", options={"method": "tangent"})


@pytest.fixture(scope="session")
def model_file(model, tmp_path_factory):
    path = tmp_path_factory.mktemp("model") / "face.bci"
    save_model(model, path)
    return path


@pytest.fixture
def warned(caplog):
    return lambda: "\n".join(r.getMessage() for r in caplog.records if r.levelno >= logging.WARNING)
