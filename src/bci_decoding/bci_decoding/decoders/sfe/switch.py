"""Step B of Lu et al. 2022: common spatial patterns and a Gaussian SVM tell one gesture from all else."""

import numpy as np

from bci_decoding.classifiers.balance import balanced_rows
from bci_decoding.decoders.base import Arrays, Integers
from bci_decoding.features.matrices import csp_filters
from bci_decoding.preprocessing.windows import Floats

_PAIRS = 2
_EXAMPLES = 600


def fit_switch(windows: Floats, labels: Integers, switch: int) -> Arrays:
    """`windows` is (windows, channels, samples).

    The other labels, and the kinds of rest, share the second class equally.
    """
    from sklearn.svm import SVC

    others = np.flatnonzero(labels != switch)
    others = others[balanced_rows(labels[others], max(_EXAMPLES // max(len(np.unique(labels)) - 1, 1), 1))]
    rows = np.concatenate([others, np.flatnonzero(labels == switch)])
    rows = rows[balanced_rows(labels[rows] == switch, _EXAMPLES)]
    windows, on = windows[rows].astype(np.float64), labels[rows] == switch
    filters = _spatial_filters(windows, on)
    features = csp_features(filters, windows)
    gamma = 1 / (features.shape[1] * features.var() + 1e-12)
    machine = SVC(gamma=gamma).fit(features, on)
    return {
        "switch": np.array(switch),
        "csp": filters,
        "gamma": np.array(gamma),
        "support": machine.support_vectors_,
        "duals": machine.dual_coef_[0],
        "intercept": machine.intercept_,
    }


def switch_margins(arrays: Arrays, windows: Floats) -> Floats:
    """The SVM's decision for each window: positive for the switch."""
    offsets = csp_features(arrays["csp"], windows)[:, None] - arrays["support"]
    return np.exp(-arrays["gamma"] * np.vecdot(offsets, offsets)) @ arrays["duals"] + arrays["intercept"]


def best_switch(windows: Floats, labels: Integers) -> int:
    """The gesture whose detector does best on the last third of each label's windows (Table 6)."""
    late = np.zeros(len(labels), bool)
    for label in np.unique(labels):
        rows = np.flatnonzero(labels == label)
        late[rows[len(rows) - len(rows) // 3 :]] = True
    early = np.flatnonzero(~late)[balanced_rows(labels[~late], _EXAMPLES // 2)]
    held_out = np.flatnonzero(late)[balanced_rows(labels[late], _EXAMPLES // 4)]

    def accuracy(switch: int) -> float:
        on = switch_margins(fit_switch(windows[early], labels[early], switch), windows[held_out]) > 0
        meant = labels[held_out] == switch
        return (on & meant).sum() / max(meant.sum(), 1) + (~on & ~meant).sum() / max((~meant).sum(), 1)

    return max(range(1, labels.max() + 1), key=accuracy)


def csp_features(filters: Floats, windows: Floats) -> Floats:
    """Each filter's log variance as a share of their sum (Eq. 5)."""
    # One more than the variance keeps every logarithm positive, so that their sum cannot vanish.
    logarithms = np.log1p((filters @ windows).var(axis=-1)) + 1e-12
    return logarithms / logarithms.sum(axis=1, keepdims=True)


def _spatial_filters(windows: Floats, on: np.ndarray) -> Floats:
    """(filters, channels), each of unit length: those whose variance differs most between the classes."""
    covariances = windows @ windows.swapaxes(1, 2)
    covariances /= np.trace(covariances, axis1=1, axis2=2)[:, None, None] + 1e-12
    own, other = covariances[on].mean(axis=0), covariances[~on].mean(axis=0)
    chosen = csp_filters(own, other, 1e-6, _PAIRS)
    return chosen / np.linalg.norm(chosen, axis=1, keepdims=True)
