"""`sfe` against ONNX Runtime on the model's own network, as one would deploy it."""

from collections.abc import Iterator
from contextlib import contextmanager

import onnxruntime

from bci_core.networks.runner import Network
from benchmarks._races import Race
from benchmarks._races.paced import paced_race
from benchmarks._races.sfe import inputs_of, trained_sfe


@contextmanager
def race(quick: bool) -> Iterator[Race]:
    model = trained_sfe(quick)
    network, inputs = Network(model.arrays["network"]), inputs_of(model)
    peer = f"ONNX Runtime {onnxruntime.__version__}"
    yield paced_race(model, "face", quick, peer, lambda window: network(inputs(window))[0])
