"""`face` against pyRiemann's covariances and scikit-learn's perceptron, with the same weights."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

import numpy as np
import sklearn
from pyriemann.estimation import Covariances
from sklearn.neural_network import MLPRegressor

from bci_decoding.preprocessing.electrodes import ANY_LEVEL
from bci_decoding.preprocessing.windows import Floats
from benchmarks._races import Race
from benchmarks._races.paced import paced_race, trained


@contextmanager
def race(quick: bool) -> Iterator[Race]:
    model = trained("face", "face", quick, {"window_s": 0.2, "gestures": "held"})
    # The peer leaves no electrode out, so ours, which still checks them, must find none loose.
    anything = np.full_like(model.electrodes.low, ANY_LEVEL)
    model = replace(model, electrodes=replace(model.electrodes, low=-anything, high=anything))
    arrays, covariances = model.arrays, Covariances("scm", assume_centered=True)
    channels, _, _, reach = arrays["layout"]
    rows = np.arange(channels)
    partners = (rows + np.arange(1, reach + 1)[:, None]) % channels
    # The regressor is the same network, and gives the logits without a softmax.
    perceptron = MLPRegressor()
    perceptron.coefs_ = [arrays["hidden"][:-channels], arrays["output"]]
    perceptron.intercepts_ = [arrays["hidden_biases"], arrays["output_biases"]]
    perceptron.n_layers_, perceptron.out_activation_ = 3, "identity"

    def logits(window: Floats) -> Floats:
        matrices = covariances.transform(window)
        amplitudes = np.sqrt(matrices[:, rows, rows] + arrays["floors"][:, None])
        correlations = matrices[:, rows, partners] / amplitudes[:, None] / amplitudes[:, partners]
        features = np.concatenate([np.log(amplitudes).ravel(), np.arctanh(0.97 * correlations).ravel()])
        return np.asarray(perceptron.predict(((features - arrays["means"]) * arrays["scales"])[None])[0])

    yield paced_race(model, "face", quick, f"pyRiemann and scikit-learn {sklearn.__version__}", logits)
