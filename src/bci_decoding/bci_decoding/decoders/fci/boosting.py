"""Gradient boosting: fitted by scikit-learn, then kept and run as plain arrays."""

from typing import Any

import numpy as np

from bci_decoding.method import Arrays, Integers, check_range, check_shapes
from bci_decoding.windows import Floats

_DEPTH = 3


def gradient_boosting() -> Any:
    from sklearn.ensemble import GradientBoostingClassifier

    # Trying every feature at every split takes minutes on 30 channels.
    return GradientBoostingClassifier(max_depth=_DEPTH, max_features="sqrt", init="zero", random_state=0)


def tree_arrays(classifier: Any) -> Arrays:
    """All trees' nodes in a row. `roots` is (stages, labels), and a leaf is both of its own `children`."""
    trees = [estimator.tree_ for estimator in classifier.estimators_.flat]
    roots = np.cumsum([0, *(tree.node_count for tree in trees[:-1])])
    children = [root + _children(tree) for root, tree in zip(roots, trees, strict=True)]
    return {
        "roots": roots.reshape(classifier.estimators_.shape),
        "children": np.concatenate(children),
        "columns": np.concatenate([np.maximum(tree.feature, 0) for tree in trees]),
        "thresholds": np.concatenate([tree.threshold for tree in trees]),
        "values": classifier.learning_rate * np.concatenate([tree.value[:, 0, 0] for tree in trees]),
    }


def _children(tree: Any) -> Integers:
    sides = np.array([tree.children_left, tree.children_right])
    return np.where(sides < 0, np.arange(tree.node_count), sides).T


def check_trees(arrays: Arrays, features: int) -> None:
    """A window takes only one path through each tree, so it says nothing of the others."""
    nodes = len(arrays["values"])
    check_shapes(arrays, children=(nodes, 2), columns=(nodes,), thresholds=(nodes,))
    check_range(arrays, "children", 0, nodes - 1)
    check_range(arrays, "columns", 0, features - 1)


def boosted_logits(arrays: Arrays, features: Floats) -> Floats:
    """(windows, features) to (windows, labels), or one column for two. All trees descend at once."""
    columns, thresholds, children = arrays["columns"], arrays["thresholds"], arrays["children"].ravel()
    sums = []
    # The thresholds lie between single-precision values.
    for window in features.astype(np.float32):
        nodes = arrays["roots"]
        for _ in range(_DEPTH):
            nodes = children.take(2 * nodes + (window.take(columns.take(nodes)) > thresholds.take(nodes)))
        sums.append(arrays["values"].take(nodes).sum(axis=0))
    return np.array(sums)
