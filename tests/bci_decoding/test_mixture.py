import numpy as np
import pytest
from scipy.special import logsumexp

from bci_decoding.classifiers.mixture import fit_mixture, mixture_scores

LABELS = np.repeat(np.arange(3), [200, 90, 30])
FEATURES = np.random.default_rng(0).normal(size=(320, 21)) + np.eye(3, 21)[LABELS]
ARRAYS = fit_mixture(FEATURES, LABELS)


def test_scores_are_those_of_the_gaussians():
    scores, owners = mixture_scores(ARRAYS, FEATURES), ARRAYS["owners"]
    for white, logits, outlier_score in zip(
        FEATURES @ ARRAYS["whitener"], scores.logits, scores.outlier_score, strict=True
    ):
        offsets = white - ARRAYS["centres"]
        likelihoods = ARRAYS["log_shares"] + (white @ white - (offsets**2).sum(axis=1)) / 2
        assert logits == pytest.approx([logsumexp(likelihoods[owners == k]) for k in range(3)], abs=1e-4)
        part = np.where(owners == logits.argmax(), likelihoods, -np.inf).argmax()
        distances = [
            offsets[part] @ ARRAYS["axes"] @ ARRAYS["shapes"][part],
            offsets[part] / ARRAYS["radii"][part],
        ]
        assert outlier_score == pytest.approx(list(map(np.linalg.norm, distances)), abs=1e-4)


@pytest.mark.parametrize("name", ARRAYS)
def test_an_array_that_is_cut_short_is_refused(name):
    with pytest.raises(ValueError, match="shape"):
        mixture_scores(ARRAYS | {name: ARRAYS[name][:-1]}, FEATURES)


@pytest.mark.parametrize("name", ["owners", "whitener"])
def test_an_array_out_of_order_is_refused(name):
    with pytest.raises(ValueError, match="mixture"):
        mixture_scores(ARRAYS | {name: ARRAYS[name][::-1]}, FEATURES)
