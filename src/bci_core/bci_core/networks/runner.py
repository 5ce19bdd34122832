"""Running a stored ONNX network. A model file may come from anyone, so the network is checked first."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import onnxruntime
from numpy.typing import NDArray

# Field numbers of onnx.proto. Reading these few needs no onnx library, which only training installs.
_GRAPH, _FUNCTIONS = 7, 25
_NODE, _INITIALIZER, _SPARSE_INITIALIZER = 1, 5, 15
_INPUT, _ATTRIBUTE, _DOMAIN = 1, 5, 7
_DIMS, _DATA_TYPE, _NAME, _RAW_DATA = 1, 2, 8, 9
_FLOAT = b"\x01"
_TENSORS, _SUBGRAPHS, _SPARSE_TENSORS = (5, 10), (6, 11), (22, 23)
_EXTERNAL_DATA, _DATA_LOCATION = 13, 14
_VARINT, _DELIMITED = 0, 2
_MOST_FIELDS = 20_000  # or megabytes of zeros would be read as fields, for minutes
_FIXED_BYTES = {1: 8, 5: 4}


class Network:
    """`content` is the bytes of an ONNX model with one output. Whatever is wrong raises ValueError."""

    def __init__(self, content: NDArray[np.uint8], threads: int = 1) -> None:
        model = content.tobytes()
        _check_model(memoryview(model))
        options = onnxruntime.SessionOptions()
        options.intra_op_num_threads, options.inter_op_num_threads = threads, 1
        options.add_session_config_entry("session.intra_op.allow_spinning", "0")
        options.log_severity_level = 4
        options.add_session_config_entry("session.load_model_format", "ONNX")
        try:
            self._session = onnxruntime.InferenceSession(model, options, ["CPUExecutionProvider"])
        except Exception as error:  # The runtime's errors have no other class in common.
            raise ValueError(f"its network does not load: {error}") from None
        self._names = [port.name for port in self._session.get_inputs()]

    def __call__(self, *inputs: NDArray[Any]) -> NDArray[np.float64]:
        """The output for a batch. `inputs` are those of the module's `forward`."""
        feed = {n: np.ascontiguousarray(x, np.float32) for n, x in zip(self._names, inputs, strict=True)}
        try:
            return np.asarray(self._session.run(None, feed)[0], np.float64)
        except Exception as error:
            raise ValueError(f"its network does not run: {error}") from None


def stored_weights(content: NDArray[np.uint8]) -> list[NDArray[np.float32]]:
    """A network's single-precision tensors, in the order in which its operators take them."""
    weights = []
    for graph in _fields(memoryview(content.tobytes()), _GRAPH):
        tensors = {}
        for tensor in _fields(graph, _INITIALIZER):
            name, raw = (b"".join(_fields(tensor, number)) for number in (_NAME, _RAW_DATA))
            if b"".join(_fields(tensor, _DATA_TYPE)) == _FLOAT:
                shape = [_varint(size, 0)[0] for size in _fields(tensor, _DIMS)]
                tensors[name] = np.frombuffer(raw, "<f4").reshape(shape)
        names = (bytes(name) for node in _fields(graph, _NODE) for name in _fields(node, _INPUT))
        weights += [tensors[name] for name in names if name in tensors]
    return weights


def _check_model(model: memoryview) -> None:
    if any(True for _ in _fields(model, _FUNCTIONS)):
        raise ValueError("its network defines operators of its own")
    for graph in _fields(model, _GRAPH):
        _check_tensors(graph, (_INITIALIZER,), (_SPARSE_INITIALIZER,))
        for node in _fields(graph, _NODE):
            if any(bytes(domain) not in (b"", b"ai.onnx") for domain in _fields(node, _DOMAIN)):
                raise ValueError("its network uses operators outside the ONNX standard")
            for attribute in _fields(node, _ATTRIBUTE):
                if any(True for _ in _fields(attribute, *_SUBGRAPHS)):
                    raise ValueError("its network has loops or branches")
                _check_tensors(attribute, _TENSORS, _SPARSE_TENSORS)


def _check_tensors(message: memoryview, dense: tuple[int, ...], sparse: tuple[int, ...]) -> None:
    if any(True for _ in _fields(message, *sparse)):
        raise ValueError("its network has sparse weights")
    for tensor in _fields(message, *dense):
        if any(any(value) for value in _fields(tensor, _EXTERNAL_DATA, _DATA_LOCATION)):
            raise ValueError("its network reads weights from other files")


def _fields(message: memoryview, *numbers: int) -> Iterator[memoryview]:
    """The bytes of each field of a protocol buffer that has one of these numbers."""
    start = 0
    for _ in range(_MOST_FIELDS):
        if start == len(message):
            return
        key, start = _varint(message, start)
        if (kind := key & 7) == _VARINT:
            stop = _varint(message, start)[1]
        elif kind == _DELIMITED:
            length, start = _varint(message, start)
            stop = start + length
        else:
            stop = start + _FIXED_BYTES.get(kind, len(message) + 1)
        # The runtime keeps a key's low 32 bits, so a longer key would be another field to it.
        if stop > len(message) or key >> 32:
            raise ValueError("its network is not ONNX")
        if key >> 3 in numbers:
            yield message[start:stop]
        start = stop
    raise ValueError("its network is not ONNX")


def _varint(message: memoryview, start: int) -> tuple[int, int]:
    value = 0
    for count, byte in enumerate(message[start : start + 10]):
        value |= (byte & 0x7F) << 7 * count
        if byte < 0x80:
            return value, start + count + 1
    raise ValueError("its network is not ONNX")
