"""`face` with method=tangent against pyRiemann's tangent space and scikit-learn's linear discriminant."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
import pyriemann
from pyriemann.estimation import Covariances
from pyriemann.tangentspace import TangentSpace
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer

from bci_decoding.preprocessing.windows import Floats
from benchmarks._races import Race
from benchmarks._races.paced import paced_race, trained


@contextmanager
def race(quick: bool) -> Iterator[Race]:
    model = trained("face", "face", quick, {"window_s": 0.2, "method": "tangent"})
    arrays = model.arrays
    unmixing, centres, steps = arrays["unmixing"], arrays["centres"], int(arrays["steps"])
    identity = np.eye(unmixing.shape[1])
    floors = arrays["floors"][:, None, None] * identity
    # The bands pass as one batch, which is quicker than a pipeline for each.
    tangent = make_pipeline(
        Covariances("scm", assume_centered=True),
        FunctionTransformer(lambda covariances: unmixing @ covariances @ unmixing.swapaxes(1, 2) + floors),
        TangentSpace().fit(identity[None]),
    )
    # Each part of the mixture is a class of the discriminant, and a label the sum of its parts.
    parts = LinearDiscriminantAnalysis()
    parts.coef_ = centres @ arrays["whitener"].T
    parts.intercept_ = arrays["log_shares"] - np.square(centres).sum(axis=1) / 2
    firsts = np.searchsorted(arrays["owners"], np.arange(len(model.labels)))
    edges = np.linspace(0, model.preprocessor.window, steps + 1).astype(int)
    widths = np.diff(edges)

    def logits(window: Floats) -> Floats:
        features = [tangent.transform(window).ravel()]
        if steps:
            levels = np.add.reduceat(window[0], edges[:-1], axis=-1) / widths
            features.append(np.arcsinh(unmixing[0] @ levels).ravel())
        return np.logaddexp.reduceat(parts.decision_function(np.concatenate(features)[None])[0], firsts)

    yield paced_race(model, "face", quick, f"pyRiemann {pyriemann.__version__}", logits)
