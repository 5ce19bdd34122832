import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bci_core.networks.runner import Network

onnx = pytest.importorskip("onnx")
helper = onnx.helper


def doubling():
    ports = [helper.make_tensor_value_info(name, onnx.TensorProto.FLOAT, ["batch", 1]) for name in "xy"]
    two = onnx.numpy_helper.from_array(np.array([2], np.float32), "two")
    graph = helper.make_graph(
        [helper.make_node("Mul", ["x", "two"], ["y"])], "g", ports[:1], ports[1:], [two]
    )
    return helper.make_model(graph, opset_imports=[helper.make_opsetid("", 17)], ir_version=8)


def load(model):
    return Network(np.frombuffer(model.SerializeToString(), np.uint8))


def test_runs_a_batch_and_refuses_another_shape():
    network = load(doubling())
    assert network(np.array([[1.0], [3.0]])).tolist() == [[2.0], [6.0]]
    with pytest.raises(ValueError, match="does not run"):
        network(np.zeros((1, 2)))


def test_refuses_weights_in_other_files():
    model = doubling()
    onnx.external_data_helper.set_external_data(model.graph.initializer[0], "weights.bin")
    with pytest.raises(ValueError, match="other files"):
        load(model)


def test_refuses_operators_of_other_domains():
    model = doubling()
    model.graph.node[0].domain = "com.microsoft"
    with pytest.raises(ValueError, match="outside the ONNX standard"):
        load(model)


def test_refuses_loops():
    model = doubling()
    model.graph.node.append(helper.make_node("Loop", ["", ""], ["z"], body=doubling().graph))
    with pytest.raises(ValueError, match="loops"):
        load(model)


@settings(derandomize=True, deadline=None, database=None)
@given(st.binary(max_size=40))
def test_other_bytes_are_refused(content):
    with pytest.raises(ValueError, match="its network"):
        Network(np.frombuffer(content, np.uint8))
