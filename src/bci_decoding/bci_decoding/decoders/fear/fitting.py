"""Fitting the paper's two classifiers and three regressors, each with the penalty that validates best."""

import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np

from bci_core.errors import BciError
from bci_decoding.classifiers import gaussian_svm, margins
from bci_decoding.decoders.base import Arrays, Integers
from bci_decoding.decoders.fear.options import Estimator, FearOptions
from bci_decoding.preprocessing.windows import Floats
from bci_decoding.training.examples import Mask

REGRESSORS = ("svr", "ridge", "lasso")

# The smoothest first, which wins a tie.
_PENALTIES: dict[Estimator, tuple[float, ...]] = {
    "svr": (0.0003, 0.003, 0.03),
    "ridge": (1000.0, 100.0, 10.0),
    "lasso": (0.1, 0.03, 0.01),
    "svc": (0.3, 1.0, 10.0),
    "logistic": (0.03, 0.3, 3.0),
}
_HEAD_START_S = 30.0


@dataclass(frozen=True, eq=False)
class Seconds:
    """A row for each result whose window is all calm or all `afraid`.

    `power` is its mean spectrum on the six channels, `since_s` the whole seconds since the fright's onset.
    """

    features: Floats
    power: Floats
    afraid: Mask
    since_s: Integers
    trials: Integers
    folds: Integers

    def only(self, chosen: Mask) -> "Seconds":
        return Seconds(*(column[chosen] for column in vars(self).values()))


def targets(seconds: Seconds) -> Floats:
    """Eq. 5.2: 0 in calm; in a fright, the power of that second of all frights, where their mean is 1."""
    calm, afraid = seconds.power[~seconds.afraid].mean(), seconds.power[seconds.afraid].mean()
    if not afraid > calm:
        raise BciError(
            "power from 16 to 45 Hz does not rise in the frights, so fear cannot be told; check labels"
        )
    wanted = np.zeros(len(seconds.power))
    for second in np.unique(seconds.since_s[seconds.afraid]):
        rows = seconds.afraid & (seconds.since_s == second)
        wanted[rows] = (seconds.power[rows].mean() - calm) / (afraid - calm)
    return wanted


def fit_fear(seconds: Seconds, options: FearOptions) -> Arrays:
    """The learnt arrays of a `FearMethod`. Nothing but `seconds` is seen."""
    if seconds.afraid.all() or not seconds.afraid.any():
        raise BciError(
            "too little calm or fear to learn from; record three frights or more, after 50 s of calm"
        )
    penalties, folds = _PENALTIES[options.estimator], np.unique(seconds.folds)
    wanted = targets(seconds) if options.estimator in REGRESSORS else seconds.afraid.astype(float)
    if all(len(set(seconds.afraid[seconds.folds != fold])) == 2 for fold in folds):
        tried = {penalty: _held_out(seconds, wanted, options.estimator, penalty) for penalty in penalties}
        penalty = min(tried, key=lambda penalty: _loss(tried[penalty], wanted, seconds, options))
        arrays, estimates = _fit(seconds, wanted, options.estimator, penalty), tried[penalty]
    else:
        arrays = _fit(seconds, wanted, options.estimator, penalties[1])
        estimates = margins(arrays, seconds.features)[:, 0]
    if options.estimator in REGRESSORS:
        arrays["margin"], calm = np.array(options.margin), estimates[~seconds.afraid]
        if options.threshold == "steady":
            arrays["calm"] = np.array([_HEAD_START_S / options.every_s, calm.mean(), calm.std()])
    return arrays


def _held_out(seconds: Seconds, wanted: Floats, estimator: Estimator, penalty: float) -> Floats:
    estimates = np.zeros(len(wanted))
    for held in (seconds.folds == fold for fold in np.unique(seconds.folds)):
        arrays = _fit(seconds.only(~held), wanted[~held], estimator, penalty)
        estimates[held] = margins(arrays, seconds.features[held])[:, 0]
    return estimates


def _loss(estimates: Floats, wanted: Floats, seconds: Seconds, options: FearOptions) -> float:
    """Balanced: the mean absolute error, 1 - CA, or 1 - MCA, which forgives misses in a fright once seen."""
    afraid = seconds.afraid
    if options.estimator not in REGRESSORS:
        alarms = estimates > 0
        if options.accuracy == "mca":
            alarms |= afraid & np.isin(seconds.trials, seconds.trials[alarms & afraid])
        estimates = alarms.astype(float)
    errors = np.abs(estimates - wanted)
    return float(errors[afraid].mean() + errors[~afraid].mean()) / 2


def _fit(seconds: Seconds, wanted: Floats, estimator: Estimator, penalty: float) -> Arrays:
    from sklearn.exceptions import ConvergenceWarning

    features, classes = seconds.features.astype(np.float64), seconds.afraid.astype(int)
    counts = np.bincount(classes)
    weights = counts.mean() / counts[classes]
    scaling = {"mean": np.average(features, axis=0, weights=weights), "scale": features.std(axis=0) + 1e-9}
    inputs = (features - scaling["mean"]) / scaling["scale"]
    if estimator == "svc":
        return scaling | gaussian_svm(inputs, classes, penalty)
    # liblinear penalises the intercept, so it is left little to do.
    level = np.average(wanted, weights=weights) if estimator in REGRESSORS else 0.0
    with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
        fitted = _linear(estimator, penalty).fit(inputs, wanted - level, sample_weight=weights)
    return scaling | {"weights": fitted.coef_.reshape(-1, 1), "biases": np.ravel(fitted.intercept_) + level}


def _linear(estimator: Estimator, penalty: float) -> Any:
    from sklearn.linear_model import Lasso, LogisticRegression, Ridge
    from sklearn.svm import LinearSVR

    if estimator == "logistic":
        return LogisticRegression(C=penalty, l1_ratio=1, solver="liblinear", random_state=0)
    if estimator == "svr":
        return LinearSVR(C=penalty, tol=1e-2, random_state=0)
    return Ridge(penalty) if estimator == "ridge" else Lasso(penalty)
