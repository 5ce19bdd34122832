"""`fci` against NumPy's features and the scikit-learn classifier that its trees were taken from."""

from collections.abc import Iterator
from contextlib import contextmanager
from unittest.mock import patch

import numpy as np
import sklearn

from bci_decoding.decoders import fci
from bci_decoding.preprocessing.windows import Floats
from benchmarks._races import Race
from benchmarks._races.paced import paced_race, trained


@contextmanager
def race(quick: bool) -> Iterator[Race]:
    # A model keeps only arrays. Training's last fit is the one on all trials.
    with patch.object(fci, "tree_arrays", wraps=fci.tree_arrays) as stored:
        model = trained("fci", "face_emg", quick, {"examples": 20 if quick else 100})
    (classifier,) = stored.call_args.args

    def logits(window: Floats) -> Floats:
        (emg,) = window
        root_mean_square = np.sqrt(np.mean(emg**2, axis=1))
        mean_change = np.abs(np.diff(emg)).sum(axis=1) / emg.shape[1]
        features = np.concatenate([root_mean_square, mean_change, emg.var(axis=1, ddof=1)])
        return np.asarray(classifier.decision_function(features[None])[0])

    yield paced_race(model, "face_emg", quick, f"scikit-learn {sklearn.__version__}", logits)
