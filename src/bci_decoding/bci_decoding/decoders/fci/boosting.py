"""Gradient boosting: fitted by scikit-learn, then kept and run as plain arrays."""

from typing import Any

import numpy as np

from bci_decoding.compiled import kernel, packed, reads, writes
from bci_decoding.decoders.base import Arrays, Integers
from bci_decoding.preprocessing.windows import Floats, Singles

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


class BoostedTrees:
    """The arrays of `tree_arrays`, checked so that no descent can leave them."""

    def __init__(self, arrays: Arrays) -> None:
        (stages, self._labels), nodes = arrays["roots"].shape, len(arrays["values"])
        roots = packed(arrays["roots"], (stages, self._labels), np.int64)
        children = packed(arrays["children"], (nodes, 2), np.int64)
        columns = packed(arrays["columns"], (nodes,), np.int64)
        if min(roots.min(), children.min(), columns.min()) < 0 or max(roots.max(), children.max()) >= nodes:
            raise ValueError("a branch of its trees leads nowhere")
        self._least_features = int(columns.max()) + 1
        thresholds, values = packed(arrays["thresholds"], (nodes,)), packed(arrays["values"], (nodes,))
        self._arrays = roots, children, columns, thresholds, values

    def logits(self, features: Floats) -> Floats:
        """(windows, features) to (windows, labels), or one column for two."""
        count, size = features.shape
        if size < self._least_features:
            raise ValueError(f"its trees need {self._least_features} features, and there are {size}")
        logits = np.zeros((count, self._labels))
        # The thresholds lie between single-precision values.
        _descend(packed(features, (count, size), np.float32), *self._arrays, logits)
        return logits


def boosted_logits(arrays: Arrays, features: Floats) -> Floats:
    return BoostedTrees(arrays).logits(features)


@kernel(
    *(reads(2, np.float32), reads(2, np.int64), reads(2, np.int64), reads(1, np.int64)),
    *(reads(1), reads(1), writes(2)),
    exact=True,
)
def _descend(
    features: Singles,
    roots: Integers,
    children: Integers,
    columns: Integers,
    thresholds: Floats,
    values: Floats,
    logits: Floats,
) -> None:
    stages, labels = roots.shape
    for w in range(len(features)):
        for stage in range(stages):
            for label in range(labels):
                node = roots[stage, label]
                for _ in range(_DEPTH):
                    node = children[node, int(features[w, columns[node]] > thresholds[node])]
                logits[w, label] += values[node]
