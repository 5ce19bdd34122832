"""Twelve classifiers on the single, all and elected feature sets (Zhu et al. 2021, Figures 8 to 10)."""

import logging
import timeit
import warnings
from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
from sklearn.base import clone
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis, QuadraticDiscriminantAnalysis
from sklearn.ensemble import AdaBoostClassifier, HistGradientBoostingClassifier, RandomForestClassifier
from sklearn.linear_model import LogisticRegression, RidgeClassifier
from sklearn.naive_bayes import GaussianNB
from sklearn.neural_network import MLPClassifier
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.svm import LinearSVC
from sklearn.tree import DecisionTreeClassifier
from threadpoolctl import threadpool_limits

from bci_core.recording import Recording
from bci_decoding.classifiers.balance import balanced_rows
from bci_decoding.decoders import PaperScores
from bci_decoding.decoders.base import Candidate, Integers
from bci_decoding.decoders.fci.boosting import gradient_boosting
from bci_decoding.decoders.fci.features import ELECTED, FEATURES, emg_features, feature_columns
from bci_decoding.evaluation.window_splits import Part, balanced_accuracy, window_splits
from bci_decoding.preprocessing.windows import Floats
from bci_decoding.training.calibration import Calibration

log = logging.getLogger("bci.evaluation")

# Each split takes 120 fits. Neighbouring windows overlap, so thinning them loses little.
_EXAMPLES = 80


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
    return paper_scores(calibration, candidate, test, skip_s).table


def paper_scores(
    calibration: Calibration, candidate: Candidate, test: Sequence[Recording], skip_s: float
) -> PaperScores:
    """`compare`'s table, and the elimination of features that follows from it."""
    if not (splits := window_splits(calibration, candidate, test, skip_s)):
        return PaperScores()
    table = _by_classifier(splits, len(calibration.channels))
    weakest_first = sorted(FEATURES, key=lambda name: sum(row[name] for row in table.values()))
    windows = next(calibration.sample(candidate.preprocessor))[:, 0]
    elimination = {}
    with threadpool_limits(1):
        for gone in range(len(FEATURES)):
            names = weakest_first[gone:]
            columns = [column for name in names for column in feature_columns(windows.shape[1])[name]]
            seconds = min(timeit.repeat(partial(emg_features, windows[:1], names), number=1, repeat=30))
            accuracy = _accuracy(gradient_boosting(), columns, splits)
            elimination[",".join(names)] = {"accuracy": accuracy, "ms": 1000 * seconds}
    caption = "GBC as the features are removed, the weakest first, and the time to compute a window's"
    return PaperScores(
        "balanced accuracy of single held-out windows, by classifier and feature set",
        table,
        further={"elimination": PaperScores(caption, elimination)},
    )


def _by_classifier(splits: Sequence[tuple[Part, Part]], channels: int) -> dict[str, dict[str, float]]:
    sets = _feature_sets(channels)
    accuracies = {}
    # Some fits stop early or find VAR and RMS collinear. Their scores say so well enough.
    with threadpool_limits(1), warnings.catch_warnings(action="ignore"):
        for name, classifier in classifiers().items():
            log.info(f"Comparing feature sets with {name}")
            accuracies[name] = {key: _accuracy(classifier, columns, splits) for key, columns in sets.items()}
    return accuracies


def _feature_sets(channels: int) -> dict[str, list[int]]:
    columns = feature_columns(channels)
    sets: dict[str, Sequence[str]] = {name: [name] for name in FEATURES}
    sets |= {"all": list(FEATURES), "elected": ELECTED}
    return {key: [column for name in names for column in columns[name]] for key, names in sets.items()}


def _accuracy(classifier: Any, columns: list[int], splits: Sequence[tuple[Part, Part]]) -> float:
    def guess(learnt: Part, held_out: Floats) -> Integers:
        rows = balanced_rows(learnt[1], _EXAMPLES)
        pipeline = make_pipeline(StandardScaler(), clone(classifier))
        return np.asarray(
            pipeline.fit(learnt[0][rows][:, columns], learnt[1][rows]).predict(held_out[:, columns])
        )

    return balanced_accuracy(splits, guess)
