import numpy as np
import pytest
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.svm import SVC

from bci_decoding.classifiers import KINDS, fit_classifier, log_probabilities, margins
from bci_decoding.classifiers.sbelm import HIDDEN_UNITS, sparse_bayesian_weights


def blobs(seed, classes=3):
    labels = np.arange(180) % classes
    return 50 + np.random.default_rng(seed).normal(size=(180, 6)) + 3 * np.eye(6)[labels], labels


@pytest.mark.parametrize("classes", [2, 3])
@pytest.mark.parametrize("kind", KINDS)
def test_each_tells_new_examples(kind, classes):
    features, labels = blobs(1, classes)
    logs = log_probabilities(fit_classifier(kind, *blobs(0, classes)), features)
    assert (logs.argmax(axis=1) == labels).mean() > 0.9
    np.testing.assert_allclose(np.exp(logs).sum(axis=1), 1)


def test_the_stored_arrays_decide_as_scikit_learn_does():
    features, labels = blobs(0)
    standard = (features - features.mean(axis=0)) / features.std(axis=0)
    lda = LinearDiscriminantAnalysis("lsqr", "auto").fit(standard, labels)
    ours = np.exp(log_probabilities(fit_classifier("lda", features, labels), features))
    np.testing.assert_allclose(ours, lda.predict_proba(standard), atol=1e-6)
    svm = SVC(gamma=1 / 6, decision_function_shape="ovo").fit(standard, labels)
    ours = margins(fit_classifier("svm", features, labels), features)
    np.testing.assert_allclose(ours / 5, -svm.decision_function(standard), atol=0.01)


def test_the_evidence_finds_the_few_weights_that_matter():
    random = np.random.default_rng(0)
    hidden, truth = random.normal(size=(2000, 30)), np.array([2.0, -1.0] + [0] * 28)
    targets = random.logistic(size=2000) < hidden @ truth
    weights = sparse_bayesian_weights(hidden, targets, np.ones(2000))
    np.testing.assert_allclose(weights, truth, atol=0.2)
    assert (weights == 0).sum() >= 14


def test_sbelm_draws_a_curved_border_with_few_of_its_units():
    points = np.random.default_rng(0).normal(size=(600, 2))
    inside = (np.hypot(*points.T) < 1.2).astype(int)
    arrays = fit_classifier("sbelm", points[:300], inside[:300])
    assert (log_probabilities(arrays, points[300:]).argmax(axis=1) == inside[300:]).mean() > 0.93
    assert arrays["inner"].shape[1] < HIDDEN_UNITS / 5
