"""Twelve classifiers on the single, all and elected feature sets (Zhu et al. 2021, Figures 8 to 10)."""

import logging
import warnings
from collections.abc import Sequence
from typing import Any

import numpy as np
from sklearn.base import clone
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis, QuadraticDiscriminantAnalysis
from sklearn.ensemble import AdaBoostClassifier, HistGradientBoostingClassifier, RandomForestClassifier
from sklearn.linear_model import LogisticRegression, RidgeClassifier
from sklearn.metrics import balanced_accuracy_score
from sklearn.naive_bayes import GaussianNB
from sklearn.neural_network import MLPClassifier
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.svm import LinearSVC
from sklearn.tree import DecisionTreeClassifier
from threadpoolctl import threadpool_limits

from bci_core.recording import Recording
from bci_decoding.classifiers.balance import balanced_rows
from bci_decoding.decoders.base import Candidate, Integers
from bci_decoding.decoders.fci.boosting import gradient_boosting
from bci_decoding.decoders.fci.features import ELECTED, FEATURES, feature_columns
from bci_decoding.preprocessing.windows import Floats
from bci_decoding.training.calibration import Calibration
from bci_decoding.training.examples import Examples, Mask, examples_of, performed

log = logging.getLogger("bci.evaluation")

# Each split takes 120 fits. Neighbouring windows overlap, so thinning them loses little.
_EXAMPLES = 80

Part = tuple[Floats, Integers]


def classifiers() -> dict[str, Any]:
    """By the paper's abbreviations. LGBM is scikit-learn's implementation of LightGBM's algorithm."""
    return {
        "LR": LogisticRegression(max_iter=200),
        "NB": GaussianNB(),
        "DT": DecisionTreeClassifier(random_state=0),
        "SVM": LinearSVC(random_state=0),
        "MLP": MLPClassifier(learning_rate_init=0.01, max_iter=100, random_state=0),
        "Ridge": RidgeClassifier(),
        "RF": RandomForestClassifier(random_state=0),
        "QDA": QuadraticDiscriminantAnalysis(solver="eigen", shrinkage=0.01, tol=0),
        "Ada": AdaBoostClassifier(DecisionTreeClassifier(max_depth=3, max_features="sqrt"), random_state=0),
        "GBC": gradient_boosting(),
        "LDA": LinearDiscriminantAnalysis(),
        "LGBM": HistGradientBoostingClassifier(max_iter=30, learning_rate=0.3, max_bins=31, random_state=0),
    }


def compare(
    calibration: Calibration, candidate: Candidate, test: Sequence[Recording], skip_s: float
) -> dict[str, dict[str, float]]:
    """The balanced accuracy of held-out windows from `skip_s` on.

    `candidate` makes all eight features, and `test` have been through `known_trials`.
    """
    examples = examples_of(calibration, candidate)
    learnt = performed(examples, candidate, candidate.preprocessor.window / calibration.rate)[0]
    splits = []
    if not test:
        scored = _scored(examples, skip_s) & (examples.runs < len(calibration.recordings))
        for fold in np.unique(examples.folds[scored, 1]):
            seen, own = (examples.folds != fold).all(axis=1), examples.folds[:, 1] == fold
            splits.append((_part(examples, learnt & seen), _part(examples, scored & own)))
    else:
        held_out = examples_of(calibration.over(test), candidate)
        splits.append((_part(examples, learnt), _part(held_out, _scored(held_out, skip_s))))
    if not (splits and all(len(labels) for _, (_, labels) in splits)):
        return {}
    sets = _feature_sets(len(calibration.channels))
    accuracies = {}
    # Some fits stop early or find VAR and RMS collinear. Their scores say so well enough.
    with threadpool_limits(1), warnings.catch_warnings(action="ignore"):
        for name, classifier in classifiers().items():
            log.info(f"Comparing feature sets with {name}")
            accuracies[name] = {key: _accuracy(classifier, columns, splits) for key, columns in sets.items()}
    return accuracies


def _scored(examples: Examples, skip_s: float) -> Mask:
    return (examples.cued >= 0) & (examples.since_s >= skip_s)


def _part(examples: Examples, chosen: Mask) -> Part:
    return examples.features[chosen], examples.cued[chosen]


def _feature_sets(channels: int) -> dict[str, list[int]]:
    columns = feature_columns(channels)
    sets: dict[str, Sequence[str]] = {name: [name] for name in FEATURES}
    sets |= {"all": list(FEATURES), "elected": ELECTED}
    return {key: [column for name in names for column in columns[name]] for key, names in sets.items()}


def _accuracy(classifier: Any, columns: list[int], splits: Sequence[tuple[Part, Part]]) -> float:
    guesses = []
    for (features, labels), (held_out, _) in splits:
        rows = balanced_rows(labels, _EXAMPLES)
        fitted = make_pipeline(StandardScaler(), clone(classifier)).fit(
            features[rows][:, columns], labels[rows]
        )
        guesses.append(fitted.predict(held_out[:, columns]))
    truth = np.concatenate([labels for _, (_, labels) in splits])
    return float(balanced_accuracy_score(truth, np.concatenate(guesses)))
