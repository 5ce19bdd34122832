"""A fitted estimator as two plain arrays: its `structure` in JSON, and the bytes of its `numbers`.

Unlike a pickle, the structure cannot call anything. It can only give attributes to what `trusted` names.
"""

import io
import json
import math
from typing import Any

import numpy as np

from bci_core.errors import BciError
from bci_decoding.decoders.base import Arrays
from bci_decoding.decoders.pipeline.trusted import reference_to, resolve

_COLLECTIONS: dict[str, type] = {"list": list, "tuple": tuple, "set": set}
_KINDS = "biufcU"
_MOST_STRUCTURE_BYTES = 2**24
# Only fitting has a use for these. Nor may a file start threads, print, or read a cache of pickles.
_IDLE = {"_optimizer": None, "_loss_function_": None, "memory": None, "n_jobs": 1, "verbose": False}


def pack(estimator: Any) -> Arrays:
    numbers = io.BytesIO()
    try:
        structure = json.dumps(_described(estimator, numbers), separators=(",", ":")).encode()
    except RecursionError:
        raise BciError("the pipeline cannot be stored, because one of its parts refers to itself") from None
    if len(structure) > _MOST_STRUCTURE_BYTES:
        raise BciError("the pipeline has too many parts to be stored; make it smaller")
    return {
        "structure": np.frombuffer(structure, np.uint8),
        "numbers": np.frombuffer(numbers.getvalue(), np.uint8),
    }


def unpack(arrays: Arrays) -> Any:
    """Damage raises ValueError."""
    numbers = io.BytesIO(arrays["numbers"].tobytes())
    try:
        if arrays["structure"].nbytes > _MOST_STRUCTURE_BYTES:
            raise ValueError("it is too large")
        return _built(json.loads(arrays["structure"].tobytes()), numbers)
    except BciError:
        raise
    except Exception as error:  # A library may raise anything over a state that it does not expect.
        raise ValueError(f"its pipeline does not load: {error}") from None


def _described(value: Any, numbers: io.BytesIO) -> Any:
    def each(items: Any) -> list[Any]:
        return [_described(item, numbers) for item in items]

    kind = type(value)
    if value is None or kind in (bool, int, float, str):
        return value
    if kind is np.random.RandomState:
        return None
    if kind in _COLLECTIONS.values():
        return {kind.__name__: each(value)}
    if kind is dict:
        return {"dict": [each(pair) for pair in value.items()]}
    if isinstance(value, np.generic) and value.dtype.kind in _KINDS:
        return {"scalar": _described(np.asarray(value), numbers)}
    if kind is np.ndarray and value.dtype.kind in _KINDS:
        numbers.write(value.tobytes())
        return {"array": [value.dtype.str, value.shape]}
    if kind is np.ndarray and value.dtype.kind == "O" and value.ndim == 1:
        return {"objects": each(value)}
    if (kind.__module__, kind.__name__) == ("sklearn.tree._tree", "Tree"):
        nodes = (state := value.__getstate__())["nodes"]
        columns = {name: nodes[name] for name in nodes.dtype.names}
        return {"tree": each([value.n_features, columns, state["values"], state["max_depth"]])}
    if callable(value) and hasattr(value, "__name__"):
        return {"callable": reference_to(value)}
    reference = reference_to(kind)
    if not isinstance(state := value.__getstate__() or {}, dict):
        raise BciError(f"{kind.__name__} cannot be stored: its __getstate__ must give a dict")
    if reference.get("name") == "sklearn.neighbors.KNeighborsClassifier" and state.get("_tree") is not None:
        state = state | {"_tree": None, "_fit_method": "brute"}
    return {"object": [reference, _described(_idle(state, reference), numbers)]}


def _idle(state: dict[str, Any], reference: dict[str, str]) -> dict[str, Any]:
    return state if "plugin" in reference else {key: _IDLE.get(key, value) for key, value in state.items()}


def _built(node: Any, numbers: io.BytesIO) -> Any:
    """Arrays take their bytes in turn, so together they are no larger than the file."""
    if isinstance(node, list):
        return [_built(item, numbers) for item in node]
    if not isinstance(node, dict):
        return node
    ((tag, content),) = node.items()
    match tag:
        case "list" | "tuple" | "set":
            return _COLLECTIONS[tag](_built(content, numbers))
        case "dict":
            return dict(_built(content, numbers))
        case "scalar":
            return _built(content, numbers)[()]
        case "array":
            dtype, shape = np.dtype(str(content[0])), [int(size) for size in content[1]]
            if dtype.kind not in _KINDS or not all(0 <= size < 2**28 for size in shape):
                raise ValueError("an array holds something other than numbers")
            return np.frombuffer(numbers.read(math.prod(shape) * dtype.itemsize), dtype).reshape(shape).copy()
        case "objects":
            return np.fromiter(_built(content, numbers), object)
        case "tree":
            return _tree(*_built(content, numbers))
        case "callable":
            return resolve(content)
        case "object":
            return _instance(resolve(content[0]), _idle(_built(content[1], numbers), content[0]))
    raise ValueError("a part is of an unknown kind")


def _instance(kind: type, state: dict[str, Any]) -> Any:
    instance: Any = object.__new__(kind)
    if hasattr(instance, "__setstate__"):
        instance.__setstate__(state)
    else:
        vars(instance).update(state)
    # Compiled code reads the columns that a tree names, and checks only this count of them.
    if "tree_" in state and state["tree_"].n_features != state["n_features_in_"]:
        raise ValueError("a tree has other features than its classifier")
    return instance


def _tree(features: int, columns: dict[str, np.ndarray], values: np.ndarray, depth: int) -> Any:
    from sklearn.tree._tree import NODE_DTYPE, Tree

    nodes = np.zeros(len(values), NODE_DTYPE)
    for name in columns.keys() & set(NODE_DTYPE.names):
        nodes[name] = columns[name]
    forks = np.flatnonzero(nodes["left_child"] != -1)
    children, asked = np.array([nodes["left_child"], nodes["right_child"]])[:, forks], nodes["feature"][forks]
    onwards = ((forks < children) & (children < len(nodes))).all()
    if not (len(nodes) and onwards and ((asked >= 0) & (asked < features)).all()):
        raise ValueError("a tree leads outside itself")
    tree = Tree(features, np.full(values.shape[1], values.shape[2], np.intp), values.shape[1])
    tree.__setstate__({"max_depth": depth, "node_count": len(nodes), "nodes": nodes, "values": values})
    return tree
