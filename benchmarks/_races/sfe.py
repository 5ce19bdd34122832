"""`sfe` against the torch module that its network was exported from."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from unittest.mock import patch

import numpy as np
import torch

from bci_core.networks import fitting
from bci_decoding.model import Model
from bci_decoding.preprocessing.resampling import resampled
from bci_decoding.preprocessing.windows import Floats, Singles
from benchmarks._races import Race
from benchmarks._races.paced import paced_race, trained


def trained_sfe(quick: bool) -> Model:
    return trained("sfe", "face", quick, {"steps": 2 if quick else 80, "switch": "raise_brow"})


def inputs_of(model: Model) -> Callable[[Floats], Singles]:
    """From a window to the network's batch of one."""
    whitener = model.arrays["whitener"]
    resampling = resampled(np.eye(model.preprocessor.window), int(model.arrays["samples"]))
    return lambda window: (whitener @ (window[:1] @ resampling)).astype(np.float32)


@contextmanager
def race(quick: bool) -> Iterator[Race]:
    # A model keeps only the ONNX bytes. Training's last fit is the one on all trials.
    with patch.object(fitting, "export_network", wraps=fitting.export_network) as exported:
        model = trained_sfe(quick)
    network, inputs = exported.call_args.args[0].eval(), inputs_of(model)

    def logits(window: Floats) -> Floats:
        return np.asarray(network(torch.from_numpy(inputs(window))).numpy()[0])

    threads = torch.get_num_threads()
    torch.set_num_threads(1)
    try:
        with torch.inference_mode():
            yield paced_race(model, "face", quick, f"eager torch {torch.__version__}", logits)
    finally:
        torch.set_num_threads(threads)
