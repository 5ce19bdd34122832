"""Many tests train on the same signals, and most of that time goes into the same fits of the network."""

import pickle
import tempfile
from contextlib import contextmanager
from pathlib import Path
from unittest.mock import patch

import joblib

from bci_decoding.decoders.gesture_net.classifier import GestureNetwork

LEARNT = GestureNetwork._learnt


@contextmanager
def shared_fits(tmp_path_factory):
    """A fit whose every input equals that of an earlier one in this run gets a copy of its result."""
    folder = tmp_path_factory.getbasetemp() / "fits"
    folder.mkdir(exist_ok=True)

    def learnt(network, *examples):
        path = folder / joblib.hash((network.arrays, network._effort, examples), "sha1")
        if path.exists():
            return GestureNetwork(pickle.loads(path.read_bytes()))
        fitted = LEARNT(network, *examples)
        with tempfile.NamedTemporaryFile(dir=folder, delete=False) as file:
            pickle.dump(fitted.arrays, file)
        Path(file.name).replace(path)
        return fitted

    with patch.object(GestureNetwork, "_learnt", learnt):
        yield
